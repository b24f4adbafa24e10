package e2e

import (
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// The org has no Change Data Capture and the reconcile is off, so only the Flows' events tell Kaitsu anything.
func TestThePlatformEventMode(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{Traits: []string{"platform-events"}, Settings: map[string]string{"KAITSU_CATALOG_TTL": "1h"}})
	awaitListener(t, s, s.Ops)
	withoutReconcile(t, s)
	triggers := []ordering.Source{ordering.SourcePlatformEvent, ordering.SourceCallback}

	for name, check := range map[string]func(*testing.T, *harness.Sandbox){
		"each trigger activates an order alone": func(t *testing.T, s *harness.Sandbox) {
			t.Helper()
			checkEachTriggerAlone(t, s, triggers)
		},
		"all triggers make one attempt at an order that activates": func(t *testing.T, s *harness.Sandbox) {
			t.Helper()
			checkOneAttemptThatActivates(t, s, triggers)
		},
		"all triggers make one attempt at an order that fails": func(t *testing.T, s *harness.Sandbox) {
			t.Helper()
			checkOneAttemptThatFails(t, s, triggers)
		},
		"a trigger is no approval":                checkATriggerIsNoApproval,
		"an order costs at most two deliveries":   checkDeliveriesOfAnOrder,
		"staff's edits and deletions are noticed": checkStaffChangesAreNoticed,
		"clearing a hold lets the order go on":    checkClearingAHoldIsNoticed,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			check(t, s.In(t))
		})
	}
}

func checkDeliveriesOfAnOrder(t *testing.T, s *harness.Sandbox) {
	t.Helper()
	vpn := newJourneyIn(t, s).place(drive.VPN()).approve()
	vpn.awaitActivated()
	card := newJourneyIn(t, s).place(drive.PhysicalSIM())
	card.edit(drive.Fields{"SIM_Product_Number__c": card.CardNumber}).approve().awaitLineActivated()

	// Events are delivered in turn, so once this edit shows, any for the orders above have come too.
	newJourneyIn(t, s).place(drive.VPN()).withdraw().awaitStatus(apiclient.OrderStatusCancelled)

	assert.Len(t, vpn.Calls(sim.PubSub, "event"), 1, "the approval")
	assert.Len(t, card.Calls(sim.PubSub, "event"), 2, "the card's number, and the approval")
}

func checkStaffChangesAreNoticed(t *testing.T, s *harness.Sandbox) {
	t.Helper()
	j := newJourneyIn(t, s)
	awaitOrder := func(wanted func(apiclient.Order) bool) {
		harness.Await(t, func() apiclient.Order { return j.Order(j.id) }, wanted)
	}

	j.typeIn(nil, "VPN-USA", "VPN-ACTIVATION")
	harness.Await(t, func() int { return j.Get("/orders/" + j.id).Status }, func(status int) bool { return status == http.StatusOK })
	awaitOrder(func(order apiclient.Order) bool { return len(order.Items) == 2 })

	require.NoError(t, s.Salesforce.Delete(t.Context(), "OrderItem", j.lineID("VPN-ACTIVATION")))
	awaitOrder(func(order apiclient.Order) bool { return len(order.Items) == 1 })

	j.editLine("VPN-USA", drive.Fields{"Quantity": 2})
	awaitOrder(func(order apiclient.Order) bool { return order.Items[0].Quantity == 2 })

	require.NoError(t, s.Salesforce.Delete(t.Context(), "Order", j.id))
	j.awaitStatus(apiclient.OrderStatusCancelled)

	onSale := func() []string { return skusIn(s.Do(http.MethodGet, "/catalog", nil)) }
	require.Contains(t, onSale(), "VPN-UK")
	editProduct2(t, s, "VPN-UK", drive.Fields{"Portal_Catalog__c": false})
	harness.Await(t, onSale, func(skus []string) bool { return !slices.Contains(skus, "VPN-UK") })
}

func checkClearingAHoldIsNoticed(t *testing.T, s *harness.Sandbox) {
	t.Helper()
	j := newJourneyIn(t, s).place(apiclient.CartItem{SKU: "INTERNET-HOME-1G-GOLD"}).approve()
	j.awaitStatus(apiclient.OrderStatusScheduled)

	j.edit(drive.Fields{"Installed_At__c": time.Now().Add(-time.Minute).Format(time.RFC3339)}).awaitActivated()
}
