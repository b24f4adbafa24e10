package ordering_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

func TestAMalformedCartIsRefusedWithoutTheCatalog(t *testing.T) {
	twenty := slices.Repeat([]string{"VPN-USA"}, 20)

	assert.NoError(t, cartOf(twenty...).CheckShape())
	assert.Equal(t, codes{"items": "CART_TOO_LONG"}, problemCodes(t, cartOf(append(twenty, "VPN-USA")...).CheckShape()))
	assert.Equal(t, codes{"items": "EMPTY_CART"}, problemCodes(t, cartOf().CheckShape()))
	assert.Equal(t, codes{"items[0].sku": "REQUIRED"}, problemCodes(t, cartOf(" ").CheckShape()))
}

func TestEveryBadFieldIsNamedAtOnce(t *testing.T) {
	const mnp = "items[3].sim.mnp."
	for name, tt := range map[string]struct {
		spoil func(*ordering.Cart)
		want  codes
	}{
		"across the cart": {
			func(c *ordering.Cart) {
				c.Items[0].ConfigOptions = map[string]string{"accessMode": "Dial-up", "planTier": "Platinum_Gold", "colour": "red"}
				c.Items[0].Internet = &ordering.CartInternet{InstallmentPlan: "36-Month"}
				c.Items[1].SKU = ""
				c.Items[2].Quantity, c.Items[2].BillingCycle, c.Items[2].Notes = new(6), "annually", strings.Repeat("x", 1001)
				c.Items[3].SIM.EID = eid[:31] + "1"
				c.Activation.Type, c.PromoCode, c.Notes = "Later", strings.Repeat("X", 41), "\x00"
			},
			codes{
				"items[0].configOptions.accessMode": "NOT_A_CHOICE", "items[0].configOptions.planTier": "NOT_A_CHOICE",
				"items[0].configOptions.colour": "NOT_FOR_PRODUCT", "items[0].internet.installmentPlan": "NOT_A_CHOICE",
				"items[1].sku": "REQUIRED", "items[2].quantity": "OUT_OF_RANGE", "items[2].billingCycle": "NOT_A_CHOICE",
				"items[2].notes": "TOO_LONG", "items[3].sim.eid": "EID_CHECK_DIGITS", "activation.type": "NOT_A_CHOICE",
				"promoCode": "TOO_LONG", "notes": "UNREADABLE_CHARACTER",
			},
		},
		"an empty port-in": {
			func(c *ordering.Cart) { c.Items[3].SIM.MNP = &ordering.CartMNP{} },
			codes{
				mnp + "reservationNumber": "REQUIRED", mnp + "expiryDate": "REQUIRED", mnp + "phoneNumber": "REQUIRED",
				mnp + "lastNameKanji": "REQUIRED", mnp + "firstNameKanji": "REQUIRED", mnp + "lastNameKatakana": "REQUIRED",
				mnp + "firstNameKatakana": "REQUIRED", mnp + "gender": "REQUIRED", mnp + "dateOfBirth": "REQUIRED",
			},
		},
		"born today": {
			func(c *ordering.Cart) { c.Items[3].SIM.MNP.DateOfBirth = string(today) },
			codes{mnp + "dateOfBirth": "NOT_IN_PAST"},
		},
		"porting to a data plan": {
			func(c *ordering.Cart) { c.Items[3].SKU = "SIM-DATA-5GB" },
			codes{"items[3].sim.mnp": "DATA_ONLY_PLAN"},
		},
		"the same phone and number twice": {
			func(c *ordering.Cart) { c.Items = append(c.Items, portInItem()) },
			codes{
				"items[4].sim.eid": "DUPLICATE_EID", "items[4].sim.mnp.phoneNumber": "DUPLICATE_PORT_IN",
				"items[4].sim.mnp.reservationNumber": "DUPLICATE_PORT_IN",
			},
		},
		"SIMs half described": {
			func(c *ordering.Cart) {
				c.Items = cartOf(slices.Repeat([]string{"SIM-DATA-5GB"}, 4)...).Items
				c.Items[1].SIM, c.Items[2].SIM = &ordering.CartSIM{}, &ordering.CartSIM{Type: "eSIM"}
				c.Items[3].SIM = &ordering.CartSIM{Type: "Physical SIM", EID: otherEID}
			},
			codes{"items[0].sim": "REQUIRED", "items[1].sim.type": "REQUIRED", "items[2].sim.eid": "REQUIRED", "items[3].sim.eid": "EID_ON_PHYSICAL_SIM"},
		},
		"quantities": {
			func(c *ordering.Cart) {
				c.Items[0].Quantity, c.Items[1].Quantity, c.Items[2].Quantity, c.Items[3].Quantity = new(-1), new(2), new(0), new(2)
			},
			codes{"items[0].quantity": "OUT_OF_RANGE", "items[1].quantity": "OUT_OF_RANGE", "items[2].quantity": "OUT_OF_RANGE", "items[3].quantity": "ONE_SIM_AN_ITEM"},
		},
		"an add-on over its maximum in two items": {
			func(c *ordering.Cart) { c.Items = append(c.Items, c.Items[1]) },
			codes{"items[4].quantity": "OUT_OF_RANGE"},
		},
		"an add-on with only other services": {
			func(c *ordering.Cart) { c.Items = c.Items[1:] },
			codes{"items[0].sku": "ADDON_WITHOUT_SERVICE"},
		},
		"details of another kind of product": {
			func(c *ordering.Cart) {
				c.Items[2].SIM, c.Items[2].Internet, c.Items[2].ProductID = c.Items[3].SIM, c.Items[0].Internet, "302"
			},
			codes{"items[2].sim": "NOT_FOR_PRODUCT", "items[2].internet": "NOT_FOR_PRODUCT", "items[2].productId": "CONFLICTING_PRODUCT"},
		},
		"an option twice, and one not at all": {
			func(c *ordering.Cart) {
				c.Items[0].ConfigOptions["ACCESSMODE"] = "IPoE-HGW"
				c.Items[2] = ordering.CartItem{SKU: "OTHER-MUG"}
			},
			codes{"items[0].configOptions.accessMode": "GIVEN_TWICE", "items[2].configOptions.colour": "NOT_A_CHOICE"},
		},
		"scheduled for now": {
			func(c *ordering.Cart) { c.Activation.ScheduledAt = "2026-12-20T23:00:00Z" },
			codes{"activation.scheduledAt": "NOT_IN_FUTURE"},
		},
		"scheduled for a mistyped year": {
			func(c *ordering.Cart) { c.Activation.ScheduledAt = "2207-01-02" },
			codes{"activation.scheduledAt": "TOO_FAR_AHEAD"},
		},
		"a reservation that lasts until a mistyped year": {
			func(c *ordering.Cart) { c.Items[3].SIM.MNP.ExpiryDate = "2028-01-04" },
			codes{"items[3].sim.mnp.expiryDate": "TOO_FAR_AHEAD"},
		},
		"scheduled for no time": {
			func(c *ordering.Cart) { c.Activation.ScheduledAt = "" },
			codes{"activation.scheduledAt": "REQUIRED"},
		},
		"immediate with a time": {
			func(c *ordering.Cart) { c.Activation.Type = "immediate" },
			codes{"activation.scheduledAt": "DATE_WITH_IMMEDIATE"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			cart := fullCart()
			tt.spoil(&cart)
			_, err := ordering.Plan(cart, products, terms)
			assert.Equal(t, tt.want, problemCodes(t, err))
		})
	}
}

func TestAReservationMustBeValidOnTheActivationDayInTokyo(t *testing.T) {
	for _, tt := range []struct {
		expiry, scheduledAt string
		minDays             int
		valid               bool
	}{
		{"2026-12-21", "", 0, true},
		{"2026-12-20", "", 0, false},
		{"2026-12-31", "", 10, true},
		{"2026-12-30", "", 10, false},
		{"2027-01-04", "2027-01-04T14:59:59Z", 0, true},
		{"2027-01-04", "2027-01-04T15:00:00Z", 0, false},
		{"2027-01-04", "2027/1/4", 10, true},
		{"2026-12-30", "2026/12/25", 10, false},
		{"2027-06-01", "", 0, true},
	} {
		cart := ordering.Cart{Items: []ordering.CartItem{portInItem()}, Activation: ordering.CartActivation{ScheduledAt: tt.scheduledAt}}
		cart.Items[0].SIM.MNP.ExpiryDate = tt.expiry

		_, err := ordering.Plan(cart, products, ordering.Terms{Now: terms.Now, MNPMinDays: tt.minDays})
		if tt.valid {
			assert.NoError(t, err, "%+v", tt)
		} else {
			assert.Equal(t, codes{"items[0].sim.mnp.expiryDate": "RESERVATION_LAPSES"}, problemCodes(t, err), "%+v", tt)
		}
	}
}

func TestACompanyPortsWithoutADateOfBirth(t *testing.T) {
	item := portInItem()
	item.SIM.MNP.Gender, item.SIM.MNP.DateOfBirth = "法人", ""

	assert.Equal(t, ordering.Corporate, plan(t, ordering.Cart{Items: []ordering.CartItem{item}}).Orders[0].SIM.PortIn.Gender)
}

func TestAPortInGivenOnlyADateIsSwitchedByDay(t *testing.T) {
	var hours calendar.Hours
	require.NoError(t, hours.UnmarshalText([]byte("09:30-20:00")))
	day := string(today.AddDays(1))
	for _, tt := range []struct {
		typed string
		hours calendar.Hours
		want  string
	}{
		{day, calendar.Hours{}, "10:00"},
		{day, hours, "09:30"},
		{day + " 15:00", hours, "15:00"},
	} {
		cart := ordering.Cart{Items: []ordering.CartItem{portInItem()}, Activation: ordering.CartActivation{ScheduledAt: tt.typed}}
		draft, err := ordering.Plan(cart, products, ordering.Terms{Now: terms.Now, PortingHours: tt.hours})
		require.NoError(t, err)
		assert.Equal(t, day+" "+tt.want, draft.Orders[0].ScheduledAt.Format("2006-01-02 15:04"))
	}
}
