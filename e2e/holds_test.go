package e2e

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/sandbox"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/salesforcesim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

var businessZone = time.FixedZone("JST", 9*60*60)

// businessDay is the date in the business time zone, so many days from now.
func businessDay(days int) string {
	return time.Now().In(businessZone).AddDate(0, 0, days).Format(time.DateOnly)
}

func clearHold(t *testing.T, s *harness.Sandbox, id, field string) {
	t.Helper()
	require.NoError(t, s.Salesforce.ClearHold(t.Context(), id, field))
}

func awaitOrder(t *testing.T, c *harness.Customer, id string, wanted func(apiclient.Order) bool) apiclient.Order {
	t.Helper()
	return harness.Await(t, func() apiclient.Order { return c.Order(id) }, wanted)
}

func awaitHolds(t *testing.T, c *harness.Customer, id string, holds ...string) apiclient.Order {
	t.Helper()
	order := awaitOrder(t, c, id, func(order apiclient.Order) bool { return slices.Equal(order.WaitingFor, holds) })
	require.Equal(t, apiclient.OrderStatusScheduled, order.Status)
	return order
}

func holdsInSalesforce(t *testing.T, s *harness.Sandbox, id string) drive.OrderHolds {
	t.Helper()
	holds, err := s.Salesforce.Holds(t.Context(), "WHERE Id = "+drive.Quote(id))
	require.NoError(t, err)
	return holds[id]
}

func awaitStaffSee(t *testing.T, s *harness.Sandbox, id, waitingFor string) {
	t.Helper()
	harness.Await(t, func() string { return holdsInSalesforce(t, s, id).WaitingFor }, func(shown string) bool { return shown == waitingFor })
}

func TestAPortInWaitsForIdentityAndDelivery(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Customer()
	id := c.Place(drive.HeldPortIn(businessDay(12)))
	received := func() harness.Reply { return c.Do(http.MethodPost, "/orders/"+id+"/sim-received", nil) }
	assert.Empty(t, c.Order(id).WaitingFor, "an order in review waits for its review")

	s.Approve(id)
	awaitHolds(t, c, id, "Identity", "Delivery")
	awaitStaffSee(t, s, id, "Identity, Delivery")
	received().Refused(http.StatusConflict, "ACTION_NOT_AVAILABLE")

	clearHold(t, s, id, drive.IdentityVerifiedAt)
	awaitHolds(t, c, id, "Delivery")
	s.Edit(id, drive.Fields{"SIM_Product_Number__c": c.CardNumber, "Shipment_Tracking__c": "1234-5678-9012"})
	assert.Contains(t, c.AwaitMail("has been shipped").Text, "1234-5678-9012")
	shipped := c.Order(id)
	assert.Equal(t, "1234-5678-9012", shipped.ShipmentTracking)
	assert.True(t, shipped.Actions.SIMReceived.Available)
	awaitStaffSee(t, s, id, "Delivery (tracking 1234-5678-9012)")
	assert.Contains(t, s.Run("orders", "show", id), "Delivery (tracking 1234-5678-9012)")
	assert.Empty(t, c.BillingOrders())
	assert.Empty(t, c.Lines())

	s.Customer().Do(http.MethodPost, "/orders/"+id+"/sim-received", nil).Refused(http.StatusNotFound, "NOT_FOUND")
	received().Expect(http.StatusOK)
	deliveredAt := holdsInSalesforce(t, s, id).SIMDeliveredAt
	require.NotEmpty(t, deliveredAt)
	requireBilledOnce(t, c, c.Await(id, apiclient.OrderStatusActivated))
	assert.Len(t, c.Lines(), 1)

	received().Expect(http.StatusOK)
	assert.Equal(t, deliveredAt, holdsInSalesforce(t, s, id).SIMDeliveredAt)
	assert.Empty(t, holdsInSalesforce(t, s, id).WaitingFor)
}

func TestFibreIsBilledOnceItIsInstalled(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Customer()
	plan := drive.HeldInternet()
	id := c.Place(plan)
	s.Approve(id)
	awaitHolds(t, c, id, "Installation")

	// The visit is put off and then brought back, and the customer hears of it each time.
	for i, days := range []int{7, 9, 7} {
		s.Edit(id, drive.Fields{"Installation_Date__c": businessDay(days)})
		harness.AwaitLen(t, func() []string { return subjectsWith(c, "visit is booked") }, i+1)
		assert.Equal(t, businessDay(days), c.Order(id).InstallationDate)
	}

	s.Edit(id, drive.Fields{drive.InstalledAt: time.Now().AddDate(0, 0, 7).Format(time.RFC3339)})
	awaitOrder(t, c, id, func(order apiclient.Order) bool { return order.StartsAt != nil })
	assert.Empty(t, c.Invoices(), "an installation that is still to come starts no billing")

	c.Break(sim.Fault{System: sim.PubSub, Mode: sim.Drop})
	clearHold(t, s, id, drive.InstalledAt)
	requireBilledOnce(t, c, c.Await(id, apiclient.OrderStatusActivated))
}

func TestAHoldClearedBeforeApprovalCountsAndAnESIMNeedsNoDelivery(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Customer()
	id := c.Place(apiclient.CartItem{SKU: "SIM-VOICE-20GB", SIM: &apiclient.CartSIM{Type: "eSIM", EID: c.EID}})
	clearHold(t, s, id, drive.IdentityVerifiedAt)
	s.Approve(id)

	order := c.Await(id, apiclient.OrderStatusActivated)
	assert.Len(t, order.Timeline, 3)
	assert.Equal(t, "Identity", harness.Only(t, order.Holds).Name)
}

func TestAHoldThatIsReopenedAfterBillingKeepsTheLineClosed(t *testing.T) {
	t.Parallel()
	j := newJourney(t)
	j.place(apiclient.CartItem{SKU: "SIM-VOICE-20GB", SIM: &apiclient.CartSIM{Type: "eSIM", EID: j.EID}})
	clearHold(t, j.s, j.id, drive.IdentityVerifiedAt)
	j.Break(sim.Fault{System: sim.Freebit, Op: "activate", Mode: sim.Down})
	j.approve().AwaitFault(sim.Down)

	j.edit(drive.Fields{drive.IdentityVerifiedAt: nil})

	assert.Contains(t, j.awaitStop(ordering.CodeOrderInvalid).ErrorMessage, "Identity")
	j.Mend()
	j.assertNothingLive()
	assert.Empty(t, j.Lines())
}

func TestAHeldOrderCanBeCancelled(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Customer()
	for _, cancel := range []func(id string){
		func(id string) { s.Edit(id, drive.Fields{"Status": drive.Cancelled}) },
		func(id string) { s.Run("orders", "cancel", id) },
		func(id string) { c.Do(http.MethodPost, "/orders/"+id+"/withdraw", nil).Expect(http.StatusOK) },
	} {
		id := c.Place(drive.HeldInternet())
		s.Approve(id)
		awaitHolds(t, c, id, "Installation")
		cancel(id)
		assert.Empty(t, c.Await(id, apiclient.OrderStatusCancelled).WaitingFor)
		s.AwaitWorkflow("fulfill-" + id)
		assert.Empty(t, holdsInSalesforce(t, s, id).WaitingFor)
	}
	assert.Empty(t, c.BillingOrders())
}

// withoutInstalledAt is an org that has the Installation hold and not the field that clears it.
var withoutInstalledAt = sandbox.Tweaks{Salesforce: func(org *salesforcesim.Config) { org.Omit = []string{"Order.Installed_At__c"} }}

func TestPortingHoursAndHoldsThatNeedAPerson(t *testing.T) {
	t.Parallel()
	// One hour of each day, which begins about twelve hours from now.
	opens := time.Now().In(businessZone).Add(12 * time.Hour).Truncate(time.Hour)
	s := harness.Private(t, harness.Options{Tweaks: withoutInstalledAt, Settings: map[string]string{
		"FREEBIT_PORTING_HOURS": opens.Format("15:00-15:59"), "FREEBIT_MNP_MIN_DAYS": "10", "KAITSU_HOLD_OVERDUE_AFTER": "1s",
	}})
	c := s.Customer()

	fibre := c.Place(drive.HeldInternet())
	s.Approve(fibre)
	assert.Equal(t, "HOLD_FIELD_MISSING", c.Await(fibre, apiclient.OrderStatusFailed).ErrorCode)
	assert.Contains(t, s.SalesforceOrder(fibre).ErrorMessage, "Installed_At__c")
	s.PutRight(fibre, ordering.CodeHoldFieldMissing, func() {
		gold := s.SalesforceOrder(fibre).Items[0].Product2
		require.NoError(t, s.Salesforce.Update(t.Context(), "Product2", gold.ID, drive.Fields{"Activation_Holds__c": nil}))
		s.PressRetry(fibre)
	})
	c.Await(fibre, apiclient.OrderStatusActivated)

	unverified := c.Place(apiclient.CartItem{SKU: "SIM-VOICE-20GB", SIM: &apiclient.CartSIM{Type: "eSIM", EID: c.NewEID()}})
	s.Approve(unverified)
	s.PutRight(unverified, ordering.CauseHoldOverdue, func() { clearHold(t, s, unverified, drive.IdentityVerifiedAt) })
	c.Await(unverified, apiclient.OrderStatusActivated)

	c.Post("/orders", drive.Cart(drive.HeldPortIn(businessDay(9)))).Refused(http.StatusUnprocessableEntity, "VALIDATION_FAILED")
	portIn := drive.HeldPortIn(businessDay(11))
	portIn.SKU = "SIM-VOICE-10GB"
	id := c.Place(portIn)
	s.Edit(id, drive.Fields{"SIM_Product_Number__c": c.CardNumber, "Status": drive.Approved})
	waiting := c.Await(id, apiclient.OrderStatusScheduled)
	require.NotNil(t, waiting.StartsAt)
	assert.True(t, opens.Equal(*waiting.StartsAt), "it starts at %s, not %s", waiting.StartsAt, opens)
	assert.Empty(t, waiting.WHMCSOrderID)
	assert.Regexp(t, "Starts at +"+opens.Format(time.DateTime), s.Run("orders", "show", id))
	assert.NotContains(t, s.RunWith(map[string]string{"KAITSU_STUCK_AFTER": "1ms"}, "orders", "list", "--stuck").Stdout, id)

	report := s.Run("doctor")
	for _, warning := range []string{
		"SIM-VOICE-10GB: it has no Identity hold", "SIM-DATA-5GB: it has no Delivery hold", "INTERNET-HOME-1G-SILVER: it has no Installation hold",
	} {
		assert.Contains(t, report, warning)
	}
	assert.NotContains(t, report, "SIM-DATA-5GB: it has no Identity hold")
	assert.NotContains(t, report, "SIM-VOICE-20GB")
}

// subjectsWith lists the subjects of the customer's mails that hold words.
func subjectsWith(c *harness.Customer, words string) []string {
	var subjects []string
	for _, message := range c.Mail() {
		if strings.Contains(message.Subject, words) {
			subjects = append(subjects, message.Subject)
		}
	}
	return subjects
}
