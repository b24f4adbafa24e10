package ordering_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// The places of fullCart's Orders.
const (
	internetOrder = iota
	vpnOrder
	simOrder
)

func TestCheckBillableNamesWhatStaffMustMend(t *testing.T) {
	const invalid = ordering.CodeOrderInvalid
	for _, tt := range []struct {
		order  int
		spoil  func(*ordering.Order)
		code   ordering.Code
		detail string
	}{
		{vpnOrder, func(o *ordering.Order) { o.Lines = nil }, invalid, "no products"},
		{vpnOrder, func(o *ordering.Order) { o.Lines = o.Lines[1:] }, invalid, "this has 0"},
		{vpnOrder, func(o *ordering.Order) { o.Lines[1] = o.Lines[0] }, invalid, "this has 2"},
		{vpnOrder, func(o *ordering.Order) { o.Lines[1].Fault = "half a yen" }, invalid, "VPN-ACTIVATION cannot be billed: half a yen"},
		{vpnOrder, func(o *ordering.Order) { o.Lines[1].Product.WHMCSProductID = 0 }, ordering.CodeProductMappingMissing, "VPN-ACTIVATION"},
		{vpnOrder, func(o *ordering.Order) { o.Lines[1].Product.ItemType = catalog.TopUp }, invalid, "top-up"},
		{vpnOrder, func(o *ordering.Order) { o.Lines[0].Quantity = 0 }, invalid, "from 1 to 100"},
		{vpnOrder, func(o *ordering.Order) { o.Lines[0].Quantity = 101 }, invalid, "from 1 to 100"},
		{vpnOrder, func(o *ordering.Order) { o.Lines[0].UnitPrice = -1 }, invalid, "negative"},
		{internetOrder, func(o *ordering.Order) { o.Lines[0].Quantity = 2 }, invalid, "quantity of 1"},
		{internetOrder, func(o *ordering.Order) { o.Lines[0].ItemType = catalog.AddOn }, invalid, "Service line"},
		{internetOrder, func(o *ordering.Order) { o.Lines[0].Options["accessMode"] = "Dial-up" }, invalid, "IPoE-HGW, PPPoE"},
		{internetOrder, func(o *ordering.Order) { o.Lines[0].Options["colour"] = "red" }, invalid, `no option "colour"`},
		{simOrder, func(o *ordering.Order) { o.Lines[0].Product.SIM.PlanCode = "" }, ordering.CodeProductMappingMissing, "plan code"},
		{simOrder, func(o *ordering.Order) { o.SIM.Type = "Nano" }, invalid, "no SIM type"},
		{simOrder, func(o *ordering.Order) { o.SIM = nil }, ordering.CodeEIDMissing, "whole"},
		{simOrder, func(o *ordering.Order) { o.SIM.EID = input.Mask(eid) }, ordering.CodeEIDMissing, "whole"},
		{simOrder, func(o *ordering.Order) { o.SIM.EID = eid[:31] + "1" }, ordering.CodeEIDMissing, "digits is wrong"},
		{simOrder, func(o *ordering.Order) { o.SIM.Type = ordering.PhysicalSIM }, ordering.CodeSIMCardNumberMissing, "product number"},
		{simOrder, func(o *ordering.Order) { o.Lines[0].Product.SIM.Kind = "E2" }, invalid, "data-only"},
		{simOrder, func(o *ordering.Order) { o.SIM.PortIn.LastNameKatakana = "山田" }, invalid, "lastNameKatakana"},
		{simOrder, func(o *ordering.Order) { o.SIM.PortIn.ExpiryDate = today.AddDays(-1) }, ordering.CodeMNPReservationExpired, "2026-12-20"},
	} {
		t.Run(tt.detail, func(t *testing.T) {
			order := plan(t, fullCart()).Orders[tt.order]
			require.Nil(t, order.CheckBillable(today))

			tt.spoil(&order)
			failure := order.Normalized().CheckBillable(today)

			require.NotNil(t, failure)
			assert.Equal(t, tt.code, failure.Code)
			assert.Contains(t, failure.Detail, tt.detail)
			assert.NotRegexp(t, `\d{10}|山田`, failure.Detail)
		})
	}
}

func TestASIMOrderThatStaffTypedEqualsThePortals(t *testing.T) {
	want, typed := plan(t, fullCart()).Orders[simOrder], plan(t, fullCart()).Orders[simOrder]
	typed.Type, typed.SIM.Type, typed.SIM.EID = "", "", "８９０４ 9032 0000 0000 0000 1234 5678 9060"
	typed.SIM.PortIn.PhoneNumber, typed.SIM.PortIn.LastNameKatakana = "090-1234-5678", "やまだ"
	for i := range typed.Lines {
		typed.Lines[i].ItemType, typed.Lines[i].Cycle = "", ""
	}

	assert.Equal(t, want, typed.Normalized())
	assert.Empty(t, typed.Lines[0].Cycle, "the original is left alone")
	assert.Equal(t, "やまだ", typed.SIM.PortIn.LastNameKatakana, "the original is left alone")
}

func TestAnOrdersTypeFollowsItsService(t *testing.T) {
	for _, typed := range []ordering.Type{"", "Broadband", ordering.TypeOther, ordering.TypeSIM, ordering.TypeInternet} {
		for _, order := range plan(t, fullCart()).Orders {
			want := order.Type
			order.Type = typed
			if order.SIM == nil {
				order.SIM = &ordering.SIM{Type: ordering.ESIM} // the default of an org's picklist
			}

			assert.Equal(t, want, order.Normalized().Type, "typed as %q", typed)
		}
	}
	assert.Equal(t, ordering.TypeInternet, ordering.Order{Type: ordering.TypeInternet}.Normalized().Type, "it has no lines yet")
	assert.Equal(t, ordering.TypeOther, ordering.Order{Type: "Broadband"}.Normalized().Type)
}

func TestACardNumberIsCleaned(t *testing.T) {
	order := ordering.Order{SIM: &ordering.SIM{CardNumber: "ａｂ 1234567890123"}}

	assert.Equal(t, &ordering.SIM{Type: ordering.PhysicalSIM, CardNumber: "AB1234567890123"}, order.Normalized().SIM)
}

func TestAnOptionComesFromTheLineThenTheOrderThenTheProduct(t *testing.T) {
	for _, tt := range []struct{ onLine, onOrder, want string }{
		{"ipoe-hgw", "PPPoE", "101"},
		{"", "PPPoE", "103"},
		{"", "", "101"},
	} {
		order := plan(t, cartOf(home)).Orders[0]
		order.Lines[0].Options, order.Internet = map[string]string{"AccessMode": tt.onLine}, &ordering.Internet{AccessMode: tt.onOrder}

		assert.Equal(t, map[int]string{11: tt.want}, order.Normalized().Lines[0].WHMCSOptions(), "%+v", tt)
	}
}

func TestWhicheverOfAnOptionsTwoPlacesStaffEditedCounts(t *testing.T) {
	for _, tt := range []struct{ placed, onLine, onOrder, want string }{
		{"IPoE-HGW", "IPoE-HGW", "PPPoE", "PPPoE"},
		{"IPoE-HGW", "PPPoE", "IPoE-HGW", "PPPoE"},
		{"IPoE-HGW", "PPPoE", "PPPoE", "PPPoE"},
		{"IPoE-HGW", "IPoE-HGW", "", "IPoE-HGW"},
		{"", "PPPoE", "IPoE-HGW", ""},
		{"IPoE-BYOR", "PPPoE", "IPoE-HGW", ""},
	} {
		order := plan(t, cartOf(home)).Orders[0]
		order.Lines[0].Options["accessMode"], order.Internet.AccessMode = tt.onLine, tt.onOrder

		line := order.Normalized().AsEdited(map[string]string{"accessMode": tt.placed}).Lines[0]

		if tt.want == "" {
			assert.Contains(t, line.Fault, "Make them the same", "%+v", tt)
			continue
		}
		assert.Empty(t, line.Fault, "%+v", tt)
		assert.Equal(t, tt.want, line.Options["accessMode"], "%+v", tt)
	}
}

func TestBillingNotesHoldNothingThatTheCustomerTyped(t *testing.T) {
	orders := plan(t, fullCart()).Orders
	for i := range orders {
		orders[i].ID, orders[i].Number = "801000000000001AAA", "00000100"
	}

	assert.Equal(t, "sfOrderId=801000000000001AAA\nCustomer Number: C-1001\nBook 00000100 (INTERNET-HOME-1G-SILVER) for C-1001, 801000000000001AAA.",
		orders[internetOrder].BillingNotes("C-1001"))
	assert.Equal(t, "sfOrderId=801000000000001AAA\nCustomer Number: C-1001", orders[simOrder].BillingNotes("C-1001"))
}

func TestAReservationIsGoodThroughItsLastDay(t *testing.T) {
	order := plan(t, ordering.Cart{Items: []ordering.CartItem{portInItem()}}).Orders[0]
	assert.Nil(t, order.CheckBillable(order.SIM.PortIn.ExpiryDate))
}
