package starter

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

func TestListenerPassesOnARequestsTimeAndCorrelationID(t *testing.T) {
	g := newListenerRig(t)
	g.listenAndStop()
	g.Fault(sim.Fault{System: sim.PubSub, Mode: sim.Duplicate, Count: 1})
	before := time.Now().Truncate(time.Millisecond)
	g.Add("OrderProvisionRequested__e", edit{"OrderId__c": numberedOrder(1), "CorrelationId__c": "from-the-flow"})
	after := time.Now()

	r := g.resume()
	g.await("the event and its duplicate", func() bool { return len(r.provisioned(ordering.SourcePlatformEvent)) == 2 })
	calls := r.provisioned(ordering.SourcePlatformEvent)
	assert.Equal(t, "from-the-flow", calls[0].correlationID)
	assert.WithinRange(t, calls[0].RaisedAt, before, after)
	assert.Equal(t, calls[0], calls[1], "a duplicate must not look like a later retry")
}

func TestListenerSpendsNoCallOnAWholePortalOrder(t *testing.T) {
	g := newListenerRig(t)
	marker := g.storedOrder("marker")
	r := g.listen()

	order := g.storedOrder("k")
	g.Edit(edit{"Status": "Approved"}, order.ID)
	for _, activation := range []salesforce.Activation{
		{Status: ordering.ActivationActivating, Attempts: 1, At: time.Now()},
		{Status: ordering.ActivationActivated, WHMCSOrderID: 7, MaskedICCID: "****1", ServiceIDs: map[string][]int{order.Lines[0].ID: {5}}},
	} {
		require.NoError(t, g.portal.UpdateActivation(t.Context(), order.ID, activation))
	}
	g.Edit(edit{"BillingCity": "港区", "ShippingCity": nil}, order.ID)
	g.Edit(edit{"Description": "a note on the line"}, order.Lines[0].ID)

	// Each topic is in order, so once the markers are refreshed, all of the above has been handled.
	g.awaitRefresh(r, func() { g.Edit(edit{"Promo_Code__c": "X"}, marker.ID) }, marker.ID)
	g.awaitRefresh(r, func() { g.Edit(edit{"Quantity": 2}, marker.Lines[0].ID) }, marker.ID)
	assert.Len(t, r.refreshed(), 2)
	assert.Equal(t, []string{order.ID}, r.provisionedIDs(ordering.SourceChangeEvent))
	assert.Zero(t, r.reconciles.Load())
}

func TestListenerProvisionsEveryOrderOfAMassApproval(t *testing.T) {
	g := newListenerRig(t)
	ids := []string{g.storedOrder("1").ID, g.storedOrder("2").ID}
	r := g.listen()

	before := time.Now().Truncate(time.Millisecond)
	g.Edit(edit{"Status": "Approved", "BillingCity": "港区"}, ids...)
	after := time.Now()
	g.Edit(edit{"Status": "Reactivate"}, ids[0])
	g.await("three signals", func() bool { return len(r.provisioned(ordering.SourceChangeEvent)) == 3 })
	assert.ElementsMatch(t, append(ids, ids[0]), r.provisionedIDs(ordering.SourceChangeEvent))
	calls := r.provisioned(ordering.SourceChangeEvent)
	assert.WithinRange(t, calls[slices.IndexFunc(calls, func(c provisionCall) bool { return c.orderID == ids[1] })].RaisedAt, before, after)

	g.awaitRefresh(r, func() { g.Edit(edit{"Status": "Cancelled"}, ids...) }, ids...)
}

func TestListenerRefreshesWhatStaffChange(t *testing.T) {
	g := newListenerRig(t)
	order := g.storedOrder("k")
	g.Edit(edit{"Promo_Code__c": "X"}, order.ID)
	r := g.listen()
	line := order.Lines[0]
	newLine := func(orderID string) {
		g.Add("OrderItem", edit{"OrderId": orderID, "PricebookEntryId": line.Product.PriceBookEntryID, "Quantity": 1, "UnitPrice": 100})
	}

	typed := g.Add("Order", edit{"AccountId": order.AccountID, "Pricebook2Id": line.Product.PriceBookID, "EffectiveDate": "2026-04-01", "Status": "Pending Review"})
	g.await("the typed Order's refresh", func() bool { return len(r.refreshed()) > 0 })
	assert.Equal(t, [][]string{{typed}}, r.refreshed())

	for _, change := range []func(){
		func() { newLine(typed); newLine(order.ID) }, // Only the second Order is stored.
		func() { g.Edit(edit{"Promo_Code__c": nil}, order.ID) },
		func() { g.Edit(edit{"Activation_Scheduled_At__c": "2027-01-02T01:00:00Z"}, order.ID) },
		func() { g.Edit(edit{"UnitPrice": 1}, line.ID) },
		func() { g.Delete("OrderItem", line.ID) },
		func() { require.NoError(t, g.EmitGap(string(salesforce.TopicOrders), order.ID)) },
		func() { require.NoError(t, g.EmitGap(string(salesforce.TopicOrderItems), order.Lines[1].ID)) },
	} {
		g.awaitRefresh(r, change, order.ID)
	}
	g.awaitRefresh(r, func() { g.Delete("Order", typed) }, typed)
}

func TestListenerRefreshesOnceABatch(t *testing.T) {
	g := newListenerRig(t)
	ids := []string{g.storedOrder("1").ID, g.storedOrder("2").ID}
	g.listenAndStop()
	for _, code := range []string{"A", "B", "C"} {
		g.Edit(edit{"Promo_Code__c": code}, ids[1])
		g.Edit(edit{"Description": code}, ids[0])
	}
	r := g.resume()
	g.await("a refresh", func() bool { return len(r.refreshed()) > 0 })
	assert.Equal(t, [][]string{ids}, r.refreshed())
}

func TestListenerReconcilesWhenAnyOrderMayHaveChanged(t *testing.T) {
	g := newListenerRig(t)
	r := g.listen()
	for _, topic := range []salesforce.Topic{salesforce.TopicOrders, salesforce.TopicOrderItems} {
		g.awaitReconcile(r, func() error { return g.EmitOverflow(string(topic)) })
		g.awaitReconcile(r, func() error { return g.EmitUndecodable(string(topic)) })
	}
	g.awaitReconcile(r, func() error { return g.EmitGap(string(salesforce.TopicOrders), "801*") })
	assert.Empty(t, r.refreshed())
}

func TestListenerClearsTheCatalogWhenAProductMayHaveChanged(t *testing.T) {
	g := newListenerRig(t)
	product := g.storedOrder("k").Lines[0].Product.ID
	var clears atomic.Int32
	defer g.store.OnNotice(db.CatalogTopic, func() { clears.Add(1) })()
	g.listen()
	require.Positive(t, clears.Load(), "a stream with no replay id may have missed a change")

	for _, change := range []func() error{
		func() error { return g.Update(edit{"Name": "Renamed"}, product) },
		func() error { return g.EmitOverflow(string(salesforce.TopicProducts)) },
	} {
		before := clears.Load()
		require.NoError(t, change())
		g.await("a notice", func() bool { return clears.Load() > before })
	}
}

func TestListenerProvisionsWhileRefreshWaitsOutAnOutage(t *testing.T) {
	g := newListenerRig(t)
	order := g.storedOrder("k")
	r := g.listen()
	var failures atomic.Int32
	r.obstruct(func(_ context.Context, call string) error {
		if call != "refresh" {
			return nil
		}
		failures.Add(1)
		return &upstream.Error{Kind: upstream.Unavailable}
	})
	g.Fault(sim.Fault{System: sim.Salesforce, Mode: sim.Down})
	g.Edit(edit{"Status": "Cancelled"}, order.ID)
	g.await("more tries than any other error gets", func() bool { return failures.Load() > refreshAttempts })

	g.request(numberedOrder(1))
	g.awaitRequest(r, numberedOrder(1))
	g.awaitRefresh(r, func() { r.obstruct(nil) }, order.ID)
}

func TestListenerLeavesARefreshThatKeepsFailingToReconcile(t *testing.T) {
	g := newListenerRig(t)
	first, second := g.storedOrder("1"), g.storedOrder("2")
	r := g.listen()
	r.obstruct(func(context.Context, string) error { return errors.New("this order cannot be stored") })
	g.awaitReconcile(r, func() error { return g.Update(edit{"Status": "Cancelled"}, first.ID) })

	r.obstruct(nil)
	g.awaitRefresh(r, func() { g.Edit(edit{"Status": "Cancelled"}, second.ID) }, second.ID)
}
