package workflows

import (
	"fmt"

	"go.temporal.io/sdk/workflow"

	"github.com/kaitsu/kaitsu/activities"
	"github.com/kaitsu/kaitsu/internal/money"
)

// unbill cancels a pending WHMCS order and its invoice. An invoice can be paid at any moment, so
// what was paid is credited to the customer's balance and staff are told why. It returns that amount.
func unbill(ctx workflow.Context, billing activities.Billing, why string) (money.Yen, error) {
	if billing.WHMCSOrderID != 0 {
		if err := do(ctx, act.CancelOrder, billing); err != nil {
			return 0, err
		}
	}
	if billing.InvoiceID == 0 {
		return 0, nil
	}
	paid, err := get(ctx, act.CancelInvoice, billing)
	if err != nil {
		return 0, err
	}
	if paid == 0 {
		return 0, nil
	}
	if err := do(ctx, act.AddCredit, activities.CreditInput{Billing: billing, Amount: paid}); err != nil {
		return 0, err
	}
	return paid, openCase(ctx, activities.CaseInput{
		Key: fmt.Sprintf("credit/%d", billing.InvoiceID), Subject: billing.Subject,
		Title: fmt.Sprintf("%s credited for WHMCS invoice %d", paid, billing.InvoiceID),
		Text: fmt.Sprintf("%s The customer had paid %s on invoice %d, and it is now on their WHMCS credit balance. "+
			"If they want it back on their card, refund it at the gateway and remove the credit.", why, paid, billing.InvoiceID),
	})
}
