package whmcssim

import (
	"cmp"
	"slices"
)

// Statuses of clients, orders, services and invoices.
const (
	active         = "Active"
	closed         = "Closed"
	pending        = "Pending"
	cancelled      = "Cancelled"
	fraud          = "Fraud"
	draft          = "Draft"
	unpaid         = "Unpaid"
	paid           = "Paid"
	paymentPending = "Payment Pending"
)

// A user is a login; a client is a billing account that a user owns.
type user struct {
	row
	FirstName, LastName, Email, Created string
	Clients                             []int
}

type client struct {
	row
	OwnerID                                            int
	UUID, FirstName, LastName, Company, Email, Phone   string
	Address1, Address2, City, State, Postcode, Country string
	Status, Gateway, Language, Notes, Created          string
	Fields                                             map[int]string
	Credit                                             amount
	Terms                                              Terms
}

func (c *client) currency() currency { return currencyOf(c.Terms.Currency) }

func (c *client) name() string { return c.FirstName + " " + c.LastName }

type card struct {
	row
	LastFour, Added   string
	Declines, Expired bool
	// Gateway is empty for the usual one.
	Gateway string
}

func (c *card) gateway() string { return cmp.Or(c.Gateway, Gateway) }

type product struct {
	row
	GroupID     int
	Name, Group string
	// Prices are by cycle, as AddOrder spells it.
	Prices  map[string]amount
	Fields  []customField
	Options []configOption
}

type customField struct {
	ID        int
	Name      string
	AdminOnly bool
}

type configOption struct {
	ID      int
	Name    string
	Choices []choice
}

type choice struct {
	ID   int
	Name string
}

type promotion struct {
	row
	Promotion
}

type order struct {
	row
	Date, Status, Gateway, Notes, IP string
	Amount                           amount
	InvoiceID, PromotionID           int
	ServiceIDs                       []int
}

// number is the long order number, which does not fit 32 bits.
func (o *order) number() int64 { return 7_300_000_000 + int64(o.ID)*7919 }

type service struct {
	row
	OrderID, ProductID, PromotionID                            int
	Status, Cycle, Gateway, Domain, Notes, Registered, NextDue string
	FirstPayment, Recurring                                    amount
	Fields                                                     map[int]string
	// Choices holds a choice id for each option id.
	Choices map[int]int
}

type invoice struct {
	row
	Status, Gateway, Notes, Date, DueDate, Paid, CaptureAttempted string
	Credit                                                        amount
	TaxPercent                                                    int64
	Items                                                         []invoiceItem
	// ItemsAdded counts deleted lines too, so that no line id is used twice.
	ItemsAdded int
}

type invoiceItem struct {
	ID          int    `json:"id"`
	Type        string `json:"type"`
	ServiceID   int    `json:"relid"`
	Description string `json:"description"`
	Amount      amount `json:"amount"`
	Taxed       int    `json:"taxed"`
}

func (inv *invoice) add(item invoiceItem) {
	inv.ItemsAdded++
	item.ID = inv.ID*1000 + inv.ItemsAdded
	inv.Items = append(inv.Items, item)
}

func (inv *invoice) item(id int) *invoiceItem {
	i := slices.IndexFunc(inv.Items, func(item invoiceItem) bool { return item.ID == id })
	if i < 0 {
		return nil
	}
	return &inv.Items[i]
}

func (inv *invoice) subtotal() (sum amount) {
	for _, item := range inv.Items {
		sum += item.Amount
	}
	return sum
}

func (inv *invoice) tax() amount {
	var taxed amount
	for _, item := range inv.Items {
		if item.Taxed != 0 {
			taxed += item.Amount
		}
	}
	return taxed.percent(inv.TaxPercent)
}

// total is net of applied credit, as in WHMCS.
func (inv *invoice) total() amount { return inv.subtotal() + inv.tax() - inv.Credit }

type transaction struct {
	row
	InvoiceID                             int
	Gateway, Date, Description, Reference string
	Type                                  string
	In, Out, Fees                         amount
}

type credit struct {
	row
	Date, Description string
	Amount            amount
	InvoiceID         int
}
