package e2e

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

// fullCart has a service of each kind, with every option that a cart can have.
func fullCart(eid string, at time.Time) apiclient.OrderRequest {
	return apiclient.OrderRequest{
		Items: []apiclient.CartItem{
			{
				SKU: "INTERNET-HOME-1G-SILVER", ConfigOptions: map[string]string{"accessMode": "PPPoE"},
				Internet: &apiclient.CartInternet{InstallmentPlan: "12-Month", WeekendInstall: true},
			},
			{SKU: "INTERNET-ADDON-DENWA"},
			{SKU: "VPN-USA", Quantity: new(2), BillingCycle: "monthly", Notes: "Leave it with the caretaker."},
			{SKU: "SIM-VOICE-10GB", SIM: &apiclient.CartSIM{Type: "eSIM", EID: eid, MNP: &apiclient.CartPortIn{
				ReservationNumber: "1234567890", ExpiryDate: at.AddDate(0, 0, 3).Format(time.DateOnly), PhoneNumber: "09012345678",
				LastNameKanji: "山田", FirstNameKanji: "花子", LastNameKatakana: "ヤマダ", FirstNameKatakana: "ハナコ",
				Gender: "Female", DateOfBirth: "1990-04-01", MVNOAccountNumber: "A-1",
			}}},
		},
		Activation: &apiclient.CartActivation{Type: "Scheduled", ScheduledAt: at.Format(time.RFC3339)},
		PromoCode:  "WELCOME10", Notes: "Please ring first.",
	}
}

// assertOrderFields compares an Order's fields, by API name, with what Salesforce holds.
func assertOrderFields(t *testing.T, s *harness.Sandbox, id string, want drive.Fields) {
	t.Helper()
	query := "SELECT " + strings.Join(slices.Collect(maps.Keys(want)), ", ") + " FROM Order WHERE Id = " + drive.Quote(id)
	rows, err := drive.Query[drive.Fields](t.Context(), s.Salesforce, query)
	require.NoError(t, err)
	delete(harness.Only(t, rows), "attributes")
	assert.Equal(t, want, rows[0])
}

func placeUnder(c *harness.Customer, key string, cart any) harness.Reply {
	return harness.Settle(func() harness.Reply { return c.Do(http.MethodPost, "/orders", cart, "Idempotency-Key", key) })
}

func placedID(reply harness.Reply) string {
	return harness.Decode[apiclient.Placement](reply.Expect(http.StatusCreated)).SFOrderID
}

func TestACartBecomesOneOrderAServiceAsQuoted(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Customer()
	at := time.Now().Add(72 * time.Hour).Truncate(time.Second).UTC()
	cart := fullCart(c.EID, at)

	quote := harness.Decode[apiclient.Quote](c.Post("/orders/quote", cart).Expect(http.StatusOK))
	assert.True(t, quote.CanOrder)
	assert.Equal(t, []int64{4800 + 550 + 2200 + 2*2500 + 2200, 3000 + 3300}, []int64{quote.MonthlyTotal, quote.OneTimeTotal})
	assertNothingOrdered(t, c)

	placed := c.Checkout(cart)
	require.Len(t, placed.Orders, 3)
	assert.Equal(t, placed.Orders[0].SFOrderID, placed.SFOrderID)
	assert.Len(t, c.Calls(sim.Salesforce, "write"), 1)

	for i, wantLines := range [][]string{
		{"1 INTERNET-HOME-1G-SILVER 4800 Service Monthly", "1 INTERNET-ADDON-DENWA 550 Add-on Monthly", "1 INTERNET-INSTALL-12M-WEEKEND 2200 Installation Monthly"},
		{"2 VPN-USA 2500 Service Monthly", "1 VPN-ACTIVATION 3000 Installation One-time"},
		{"1 SIM-VOICE-10GB 2200 Service Monthly", "1 SIM-ACTIVATION 3300 Installation One-time"},
	} {
		id := placed.Orders[i].SFOrderID
		written := s.SalesforceOrder(id)
		var lines []string
		for _, item := range written.Items {
			lines = append(lines, fmt.Sprintf("%d %s %d %s %s", item.Quantity, item.Product2.SKU, item.UnitPrice, item.ItemType, item.Cycle))
		}
		assert.ElementsMatch(t, wantLines, lines)
		assert.Contains(t, written.Description, cart.Notes)
		assert.NotContains(t, written.Description, "REVIEW")

		order := c.Order(id)
		assert.Equal(t, written.OrderNumber, order.OrderNumber)
		ordered := apiclient.QuotedOrder{
			Type: order.Type, Items: order.Items, MonthlyTotal: order.MonthlyTotal, OneTimeTotal: order.OneTimeTotal,
			PromoCode: order.PromoCode, ScheduledAt: order.ScheduledAt,
			// An order does not show these two. The quote's own tests compare them with the invoice.
			Discount: quote.Orders[i].Discount, FirstPayment: quote.Orders[i].FirstPayment,
			// Nor does it show the SIM's identifiers, which a quote gives back to be checked.
			SIM: quote.Orders[i].SIM,
		}
		assert.Equal(t, quote.Orders[i], ordered)
	}

	contacts, err := drive.Query[struct{ ID string }](t.Context(), s.Salesforce, "SELECT Id FROM Contact WHERE AccountId = "+drive.Quote(c.ID))
	require.NoError(t, err)
	assertOrderFields(t, s, placed.Orders[0].SFOrderID, drive.Fields{
		"AccountId": c.ID, "Pricebook2Id": priceBookEntryOf(t, s, "VPN-USA").Pricebook2ID,
		"Status": "Pending Review", "Activation_Status__c": "Not Started", "Order_Type__c": "Internet", "Promo_Code__c": "WELCOME10",
		"Activation_Type__c": "Scheduled", "Activation_Scheduled_At__c": at.Format("2006-01-02T15:04:05.000-0700"),
		"Internet_Plan_Tier__c": "Silver", "Access_Mode__c": "PPPoE", "Service_Speed__c": "1G",
		"Installment_Plan__c": "12-Month", "Installment_Months__c": 12.0, "Weekend_Install__c": true,
		"BillingStreet": "9-9-9 Mihon-cho", "BillingState": "東京都", "BillToContactId": contacts[0].ID,
		"ShippingCity": "Chiyoda-ku", "ShippingPostalCode": "100-0001", "ShippingCountry": "JP", "ShipToContactId": contacts[0].ID,
	})
	assertOrderFields(t, s, placed.Orders[1].SFOrderID, drive.Fields{"Order_Type__c": "VPN", "Promo_Code__c": nil, "SIM_Type__c": nil})
	assertOrderFields(t, s, placed.Orders[2].SFOrderID, drive.Fields{
		"Order_Type__c": "eSIM", "SIM_Type__c": "eSIM", "EID__c": "****" + c.EID[28:], "MNP_Application__c": true,
		"MNP_Reservation_Number__c": "1234567890", "MNP_Expiry_Date__c": cart.Items[3].SIM.MNP.ExpiryDate,
		"Porting_Gender__c": "Female", "Porting_FirstName_Kanji__c": "花子", "MVNO_Account_Number__c": "A-1",
	})
}

func TestAProductCanBeNamedByEitherID(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Customer()
	product := priceBookEntryOf(t, s, "VPN-UK").Product2
	for _, id := range []string{strconv.Quote(product.ID), strconv.Quote(product.ID[:15]), fmt.Sprint(product.WHMCSID), fmt.Sprintf(`"%d"`, product.WHMCSID)} {
		quote := harness.Decode[apiclient.Quote](c.Post("/orders/quote", `{"items":[{"productId":`+id+`}]}`).Expect(http.StatusOK))
		assert.Equal(t, "VPN-UK", quote.Orders[0].Items[0].SKU, id)
	}
}

func TestAQuoteListsWhatCheckoutWouldRefuse(t *testing.T) {
	t.Parallel()
	c := harness.Shared(t).Prospect().SignUp()
	cart := drive.Cart(drive.Internet())
	assertBlockers := func(want ...string) {
		t.Helper()
		quote := harness.Decode[apiclient.Quote](c.Post("/orders/quote", cart).Expect(http.StatusOK))
		assert.EqualValues(t, 4800, quote.MonthlyTotal)
		assert.False(t, quote.CanOrder)
		require.Len(t, quote.Blockers, len(want))
		for i, blocker := range quote.Blockers {
			assert.Equal(t, want[i], blocker.Code)
		}
		c.Post("/orders", cart).Refused(http.StatusConflict, want[0])
	}

	assertBlockers("PAYMENT_METHOD_MISSING", "ADDRESS_INCOMPLETE")
	c.SetCard(drive.CardValid)
	assertBlockers("ADDRESS_INCOMPLETE")
	assertNothingOrdered(t, c)
	c.SaveAddress().Checkout(cart)
	assertBlockers("INTERNET_SERVICE_EXISTS")
}

func TestCheckoutRefusesAFaultyCart(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Customer()
	lapsed, ukOnly := "OLD"+c.CustomerNumber, "UK"+c.CustomerNumber
	require.NoError(t, s.Sim.PutPromotion(t.Context(), whmcssim.Promotion{Code: lapsed, Percent: 5, AppliesTo: []int{301}, Expiry: "2020-01-01"}))
	require.NoError(t, s.Sim.PutPromotion(t.Context(), whmcssim.Promotion{Code: ukOnly, Percent: 5, AppliesTo: []int{302}}))
	type cart = apiclient.OrderRequest
	const invalid = "VALIDATION_FAILED"

	for _, refusal := range []struct {
		code, field string
		spoil       func(*cart)
	}{
		{"PRODUCT_UNAVAILABLE", "items[0]", func(c *cart) { c.Items[0].SKU = "INTERNET-HOME-1G-CLASSIC" }},
		{"PRODUCT_UNAVAILABLE", "items[3]", func(c *cart) { c.Items[3].SKU = "SIM-DATA-20GB-SPRING" }},
		{"PRODUCT_UNAVAILABLE", "items[2]", func(c *cart) { c.Items[2].SKU = "SIM-TOPUP-1GB" }},
		{"NOT_ELIGIBLE", "items[0]", func(c *cart) { c.Items[0].SKU = "INTERNET-APT-1G-SILVER" }},
		{"PROMO_CODE_INVALID", "promoCode", func(c *cart) { c.PromoCode = "NO-SUCH-CODE" }},
		{"PROMO_CODE_INVALID", "promoCode", func(c *cart) { c.PromoCode = lapsed }},
		{"PROMO_CODE_INVALID", "promoCode", func(c *cart) { c.PromoCode = ukOnly }},
		{invalid, "items", func(c *cart) { c.Items = nil }},
		{invalid, "items[2].quantity", func(c *cart) { c.Items[2].Quantity = new(6) }},
		{invalid, "items[2].quantity", func(c *cart) { c.Items[2].Quantity = new(0) }},
		{invalid, "items[2].billingCycle", func(c *cart) { c.Items[2].BillingCycle = "annually" }},
		{invalid, "items[0].configOptions.accessMode", func(c *cart) { c.Items[0].ConfigOptions["accessMode"] = "Dial-up" }},
		{invalid, "items[0].configOptions.planTier", func(c *cart) { c.Items[0].ConfigOptions["planTier"] = "Platinum_Gold" }},
		{invalid, "items[0].sku", func(c *cart) { c.Items = c.Items[1:] }},
		{invalid, "items[3].sim", func(c *cart) { c.Items[3].SIM = nil }},
		{invalid, "items[3].sim.eid", func(c *cart) { c.Items[3].SIM.EID = "89049032000000000000123456789061" }},
		{invalid, "items[3].sim.mnp.lastNameKatakana", func(c *cart) { c.Items[3].SIM.MNP.LastNameKatakana = "" }},
		{invalid, "items[3].sim.mnp.expiryDate", func(c *cart) { c.Activation.ScheduledAt = time.Now().AddDate(0, 0, 10).Format(time.RFC3339) }},
		{invalid, "activation.scheduledAt", func(c *cart) { c.Activation.ScheduledAt = "2020-01-01T10:00:00+09:00" }},
		{invalid, "activation.scheduledAt", func(c *cart) { c.Activation.ScheduledAt = "" }},
	} {
		spoilt := fullCart(c.EID, time.Now().Add(72*time.Hour))
		refusal.spoil(&spoilt)
		for _, reply := range []harness.Reply{c.Post("/orders/quote", spoilt), placeUnder(c, "one key", spoilt)} {
			assert.Equal(t, []string{refusal.field}, slices.Collect(maps.Keys(reply.Refused(http.StatusUnprocessableEntity, refusal.code).Fields)))
		}
	}
	assertNothingOrdered(t, c)
	placeUnder(c, "one key", drive.Cart(drive.VPN())).Expect(http.StatusCreated) // no refusal used the key up
}

func TestACustomerHasOneInternetService(t *testing.T) {
	t.Parallel()
	cart := drive.Cart(drive.Internet())

	t.Run("under a race, until the order is rejected", func(t *testing.T) {
		t.Parallel()
		s := harness.Shared(t)
		c := s.Customer()
		c.Post("/orders", drive.Cart(drive.Internet(), drive.Internet())).Refused(http.StatusConflict, "INTERNET_SERVICE_EXISTS")

		replies := harness.Together(t, 6, func(i int) (harness.Reply, error) {
			return c.Try(harness.Request{Method: http.MethodPost, Path: "/orders", Body: cart, Header: []string{"Idempotency-Key", strconv.Itoa(i)}})
		})
		winner := slices.IndexFunc(replies, func(reply harness.Reply) bool { return reply.Status != http.StatusConflict })
		require.NotEqual(t, -1, winner)
		id := placedID(placeUnder(c, strconv.Itoa(winner), cart))
		for _, loser := range slices.Delete(replies, winner, winner+1) {
			loser.Refused(http.StatusConflict, "INTERNET_SERVICE_EXISTS")
		}
		assert.Equal(t, id, harness.Only(t, c.SalesforceOrders()).ID)

		s.Edit(id, drive.Fields{"Status": drive.Rejected})
		c.Await(id, apiclient.OrderStatusCancelled)
		c.Checkout(cart)
	})

	t.Run("in WHMCS, even of a plan that is no longer sold", func(t *testing.T) {
		t.Parallel()
		s := harness.Shared(t)
		c := s.Customer()
		classic := fmt.Sprint(priceBookEntryOf(t, s, "INTERNET-HOME-1G-CLASSIC").Product2.WHMCSID)
		require.NoError(t, s.WHMCS.Call(t.Context(), "AddOrder",
			drive.Params{"clientid": strconv.Itoa(c.ClientID), "paymentmethod": "stripe", "pid[0]": classic, "billingcycle[0]": "monthly"}, nil))
		setStatus := func(status string) {
			params := drive.Params{"serviceid": strconv.Itoa(harness.Only(t, c.Services()).ID), "status": status}
			require.NoError(t, s.WHMCS.Call(t.Context(), "UpdateClientProduct", params, nil))
		}
		for _, status := range []string{"Pending", "Active", "Suspended"} {
			setStatus(status)
			c.Post("/orders", cart).Refused(http.StatusConflict, "INTERNET_SERVICE_EXISTS")
		}
		setStatus("Terminated")
		c.Checkout(cart)
	})
}

func TestACartNeedsNoPayMethodOnlyIfEveryLineSaysSo(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{})
	for _, sku := range []string{"VPN-USA", "VPN-ACTIVATION", "SIM-DATA-5GB"} {
		editProduct2(t, s, sku, drive.Fields{"Portal_Requires_Payment_Method__c": false})
	}
	c := s.Prospect().SignUp().SaveAddress()

	c.Post("/orders", drive.Cart(drive.VPN(), drive.PhysicalSIM())).Refused(http.StatusConflict, "PAYMENT_METHOD_MISSING") // for the SIM's fee
	c.Post("/orders", drive.Cart(drive.VPN())).Expect(http.StatusCreated)
}

func TestAnUnlinkedUserCannotOrderOnTheAccount(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Customer()
	serviceID := c.Activate(drive.VPN()).WHMCSServiceIDs[0]
	service := fmt.Sprint("/subscriptions/", serviceID)

	s.Run("users", "unlink", c.Email)

	c.Post("/orders", drive.Cart(drive.Internet())).Refused(http.StatusConflict, "ACCOUNT_NOT_LINKED")
	c.Post(service+"/cancellation", apiclient.CancellationRequest{Month: time.Now().AddDate(0, 2, 0).Format("2006-01")}).Expect(http.StatusOK)
	notices, err := s.Salesforce.Cancellations(t.Context(), fmt.Sprintf("WHERE WHMCS_Service_ID__c = '%d'", serviceID))
	require.NoError(t, err)
	assert.Len(t, notices, 1, "whoever is still billed can give notice")
	assert.Empty(t, c.Cancellations(), "the notice is not put on an Account that is not theirs")
	assert.Empty(t, homePlansFor(c))
	assert.Len(t, c.SalesforceOrders(), 1)
}
