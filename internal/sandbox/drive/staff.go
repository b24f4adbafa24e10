package drive

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"
)

// Account is a prospect whom staff enter in Salesforce, with one Contact.
type Account struct {
	ID             string
	CustomerNumber string
	FirstName      string
	LastName       string
	Email          string
	// Dwelling (Home, Apartment), Tier (1G, 100Mb) and Region are blank until the premises are surveyed.
	Dwelling, Tier, Region string
}

// NewAccount makes up a prospect with a 1G house, and a Customer Number and e-mail address of their
// own. No such number or address is part of another, so faults can be aimed by them.
func NewAccount() Account {
	number := "9" + digits(9)
	return Account{
		CustomerNumber: "C-" + number,
		FirstName:      "Hanako", LastName: "Mihon", Email: "customer-" + number + "@example.com",
		Dwelling: "Home", Tier: "1G", Region: "Tokyo",
	}
}

// CreateAccount enters the Account and its Contact, and returns it with its id.
func (s *Salesforce) CreateAccount(ctx context.Context, account Account) (Account, error) {
	var err error
	account.ID, err = s.Create(ctx, "Account", withoutBlanks(map[string]string{
		"Name":               account.FirstName + " " + account.LastName,
		"Customer_Number__c": account.CustomerNumber,
		"Dwelling_Type__c":   account.Dwelling,
		"Internet_Tier__c":   account.Tier,
		"BillingState":       account.Region,
		"BillingCountry":     "Japan",
	}))
	if err != nil {
		return account, err
	}
	_, err = s.Create(ctx, "Contact", withoutBlanks(map[string]string{
		"AccountId": account.ID, "FirstName": account.FirstName, "LastName": account.LastName, "Email": account.Email,
	}))
	return account, err
}

func withoutBlanks(values map[string]string) Fields {
	fields := Fields{}
	for name, value := range values {
		if value != "" {
			fields[name] = value
		}
	}
	return fields
}

// The values of an Order's Status that staff set.
const (
	Approved   = "Approved"
	Reactivate = "Reactivate"
	Rejected   = "Rejected"
	Cancelled  = "Cancelled"
)

// SetStatus gives an Order staff's verdict. On approval the org's Flow publishes the platform event.
func (s *Salesforce) SetStatus(ctx context.Context, orderID, status string) error {
	return s.Update(ctx, "Order", orderID, Fields{"Status": status})
}

// RequestProvisioning publishes the platform event, as the Retry button does.
func (s *Salesforce) RequestProvisioning(ctx context.Context, orderID string) error {
	_, err := s.Create(ctx, "OrderProvisionRequested__e", Fields{"OrderId__c": orderID})
	return err
}

// TypeOrder enters an Order by hand, as staff do for a customer on the phone: Pending Review, with
// one of each SKU at its list price. header adds to or replaces the Order's fields.
func (s *Salesforce) TypeOrder(ctx context.Context, accountID string, header Fields, skus ...string) (string, error) {
	entries, err := s.PriceBook(ctx)
	if err != nil {
		return "", err
	}
	var lines []PriceBookEntry
	for _, sku := range skus {
		i := slices.IndexFunc(entries, func(entry PriceBookEntry) bool { return entry.Product2.SKU == sku })
		if i < 0 {
			return "", fmt.Errorf("the price book has no %s", sku)
		}
		lines = append(lines, entries[i])
	}

	fields := Fields{"AccountId": accountID, "Status": "Pending Review", "EffectiveDate": time.Now().Format(time.DateOnly)}
	if len(entries) > 0 {
		fields["Pricebook2Id"] = entries[0].Pricebook2ID
	}
	maps.Copy(fields, header)
	orderID, err := s.Create(ctx, "Order", fields)
	for _, line := range lines {
		if err == nil {
			_, err = s.Create(ctx, "OrderItem", Fields{"OrderId": orderID, "PricebookEntryId": line.ID, "Quantity": 1, "UnitPrice": line.UnitPrice})
		}
	}
	return orderID, err
}
