package doctor

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

const (
	checkTrial = "Salesforce trial checkout"
	// trialAttempts lets a trial get past a row lock in the org's own trigger, as a real checkout does.
	trialAttempts = 3
	// trialEID has valid check digits, and belongs to no phone.
	trialEID = "89049032000000000000123456789060"
)

var trialAddress = ordering.Address{Street: "見本町1-1", City: "千代田区", State: "東京都", PostalCode: "100-0001", Country: "JP"}

var rollBackLimits = Finding{
	Problem: "a rollback does not undo all that an org may do: each trial uses up an Order number, " +
		"and a platform event that the org's own automation publishes immediately is still delivered",
	Remedy: "Expect a gap in the Order numbers. If the org publishes such events when an Order is saved, tell whoever receives them.",
}

// trial has the org meet a checkout and its write-backs for one customer, with one service of each
// category that is on sale. Each is rolled back.
func (e examination) trial(ctx context.Context, org *salesforce.Client, products *catalog.Catalog) Check {
	if products == nil {
		return Check{Name: checkTrial, Status: Skipped, Note: "needs Salesforce's products"}
	}
	account, err := org.AccountByNumber(ctx, e.options.Try)
	if err != nil {
		return failCall(checkTrial, err, "the org's address and API allowance",
			"Give --try the Customer Number of exactly one Account that the integration user can see.")
	}
	orders := e.trialOrders(products)
	if len(orders) == 0 {
		return verdict(checkTrial, "", Finding{Problem: "no service on sale can be ordered", Remedy: "Mend the products first."})
	}

	var skus []string
	var findings []Finding
	for _, order := range orders {
		service, _ := order.ServiceLine()
		skus = append(skus, service.Product.SKU)
		if err := tryCheckout(ctx, org, e.trialCheckout(account, order)); err != nil {
			findings = append(findings, trialFinding(service.Product.SKU, order.RequestKey, err))
		}
	}
	check := verdict(checkTrial, strings.Join(skus, ", ")+" accepted and rolled back", findings...)
	check.Warnings = []Finding{rollBackLimits}
	return check
}

// trialOrders plans an Order for the first service of each category that needs no choice of the customer's.
func (e examination) trialOrders(products *catalog.Catalog) []ordering.Order {
	var orders []ordering.Order
	var tried []catalog.Category
	for _, product := range products.OnSale(e.today()) {
		if product.ItemType != catalog.Service || slices.Contains(tried, product.Category) {
			continue
		}
		item := ordering.CartItem{SKU: product.SKU}
		if product.ActivatesSIM {
			item.SIM = &ordering.CartSIM{EID: trialEID}
		}
		cart := ordering.Cart{Items: []ordering.CartItem{item}, Notes: "A trial by kaitsu doctor, which is rolled back."}
		draft, err := ordering.Plan(cart, products, ordering.Terms{Now: time.Now().In(e.cfg.Business.Zone)})
		if err != nil {
			continue
		}
		order := draft.Orders[0]
		order.RequestKey = "doctor-" + uuid.NewString()
		orders = append(orders, order)
		tried = append(tried, product.Category)
	}
	return orders
}

func (e examination) trialCheckout(account salesforce.Account, order ordering.Order) ordering.Checkout {
	checkout := ordering.Checkout{
		AccountID: account.ID, OpportunityID: account.OpportunityID, PriceBookID: order.Lines[0].Product.PriceBookID,
		Date: e.today(), Address: trialAddress, Orders: []ordering.Order{order},
	}
	if len(account.Contacts) > 0 {
		checkout.ContactID = account.Contacts[0].ID
	}
	return checkout
}

func tryCheckout(ctx context.Context, org *salesforce.Client, checkout ordering.Checkout) error {
	var err error
	for range trialAttempts {
		if err = org.TryCheckout(ctx, checkout); !errors.Is(err, salesforce.ErrRowLocked) {
			break
		}
	}
	return err
}

func trialFinding(sku, requestKey string, err error) Finding {
	finding := Finding{Subject: sku, Problem: err.Error()}
	if vendorErr, ok := errors.AsType[*upstream.Error](err); ok {
		finding.Problem = vendorErr.Detail()
	}
	switch {
	case errors.Is(err, salesforce.ErrTrialKept):
		finding.Remedy = fmt.Sprintf("Delete the Order whose Portal Request Key is %s. It is not approved, so nothing is billed.", requestKey)
	case unanswered(err):
		finding.Remedy = "Nothing was kept. Try again once the org answers."
	default:
		finding.Remedy = "Change the validation rule, trigger, record type or sharing that objects, or exempt the integration user from it. " +
			"The trial's Order stays in review, so a rule that only asks for approval before activation does no harm."
	}
	return finding
}
