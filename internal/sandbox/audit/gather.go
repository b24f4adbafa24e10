package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/freebitsim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// shared is what every customer's file is checked against.
type shared struct {
	list    List
	notices []Notice
	history History
	// placed has the id of every customer's every order, since staff can move one to another Account.
	placed        map[string]bool
	gigabytePrice int
}

func gatherShared(ctx context.Context, driver *drive.Driver, customers []Customer) (shared, error) {
	gigabytePrice, err := readGigabytePrice(ctx, driver)
	if err != nil {
		return shared{}, fmt.Errorf("read the price book: %w", err)
	}
	notices, err := ReadNotices(ctx, driver)
	if err != nil {
		return shared{}, fmt.Errorf("read what people were told: %w", err)
	}
	placed := map[string]bool{}
	for _, customer := range customers {
		for _, order := range customer.Orders {
			placed[order.ID] = true
		}
	}
	return shared{notices: notices, placed: placed, gigabytePrice: gigabytePrice}, nil
}

// file is all that the API and the vendors hold about one customer.
type file struct {
	customerNumber string
	accountID      string
	orders         []orderFile
	requests       []requestFile

	salesforceOrders []drive.Order
	cases            []drive.Case
	cancellations    []drive.Cancellation

	clients       []drive.Client
	billingOrders []drive.BillingOrder
	services      []drive.Service
	invoices      []drive.Invoice
	transactions  []drive.Transaction
	credits       []drive.Credit
	// paidFromBalance is the credit that was spent on each invoice.
	paidFromBalance map[int]int

	// lines are by EID or card number.
	lines map[string][]freebitsim.Line
	// attached is the line that the API shows for each activated SIM order.
	attached map[string]apiclient.SubscriptionSIM
}

// orderFile and requestFile hold what the API shows, which is zero if it answers 404.
type (
	orderFile struct {
		Order
		shown apiclient.Order
		// calls are the customer's AddOrder calls and the SIM's activations. They are read only for an order that was held.
		calls []sim.Call
	}
	requestFile struct {
		Request
		shown apiclient.Progress
	}
)

func gather(ctx context.Context, driver *drive.Driver, c Customer, forgotten Span) (file, error) {
	f := file{customerNumber: c.CustomerNumber, accountID: c.ID, lines: map[string][]freebitsim.Line{}, paidFromBalance: map[int]int{}}
	if c.ClientID == 0 {
		return f, errors.New("they have not signed up")
	}
	for _, order := range c.Orders {
		if err := f.addOrder(ctx, driver, c, order); err != nil {
			return f, err
		}
	}
	for _, request := range c.Requests {
		shown, err := ask[apiclient.Progress](ctx, c, func() (*http.Response, error) { return c.API.GetRequest(ctx, request.ID) })
		if err != nil {
			return f, err
		}
		if shown.RequestID == "" && forgotten.holds(request.AnsweredAt) {
			shown = request.Answer
		}
		f.requests = append(f.requests, requestFile{request, shown})
	}

	var err error
	if f.attached, err = attachedLines(ctx, c, f.orders); err != nil {
		return f, err
	}

	account := drive.Quote(c.ID)
	err = errors.Join(
		into(ctx, &f.salesforceOrders, driver.Salesforce.Orders, "WHERE AccountId = "+account+orMoved(c.Orders)),
		into(ctx, &f.cases, driver.Salesforce.Cases, "WHERE AccountId = "+account),
		into(ctx, &f.cancellations, driver.Salesforce.Cancellations, "WHERE Account__c = "+account),
		into(ctx, &f.clients, driver.WHMCS.Clients, c.Email),
		into(ctx, &f.billingOrders, driver.WHMCS.Orders, c.ClientID),
		into(ctx, &f.services, driver.WHMCS.Services, c.ClientID),
		into(ctx, &f.invoices, driver.WHMCS.Invoices, c.ClientID),
		into(ctx, &f.transactions, driver.WHMCS.Transactions, c.ClientID),
		into(ctx, &f.credits, driver.WHMCS.Credits, c.ClientID),
	)
	if err != nil || len(f.credits) == 0 {
		return f, err
	}
	for _, invoice := range f.invoices {
		var whole struct{ Credit int }
		if err := driver.WHMCS.Call(ctx, "GetInvoice", drive.Params{"invoiceid": strconv.Itoa(invoice.ID)}, &whole); err != nil {
			return f, err
		}
		f.paidFromBalance[invoice.ID] = whole.Credit
	}
	return f, nil
}

func (f *file) addOrder(ctx context.Context, driver *drive.Driver, c Customer, order Order) error {
	shown, err := ask[apiclient.Order](ctx, c, func() (*http.Response, error) { return c.API.GetOrder(ctx, order.ID) })
	if err != nil {
		return err
	}
	added := orderFile{Order: order, shown: shown}
	if order.SIM != "" {
		f.lines[order.SIM], err = driver.Sim.Lines(ctx, order.SIM, cmp.Or(order.FormerSIM, order.SIM))
		if err != nil {
			return err
		}
	}
	if !order.Held.Until.IsZero() {
		added.calls, err = readBillingAndActivation(ctx, driver, c.Email, order)
		if err != nil {
			return err
		}
	}
	f.orders = append(f.orders, added)
	return nil
}

// orMoved is SOQL that also finds the Orders that staff may have put on another Account.
func orMoved(orders []Order) string {
	var clauses strings.Builder
	for _, order := range orders {
		if !order.ChangedByStaffAt.IsZero() {
			clauses.WriteString(" OR Id = " + drive.Quote(order.ID))
		}
	}
	return clauses.String()
}

func into[Key, Row any](ctx context.Context, rows *[]Row, list func(context.Context, Key) ([]Row, error), key Key) (err error) {
	*rows, err = list(ctx, key)
	return err
}

// ask reads from the API as the customer, who logs in again if their token has run out.
func ask[T any](ctx context.Context, c Customer, get func() (*http.Response, error)) (T, error) {
	shown, err := drive.Persist[T](ctx, get)
	if drive.IsRefusedWith(err, http.StatusUnauthorized) {
		if err = c.LogIn(ctx); err == nil {
			shown, err = drive.Persist[T](ctx, get)
		}
	}
	if drive.IsRefusedWith(err, http.StatusNotFound) {
		err = nil
	}
	return shown, err
}

func where[Row any](rows []Row, wanted func(Row) bool) []Row {
	return slices.DeleteFunc(slices.Clone(rows), func(row Row) bool { return !wanted(row) })
}
