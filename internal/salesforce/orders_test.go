package salesforce_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/internal/sandbox/orgtest"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

const (
	sampleEID    = "89049032000000000000123456789060"
	unknownOrder = "801000000009999AAA"
)

// fullCart has an Internet, a VPN and a port-in Order, which between them use every field.
func fullCart(org *orgtest.Org, client *salesforce.Client) ordering.Checkout {
	cart := org.Checkout(client, "cart-1", "INTERNET-HOME-1G-SILVER", "INTERNET-INSTALL-12M-WEEKEND", "INTERNET-ADDON-DENWA")
	cart.Orders = append(cart.Orders,
		org.Checkout(client, "cart-2", "VPN-USA", "VPN-ACTIVATION").Orders[0],
		org.Checkout(client, "cart-3", "SIM-VOICE-10GB").Orders[0])
	internet, vpn, esim := &cart.Orders[0], &cart.Orders[1], &cart.Orders[2]

	internet.Type, internet.Description, internet.PromoCode = ordering.TypeInternet, "O'Neil & 商事", "WELCOME10"
	internet.Lines[0].Options = map[string]string{"accessMode": "PPPoE"}
	internet.Internet = &ordering.Internet{
		PlanTier: "Silver", AccessMode: "PPPoE", Speed: "1G", InstallmentPlan: ordering.Pay12Months, InstallmentMonths: 12, WeekendInstall: true,
	}
	vpn.Lines[0].Quantity = 2
	vpn.ScheduledAt = time.Date(2027, 1, 2, 1, 0, 0, 0, time.UTC)
	esim.Type = ordering.TypeESIM
	esim.SIM = &ordering.SIM{Type: ordering.ESIM, EID: sampleEID, PortIn: &ordering.PortIn{
		ReservationNumber: "1234567890", ExpiryDate: "2027-01-04", PhoneNumber: "09012345678",
		LastNameKanji: "見本", FirstNameKanji: "花子", LastNameKatakana: "ミホン", FirstNameKatakana: "ハナコ",
		Gender: ordering.Female, DateOfBirth: "1990-04-01", MVNOAccountNumber: "A-1",
	}}
	return cart
}

// assertSameOrder allows for an Order's products being read without the catalog's copy.
func assertSameOrder(t *testing.T, want, got ordering.Order) {
	t.Helper()
	require.Len(t, got.Lines, len(want.Lines))
	for i, line := range want.Lines {
		p := &got.Lines[i].Product
		p.Description, p.FeatureBullets, p.Tags, p.SortOrder = line.Product.Description, line.Product.FeatureBullets, line.Product.Tags, line.Product.SortOrder
		p.Japanese.Description = line.Product.Japanese.Description
		p.Japanese.FeatureBullets = line.Product.Japanese.FeatureBullets
	}
	assert.Equal(t, want, got)
}

func assertReadsBack(t *testing.T, client *salesforce.Client, created []ordering.Order) {
	t.Helper()
	for _, want := range created {
		got, err := client.Order(t.Context(), want.ID[:15])
		require.NoError(t, err)
		if got.SIM != nil {
			assert.Equal(t, "****9060", got.SIM.EID)
			got.SIM.EID = sampleEID
		}
		assertSameOrder(t, want, got)
	}
}

func TestCartIsCreatedInOneCallAndReadsBack(t *testing.T) {
	org, client := start(t)
	cart := fullCart(org, client)
	before := len(org.Board.Calls(""))
	created, err := client.CreateOrders(t.Context(), cart)
	require.NoError(t, err)
	assert.Len(t, org.Board.Calls(""), before+1)

	require.Len(t, created, 3)
	assert.NotEmpty(t, created[0].Number)
	assert.WithinDuration(t, time.Now(), created[0].CreatedAt, time.Hour)
	assert.Empty(t, cart.Orders[0].Lines[0].ID, "the caller's cart is left alone")
	assertReadsBack(t, client, created)
	assert.Equal(t, values{
		"Status": "Pending Review", "Activation_Type__c": "Scheduled", "EffectiveDate": "2026-04-01", "TotalAmount": 8000.0,
		"BillingStreet": "見本町1-1\n見本ビル 101", "ShippingPostalCode": "100-0001", "ShipToContactId": cart.ContactID,
	}, row(t, org, "SELECT Status, Activation_Type__c, EffectiveDate, TotalAmount, BillingStreet, ShippingPostalCode, ShipToContactId FROM Order WHERE Id = '%s'", created[1].ID))
}

func TestLargestCartFitsOneCall(t *testing.T) {
	org, client := start(t)
	cart := org.Checkout(client, "0", "VPN-USA", "VPN-ACTIVATION")
	for i := 1; i < 20; i++ {
		order := cart.Orders[0]
		order.RequestKey = fmt.Sprint(i)
		cart.Orders = append(cart.Orders, order)
	}
	created, err := client.CreateOrders(t.Context(), cart)
	require.NoError(t, err)
	assert.Equal(t, 1, org.Calls("write", ""))
	assertReadsBack(t, client, created[19:])
}

func TestRepeatAfterALostReplyGivesTheSameOrders(t *testing.T) {
	org, client := start(t)
	cart := fullCart(org, client)
	org.Fault(sim.Fault{System: sim.Salesforce, Op: "write", Mode: sim.LoseReply, Count: 1})
	_, err := client.CreateOrders(t.Context(), cart)
	require.Equal(t, upstream.Uncertain, upstream.KindOf(err))

	org.Fault(sim.Fault{System: sim.Salesforce, Op: "query", Mode: sim.Down, Count: 1})
	_, err = client.CreateOrders(t.Context(), cart)
	require.Equal(t, upstream.Uncertain, upstream.KindOf(err), "the Orders exist, so this is not a call without effect")

	created, err := client.CreateOrders(t.Context(), cart)
	require.NoError(t, err)
	assert.Equal(t, sampleEID, created[2].SIM.EID)
	assertReadsBack(t, client, created)
	all, err := client.OrdersToReconcile(t.Context(), time.Time{}, time.Time{})
	require.NoError(t, err)
	assert.Len(t, all, 3)
}

func TestFailedPartNamesTheCulpritAndLeavesNothing(t *testing.T) {
	org, client := start(t)
	cart := fullCart(org, client)
	cart.Orders[2].SIM.PortIn.Gender = "Unlisted"
	_, err := client.CreateOrders(t.Context(), cart)
	assert.Contains(t, failure(t, err).Detail(), "refused (INVALID_OR_NULL_FOR_RESTRICTED_PICKLIST): order_3: ")

	cart = fullCart(org, client)
	org.Edit(values{"IsActive": false}, cart.Orders[1].Lines[0].Product.PriceBookEntryID)
	_, err = client.CreateOrders(t.Context(), cart)
	assert.Contains(t, failure(t, err).Detail(), "refused (FIELD_INTEGRITY_EXCEPTION): lines_1, row 4: ")

	left, err := client.OrdersToReconcile(t.Context(), time.Time{}, time.Time{})
	require.NoError(t, err)
	assert.Empty(t, left)
}

func TestStaffMistakesBecomeFaultsOfTheLine(t *testing.T) {
	org, client := start(t)
	for i, c := range []struct {
		edit   values
		target func(ordering.Order) string
		want   string
	}{
		{values{"UnitPrice": 2500.5}, firstLine, "whole number of yen"},
		{values{"Quantity": 1.5}, firstLine, `quantity "1.5"`},
		{values{"ConfigOptions_JSON__c": "{"}, firstLine, "ConfigOptions_JSON__c is not JSON"},
		{values{"Activation_Type__c": "Scheduled"}, func(o ordering.Order) string { return o.ID }, "no activation date"},
		{values{"Portal_ConfigOptions_JSON__c": "{"}, func(o ordering.Order) string { return o.Lines[0].Product.ID }, "JSON"},
	} {
		order := org.PlaceOrder(client, fmt.Sprint(i))
		org.Edit(c.edit, c.target(order))
		read, err := client.Order(t.Context(), order.ID)
		require.NoError(t, err)
		assert.Contains(t, read.Lines[0].Fault, c.want)
		assert.Equal(t, "VPN-USA", read.Lines[0].Product.SKU)
	}
}

func firstLine(order ordering.Order) string { return order.Lines[0].ID }

func TestOrdersThatDoNotExistAreLeftOut(t *testing.T) {
	org, client := start(t)
	order := org.PlaceOrder(client, "k")
	ids := []string{order.ID, order.ID[:15], "'", ""}
	for i := range 700 {
		ids = append(ids, fmt.Sprintf("801%012d", 100_000+i))
	}
	found, err := client.Orders(t.Context(), ids)
	require.NoError(t, err, "700 ids do not fit one URI")
	assert.Len(t, found, 1)

	for _, id := range []string{unknownOrder, order.AccountID, "nonsense"} {
		_, err = client.Order(t.Context(), id)
		assert.ErrorIs(t, err, salesforce.ErrNotFound, id)
	}
}

func TestReconcileReadsWhatChangedAndWhatIsOwed(t *testing.T) {
	org, client := start(t)
	now := time.Now()
	for key, c := range map[string]struct {
		edit values
		age  time.Duration
	}{
		"changed":     {values{"Status": "Cancelled"}, 0},
		"approved":    {values{"Status": "Approved", "Activation_Status__c": nil}, time.Hour},
		"reactivated": {values{"Status": "Reactivate", "Activation_Status__c": "Failed"}, time.Hour},
		"activated":   {values{"Status": "Approved", "Activation_Status__c": "Activated"}, time.Hour},
		"in review":   {values{"Description": "waiting"}, time.Hour},
		"history":     {values{"Status": "Approved"}, 48 * time.Hour},
	} {
		order := org.PlaceOrder(client, key)
		org.Edit(c.edit, order.ID)
		require.NoError(t, org.Backdate(order.ID, now.Add(-c.age)))
	}
	orders, err := client.OrdersToReconcile(t.Context(), now.Add(-time.Minute).In(time.FixedZone("JST", 9*60*60)), now.Add(-24*time.Hour))
	require.NoError(t, err)
	var keys []string
	for _, order := range orders {
		keys = append(keys, order.RequestKey)
	}
	assert.ElementsMatch(t, []string{"changed", "approved", "reactivated"}, keys)
}

func TestActivationIsWrittenAndCleared(t *testing.T) {
	org, client := start(t)
	order := org.PlaceOrder(client, "k")
	written := func() values {
		return row(t, org, "SELECT Activation_Status__c, Activation_Error_Code__c, Activation_Error_Message__c, "+
			"Activation_Attempt_Count__c, Last_Activation_At__c, WHMCS_Order_ID__c, ESIM_ICCID__c FROM Order")
	}

	require.NoError(t, client.UpdateActivation(t.Context(), order.ID, salesforce.Activation{
		Status: ordering.ActivationFailed, ErrorCode: "BILLING_REJECTED", ErrorMessage: strings.Repeat("𠮷", 300),
		Attempts: 2, At: time.Date(2026, 4, 1, 9, 0, 0, 0, time.FixedZone("JST", 9*60*60)),
	}))
	want := values{
		"Activation_Status__c": "Failed", "Activation_Error_Code__c": "BILLING_REJECTED", "Activation_Error_Message__c": salesforce.ErrorMessage(ordering.CodeBillingRejected, strings.Repeat("𠮷", 300)),
		"Activation_Attempt_Count__c": 2.0, "Last_Activation_At__c": "2026-04-01T00:00:00.000+0000", "WHMCS_Order_ID__c": nil, "ESIM_ICCID__c": nil,
	}
	assert.Equal(t, want, written())

	many := make([]int, 60)
	for i := range many {
		many[i] = 100_000 + i
	}
	require.NoError(t, client.UpdateActivation(t.Context(), order.ID, salesforce.Activation{
		Status: ordering.ActivationActivated, WHMCSOrderID: 77, MaskedICCID: "****1234",
		ServiceIDs: map[string][]int{order.Lines[0].ID: {5, 6}, order.Lines[1].ID: many},
	}))
	assert.Equal(t, 2, org.Calls("write", "update:Order "))
	want["Activation_Status__c"], want["WHMCS_Order_ID__c"], want["ESIM_ICCID__c"] = "Activated", "77", "****1234"
	want["Activation_Error_Code__c"], want["Activation_Error_Message__c"] = nil, nil
	assert.Equal(t, want, written())
	const serviceIDs = "SELECT WHMCS_Service_ID__c FROM OrderItem WHERE Id = '%s'"
	assert.Equal(t, "5,6", row(t, org, serviceIDs, order.Lines[0].ID)["WHMCS_Service_ID__c"])
	assert.Regexp(t, `^(\d{6},){35}\d{6}$`, row(t, org, serviceIDs, order.Lines[1].ID)["WHMCS_Service_ID__c"])

	require.NoError(t, client.UpdateActivation(t.Context(), order.ID, salesforce.Activation{Status: ordering.ActivationFailed}))
	assert.Equal(t, "77", written()["WHMCS_Order_ID__c"], "an id may be staff's, so it is never cleared")
}

func TestActivationSurvivesADeletedLineButNotADeletedOrder(t *testing.T) {
	org, client := start(t)
	order := org.PlaceOrder(client, "k")
	done := salesforce.Activation{Status: ordering.ActivationActivated, ServiceIDs: map[string][]int{order.Lines[1].ID: {5}}}
	org.Delete("OrderItem", order.Lines[1].ID)
	require.NoError(t, client.UpdateActivation(t.Context(), order.ID, done))
	assert.Equal(t, values{"Activation_Status__c": "Activated"}, row(t, org, "SELECT Activation_Status__c FROM Order"))

	org.Delete("Order", order.ID)
	assert.ErrorIs(t, client.UpdateActivation(t.Context(), order.ID, done), salesforce.ErrNotFound)
	assert.ErrorIs(t, client.UpdateActivation(t.Context(), unknownOrder, done), salesforce.ErrNotFound)
}

func TestCasesAndCancellationsAreMadeOnce(t *testing.T) {
	org, client := start(t)
	account, err := client.AccountByNumber(t.Context(), "C-1001")
	require.NoError(t, err)
	for query, c := range map[string]struct {
		create func() (string, error)
		want   values
	}{
		"SELECT Id, AccountId, Subject, SuppliedEmail FROM Case": {
			func() (string, error) {
				return client.OpenCase(t.Context(), salesforce.Case{
					Key: "it's-1", AccountID: account.ID, Subject: strings.Repeat("件", 300), SuppliedEmail: "other@example.com",
				})
			},
			values{"AccountId": account.ID, "Subject": strings.Repeat("件", 255), "SuppliedEmail": "other@example.com"},
		},
		"SELECT Id, Account__c, WHMCS_Service_ID__c, Cancellation_Month__c, Reason__c FROM Cancellation__c": {
			func() (string, error) {
				return client.RequestCancellation(t.Context(), salesforce.Cancellation{
					Key: "it's-1", AccountID: account.ID, ServiceID: 42, Month: "2027-03", Reason: "Moving",
				})
			},
			values{"Account__c": account.ID, "WHMCS_Service_ID__c": "42", "Cancellation_Month__c": "2027-03", "Reason__c": "Moving"},
		},
	} {
		org.Fault(sim.Fault{System: sim.Salesforce, Op: "write", Mode: sim.LoseReply, Count: 1})
		_, err := c.create()
		require.Equal(t, upstream.Uncertain, upstream.KindOf(err))
		c.want["Id"], err = c.create()
		require.NoError(t, err)
		assert.Equal(t, c.want, row(t, org, "%s", query))
	}
}
