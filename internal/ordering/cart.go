package ordering

import (
	"fmt"

	"github.com/kaitsu/kaitsu/internal/input"
)

const maxCartItems = 20

// Cart is an order request as the customer typed it. It has no prices: those come from the catalog.
type Cart struct {
	Items      []CartItem
	Activation CartActivation
	PromoCode  string
	Notes      string
}

// CartActivation says when to activate. The zero value means as soon as staff approve.
type CartActivation struct {
	// Type is Immediate or Scheduled; blank follows ScheduledAt.
	Type        string
	ScheduledAt string
}

// CartItem is one service or add-on.
type CartItem struct {
	SKU string
	// ProductID is a Salesforce or a WHMCS product id, in place of SKU.
	ProductID string
	// Quantity is nil for one.
	Quantity      *int
	BillingCycle  string
	ConfigOptions map[string]string
	Notes         string
	Internet      *CartInternet
	SIM           *CartSIM
}

// CartInternet is how a home line is to be installed.
type CartInternet struct {
	InstallmentPlan string
	WeekendInstall  bool
}

// CartSIM is SIM as typed.
type CartSIM struct {
	Type string
	EID  string
	MNP  *CartMNP
}

// CartMNP is PortIn as typed.
type CartMNP struct {
	ReservationNumber string
	ExpiryDate        string
	PhoneNumber       string
	LastNameKanji     string
	FirstNameKanji    string
	LastNameKatakana  string
	FirstNameKatakana string
	Gender            string
	DateOfBirth       string
	MVNOAccountNumber string
}

// CheckShape refuses, with input.Problems, a cart that is not worth fetching the catalog for: one
// that is empty, too long, or names no product at all. Every other check is left to Plan, so that
// the customer hears of all bad fields at once.
func (c Cart) CheckShape() error {
	switch {
	case len(c.Items) == 0:
		return input.Problems{"items": errEmptyCart}
	case len(c.Items) > maxCartItems:
		return input.Problems{"items": errCartTooLong.With(maxCartItems)}
	}
	problems := input.Problems{}
	for i, item := range c.Items {
		if item.namesProduct() {
			return nil
		}
		problems.Add(itemPath(i)+".sku", errNoProductNamed)
	}
	return problems
}

func (i CartItem) namesProduct() bool { return !input.Blank(i.SKU) || !input.Blank(i.ProductID) }

func itemPath(index int) string { return fmt.Sprintf("items[%d]", index) }
