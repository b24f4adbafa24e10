package ordering_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

const today calendar.Date = "2026-12-21"

const (
	eid      = "89049032000000000000123456789060"
	otherEID = "89033023000000000000987654321048"
	home     = "INTERNET-HOME-1G-SILVER"
)

var (
	tokyo = time.FixedZone("JST", 9*60*60)
	// At this hour it is still the 20th in UTC.
	terms = ordering.Terms{Now: time.Date(2026, time.December, 21, 8, 0, 0, 0, tokyo)}
)

func records() []catalog.Record {
	list := []catalog.Record{
		{
			SKU: home, PriceNumeral: "4800", WHMCSProductID: 101, Dwelling: "Home", Tier: "1G",
			NotesTemplate: "Book {{orderNumber}} ({{sku}}) for {{customerNumber}}, {{sfOrderId}}.",
			ConfigOptionsJSON: `{"accessMode":{"default":"IPoE-HGW","values":["IPoE-HGW","PPPoE"],"whmcsOptionId":11,
				"whmcsValues":{"IPoE-HGW":"101","PPPoE":"103"}},"planTier":{"values":["Silver"]},"speed":{"values":["1G"]}}`,
		},
		{SKU: "INTERNET-ANYWHERE", PriceNumeral: "3000", WHMCSProductID: 102},
		{SKU: "INTERNET-INSTALL-SINGLE", PriceNumeral: "22800", WHMCSProductID: 111},
		{SKU: "INTERNET-INSTALL-24M", PriceNumeral: "950", WHMCSProductID: 113, BillingCycle: "Monthly"},
		{SKU: "INTERNET-INSTALL-12M-WEEKEND", PriceNumeral: "2200", WHMCSProductID: 115, BillingCycle: "Monthly"},
		{SKU: "INTERNET-ADDON-DENWA", PriceNumeral: "550", WHMCSProductID: 121},
		{SKU: "SIM-DATA-5GB", PriceNumeral: "1100", WHMCSProductID: 201, SIMSettingsJSON: `{"planCode":"D5","simKind":"E2"}`},
		{SKU: "SIM-VOICE-10GB", PriceNumeral: "2200", WHMCSProductID: 202, SIMSettingsJSON: `{"planCode":"V10","simKind":"E0"}`, MaxQuantity: new(3)},
		{SKU: "SIM-ACTIVATION", PriceNumeral: "3300", WHMCSProductID: 211},
		{SKU: "SIM-TOPUP-1GB", PriceNumeral: "550", WHMCSProductID: 221, SIMSettingsJSON: `{"topUpMb":1024}`},
		{SKU: "SIM-TOPUP-5GB", PriceNumeral: "2000", WHMCSProductID: 222, SIMSettingsJSON: `{"topUpMb":5120}`},
		{SKU: "VPN-USA", PriceNumeral: "2500", WHMCSProductID: 301, MaxQuantity: new(5)},
		{SKU: "VPN-YEARLY", PriceNumeral: "24000", WHMCSProductID: 302, BillingCycle: "Annually", MaxQuantity: new(5)},
		{SKU: "VPN-ENDED", PriceNumeral: "1", WHMCSProductID: 303, ValidUntil: "2026-12-20"},
		{SKU: "VPN-ADDON-IP", PriceNumeral: "300", WHMCSProductID: 304, MaxQuantity: new(2)},
		{SKU: "VPN-ACTIVATION", PriceNumeral: "3000", WHMCSProductID: 311},
		{
			SKU: "OTHER-MUG", PriceNumeral: "0", WHMCSProductID: 401, RequiresPaymentMethod: new(false),
			ConfigOptionsJSON: `{"colour":{"values":["red","blue"],"whmcsOptionId":12}}`,
		},
	}
	for i := range list {
		r := &list[i]
		r.Category, _, _ = strings.Cut(r.SKU, "-")
		r.ID, r.Name = fmt.Sprintf("01t%012dAAA", r.WHMCSProductID), strings.ToLower(r.SKU)
		r.Active, r.Visible, r.PriceBookID, r.PriceBookEntryID = true, true, "portal", "entry"
	}
	return list
}

var products, _ = catalog.New(records())

// productsWith gives the catalog with one product edited.
func productsWith(sku string, edit func(*catalog.Record)) *catalog.Catalog {
	list := records()
	edit(&list[slices.IndexFunc(list, func(r catalog.Record) bool { return r.SKU == sku })])
	edited, _ := catalog.New(list)
	return edited
}

func portInItem() ordering.CartItem {
	return ordering.CartItem{SKU: "SIM-VOICE-10GB", SIM: &ordering.CartSIM{Type: "eSIM", EID: eid, MNP: &ordering.CartMNP{
		ReservationNumber: "1234567890", ExpiryDate: "2027-01-04", PhoneNumber: "09012345678",
		LastNameKanji: "山田", FirstNameKanji: "花子", LastNameKatakana: "ヤマダ", FirstNameKatakana: "ハナコ",
		Gender: "Female", DateOfBirth: "1990-04-01", MVNOAccountNumber: "A-1",
	}}}
}

// fullCart has one service of each kind.
func fullCart() ordering.Cart {
	return ordering.Cart{
		Items: []ordering.CartItem{
			{SKU: home, ConfigOptions: map[string]string{"accessMode": "PPPoE"}, Internet: &ordering.CartInternet{InstallmentPlan: "12-Month", WeekendInstall: true}},
			{SKU: "INTERNET-ADDON-DENWA"},
			{SKU: "VPN-USA", Quantity: new(2), BillingCycle: "monthly", Notes: "For the office."},
			portInItem(),
		},
		Activation: ordering.CartActivation{Type: "Scheduled", ScheduledAt: "2027-01-02T10:00:00+09:00"},
		PromoCode:  "WELCOME10",
		Notes:      "Ring first.\nThe bell is broken.",
	}
}

func cartOf(skus ...string) ordering.Cart {
	var cart ordering.Cart
	for _, sku := range skus {
		cart.Items = append(cart.Items, ordering.CartItem{SKU: sku})
	}
	return cart
}

func plan(t *testing.T, cart ordering.Cart) ordering.Draft {
	t.Helper()
	draft, err := ordering.Plan(cart, products, terms)
	require.NoError(t, err)
	return draft
}

func lines(order ordering.Order) []string {
	var list []string
	for _, l := range order.Lines {
		list = append(list, fmt.Sprintf("%s %s %d×%d %s", l.Product.SKU, l.ItemType, l.Quantity, l.UnitPrice, l.Cycle))
	}
	return list
}

type codes map[string]string

// problemCodes gives each bad field's code, and holds its text to being in both languages.
func problemCodes(t *testing.T, err error) codes {
	t.Helper()
	var problems input.Problems
	require.ErrorAs(t, err, &problems)
	found := codes{}
	for path, problem := range problems {
		assertWorded(t, problem)
		found[path] = problem.Code
	}
	return found
}

func assertRefused(t *testing.T, err error, code ordering.Code, path string) {
	t.Helper()
	var refusal *ordering.Refusal
	require.ErrorAs(t, err, &refusal)
	assert.Equal(t, code, refusal.Code)
	assert.Equal(t, path, refusal.Path)
	assertWorded(t, refusal.Problem)
}

func assertWorded(t *testing.T, problem input.Problem) {
	t.Helper()
	assert.Regexp(t, `^[A-Z][^%]+\.$`, problem.English)
	assert.Regexp(t, `^[^%]*ください[^%]*$`, problem.Japanese)
}
