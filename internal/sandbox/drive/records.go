package drive

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
)

// Whole is a Salesforce number with nothing after the point. They arrive as 2.0 or 9.0E7.
type Whole int

// UnmarshalJSON refuses a fraction, and reads null as 0.
func (w *Whole) UnmarshalJSON(text []byte) error {
	var number float64
	if err := json.Unmarshal(text, &number); err != nil {
		return err
	}
	if number != math.Trunc(number) {
		return fmt.Errorf("%s is not a whole number", text)
	}
	*w = Whole(number)
	return nil
}

// AccountSummary is the Account that a record belongs to.
type AccountSummary struct {
	Name           string
	CustomerNumber string `json:"Customer_Number__c"`
}

// Product is a Product2.
type Product struct {
	ID      string
	Name    string
	SKU     string `json:"StockKeepingUnit"`
	WHMCSID Whole  `json:"WHMCS_Product_Id__c"`
}

const productFields = "Product2.Id, Product2.Name, Product2.StockKeepingUnit, Product2.WHMCS_Product_Id__c"

// PriceBookEntry is a product's price.
type PriceBookEntry struct {
	ID           string
	Pricebook2ID string
	UnitPrice    Whole
	Product2     Product
}

// PriceBook reads the price book that the portal sells from.
func (s *Salesforce) PriceBook(ctx context.Context) ([]PriceBookEntry, error) {
	return Query[PriceBookEntry](ctx, s,
		"SELECT Id, Pricebook2Id, UnitPrice, "+productFields+" FROM PricebookEntry WHERE Pricebook2.Name = 'Portal'")
}

// Order is a Salesforce Order. Read its other fields with Query.
type Order struct {
	ID           string
	OrderNumber  string
	AccountID    string
	Account      AccountSummary
	Status       string
	Description  string
	TotalAmount  Whole
	Type         string `json:"Order_Type__c"`
	PromoCode    string `json:"Promo_Code__c"`
	Activation   string `json:"Activation_Status__c"`
	ScheduledAt  string `json:"Activation_Scheduled_At__c"`
	ErrorCode    string `json:"Activation_Error_Code__c"`
	ErrorMessage string `json:"Activation_Error_Message__c"`
	Attempts     Whole  `json:"Activation_Attempt_Count__c"`
	WHMCSOrderID string `json:"WHMCS_Order_ID__c"`
	SIMType      string `json:"SIM_Type__c"`
	EID          string `json:"EID__c"`
	CardNumber   string `json:"SIM_Product_Number__c"`
	ICCID        string `json:"ESIM_ICCID__c"`

	Items []OrderItem `json:"-"`
}

// OrderItem is a line of an Order.
type OrderItem struct {
	ID        string
	Product2  Product
	Quantity  Whole
	UnitPrice Whole
	ItemType  string `json:"Item_Type__c"`
	Cycle     string `json:"Billing_Cycle__c"`
	Options   string `json:"ConfigOptions_JSON__c"`
	// ServiceIDs are the WHMCS service ids, joined by commas.
	ServiceIDs string `json:"WHMCS_Service_ID__c"`
}

const selectOrders = `SELECT Id, OrderNumber, AccountId, Account.Name, Account.Customer_Number__c, Status, Description,
	TotalAmount, Order_Type__c, Promo_Code__c, Activation_Status__c, Activation_Scheduled_At__c, Activation_Error_Code__c,
	Activation_Error_Message__c, Activation_Attempt_Count__c, WHMCS_Order_ID__c, SIM_Type__c, EID__c, SIM_Product_Number__c,
	ESIM_ICCID__c, (SELECT Id, ` + productFields + `, Quantity, UnitPrice, Item_Type__c, Billing_Cycle__c,
	ConfigOptions_JSON__c, WHMCS_Service_ID__c FROM OrderItems) FROM Order `

// Orders reads Orders with their items. clauses is the SOQL that follows FROM Order, if any.
func (s *Salesforce) Orders(ctx context.Context, clauses string) ([]Order, error) {
	rows, err := Query[struct {
		Order
		OrderItems struct{ Records []OrderItem }
	}](ctx, s, selectOrders+clauses)
	orders := make([]Order, len(rows))
	for i, row := range rows {
		orders[i] = row.Order
		orders[i].Items = row.OrderItems.Records
	}
	return orders, err
}

// Order reads one Order with its items.
func (s *Salesforce) Order(ctx context.Context, id string) (Order, error) {
	orders, err := s.Orders(ctx, "WHERE Id = "+Quote(id))
	if err != nil {
		return Order{}, err
	}
	if len(orders) == 0 {
		return Order{}, fmt.Errorf("there is no Order %s in Salesforce", id)
	}
	return orders[0], nil
}

// Case is something that Kaitsu asked staff to look at.
type Case struct {
	ID          string
	CaseNumber  string
	AccountID   string
	Account     AccountSummary
	Subject     string
	Description string
	CreatedDate string
}

// Cases reads Cases. clauses is the SOQL that follows FROM Case, if any.
func (s *Salesforce) Cases(ctx context.Context, clauses string) ([]Case, error) {
	return Query[Case](ctx, s,
		"SELECT Id, CaseNumber, AccountId, Account.Name, Account.Customer_Number__c, Subject, Description, CreatedDate FROM Case "+clauses)
}

// Cancellation is a customer's request to end a service.
type Cancellation struct {
	ID        string
	Name      string
	AccountID string         `json:"Account__c"`
	Account   AccountSummary `json:"Account__r"`
	ServiceID string         `json:"WHMCS_Service_ID__c"`
	Month     string         `json:"Cancellation_Month__c"`
	Reason    string         `json:"Reason__c"`
}

// Cancellations reads cancellation requests. clauses is the SOQL that follows FROM Cancellation__c, if any.
func (s *Salesforce) Cancellations(ctx context.Context, clauses string) ([]Cancellation, error) {
	return Query[Cancellation](ctx, s, `SELECT Id, Name, Account__c, Account__r.Name, Account__r.Customer_Number__c,
		WHMCS_Service_ID__c, Cancellation_Month__c, Reason__c FROM Cancellation__c `+clauses)
}
