package harness

import (
	"context"
	"fmt"
	"strings"

	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/freebitsim"
	"github.com/kaitsu/kaitsu/internal/sandbox/mailsim"
)

// Edit changes an Order in Salesforce, as staff do.
func (s *Sandbox) Edit(orderID string, fields drive.Fields) {
	s.t.Helper()
	require.NoError(s.t, s.Salesforce.Update(s.t.Context(), "Order", orderID, fields))
}

// Approve approves an Order in Salesforce.
func (s *Sandbox) Approve(orderID string) {
	s.t.Helper()
	s.Edit(orderID, drive.Fields{"Status": drive.Approved})
}

// PressRetry publishes the platform event, as the Retry button in Salesforce does.
func (s *Sandbox) PressRetry(orderID string) {
	s.t.Helper()
	require.NoError(s.t, s.Salesforce.RequestProvisioning(s.t.Context(), orderID))
}

// SalesforceOrder reads an Order and its items from Salesforce.
func (s *Sandbox) SalesforceOrder(id string) drive.Order {
	s.t.Helper()
	order, err := s.Salesforce.Order(s.t.Context(), id)
	require.NoError(s.t, err)
	return order
}

// read fails the test unless the customer's records could be read.
func read[Key, Row any](c *Customer, list func(context.Context, Key) ([]Row, error), key Key) []Row {
	c.t.Helper()
	rows, err := list(c.t.Context(), key)
	require.NoError(c.t, err)
	return rows
}

// readBilling is read for WHMCS, where client 0 would mean everybody.
func readBilling[Row any](c *Customer, list func(context.Context, int) ([]Row, error)) []Row {
	c.t.Helper()
	require.NotZero(c.t, c.ClientID, "the customer has not signed up")
	return read(c, list, c.ClientID)
}

// SalesforceOrders are the Account's Orders, oldest first.
func (c *Customer) SalesforceOrders() []drive.Order {
	c.t.Helper()
	return read(c, c.s.Salesforce.Orders, "WHERE AccountId = "+drive.Quote(c.ID)+" ORDER BY OrderNumber")
}

// Cases are the Account's Cases.
func (c *Customer) Cases() []drive.Case {
	c.t.Helper()
	return read(c, c.s.Salesforce.Cases, "WHERE AccountId = "+drive.Quote(c.ID))
}

// Cancellations are the Account's cancellation requests.
func (c *Customer) Cancellations() []drive.Cancellation {
	c.t.Helper()
	return read(c, c.s.Salesforce.Cancellations, "WHERE Account__c = "+drive.Quote(c.ID))
}

// Clients are the WHMCS clients with the customer's e-mail address.
func (c *Customer) Clients() []drive.Client {
	c.t.Helper()
	return read(c, c.s.WHMCS.Clients, c.Email)
}

// BillingOrders are the customer's WHMCS orders, cancelled ones too.
func (c *Customer) BillingOrders() []drive.BillingOrder {
	c.t.Helper()
	return readBilling(c, c.s.WHMCS.Orders)
}

// Services are the customer's WHMCS services.
func (c *Customer) Services() []drive.Service {
	c.t.Helper()
	return readBilling(c, c.s.WHMCS.Services)
}

// Invoices are the customer's WHMCS invoices.
func (c *Customer) Invoices() []drive.Invoice {
	c.t.Helper()
	return readBilling(c, c.s.WHMCS.Invoices)
}

// Transactions are the customer's payments.
func (c *Customer) Transactions() []drive.Transaction {
	c.t.Helper()
	return readBilling(c, c.s.WHMCS.Transactions)
}

// Credits are the additions to the customer's WHMCS balance.
func (c *Customer) Credits() []drive.Credit {
	c.t.Helper()
	return readBilling(c, c.s.WHMCS.Credits)
}

// Lines are Freebit's lines for the customer's EIDs and card number.
func (c *Customer) Lines() []freebitsim.Line {
	c.t.Helper()
	lines, err := c.s.Sim.Lines(c.t.Context(), c.sims...)
	require.NoError(c.t, err)
	return lines
}

// Mail is what the customer has been sent, oldest first.
func (c *Customer) Mail() []mailsim.Message {
	c.t.Helper()
	return read(c, c.s.Sim.Mail, c.Email)
}

// AwaitMail waits for a mail whose subject or text holds words.
func (c *Customer) AwaitMail(words string) (found mailsim.Message) {
	c.t.Helper()
	Eventually(c.t, func() error {
		var subjects []string
		for _, found = range c.Mail() {
			if strings.Contains(found.Subject+"\n"+found.Text, words) {
				return nil
			}
			subjects = append(subjects, found.Subject)
		}
		return fmt.Errorf("no mail holds %q; there are %q", words, subjects)
	})
	return found
}
