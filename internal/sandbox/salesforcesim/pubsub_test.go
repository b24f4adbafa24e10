package salesforcesim_test

import (
	"fmt"
	"math/big"
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/hamba/avro/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/salesforce/eventbusv1"
	"github.com/kaitsu/kaitsu/internal/sandbox/salesforcesim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

const (
	provisionTopic = salesforcesim.TopicProvision
	orderTopic     = salesforcesim.TopicOrder
)

func (r received) position(field string) int {
	return slices.IndexFunc(r.schema.Fields(), func(f *avro.Field) bool { return f.Name() == field })
}

func (r received) bitmap(fields ...string) string {
	var bits big.Int
	for _, field := range fields {
		bits.SetBit(&bits, r.position(field), 1)
	}
	return fmt.Sprintf("0x%X", bits.Bytes())
}

func (o *org) approvedOrder(customer string) string {
	return o.create("Order", with(o.order(customer), "Status", "Approved"))
}

func TestFlowFiresOnlyWhenStatusBecomesApproved(t *testing.T) {
	t.Parallel()
	o := start(t, salesforcesim.Config{})
	id := o.create("Order", o.order("C-1001"))
	for _, status := range []string{"Approved", "Approved", "Reactivate", "Cancelled"} {
		o.update(values{"Status": status}, id)
	}
	retry := o.call(http.MethodPost, api+"/sobjects/OrderProvisionRequested__e", values{"OrderId__c": id, "IdemKey__c": "retry"})
	assert.Equal(t, http.StatusCreated, retry.status)

	s := o.connect().subscribe(provisionTopic, nil)
	for _, key := range []any{nil, nil, "retry"} {
		event := s.next()
		assert.Equal(t, id, event.fields["OrderId__c"])
		assert.Equal(t, key, event.fields["IdemKey__c"])
	}
	s.expectIdle()
}

func TestFlowAndChangeEventsCanBeOff(t *testing.T) {
	t.Parallel()
	o := start(t, salesforcesim.Config{NoFlow: true, NoChangeEvents: true})
	o.approvedOrder("C-1001")
	c := o.connect()
	c.subscribe(provisionTopic, nil).expectIdle()
	assert.Equal(t, "NotFound topic.not.found", c.subscribe(orderTopic, nil).end())
}

func TestChangeEventsCarryOnlyWhatChanged(t *testing.T) {
	t.Parallel()
	o := start(t, salesforcesim.Config{})
	id := o.create("Order", with(o.order("C-1001"), "BillingCity", "Chiyoda"))
	o.update(values{"Status": "Approved", "BillingCity": nil}, id)
	s := o.connect().subscribe(orderTopic, nil)

	created := s.next()
	assert.Equal(t, "CREATE", created.header()["changeType"])
	assert.Empty(t, created.header()["changedFields"])
	assert.EqualValues(t, time.Date(2026, 4, 1, 0, 0, 0, 0, time.UTC).UnixMilli(), created.fields["EffectiveDate"])
	assert.Contains(t, fmt.Sprint(created.fields["BillingAddress"]), "City:Chiyoda")

	updated := s.next()
	city := fmt.Sprintf("%d-0x02", updated.position("BillingAddress"))
	assert.Equal(t, []any{updated.bitmap("Status", "LastModifiedDate"), city}, updated.header()["changedFields"])
	assert.Equal(t, []any{city}, updated.header()["nulledFields"])
	assert.Equal(t, "Approved", updated.fields["Status"])
	assert.Nil(t, updated.fields["AccountId"])
	assert.Nil(t, updated.fields["BillingAddress"])
}

func TestIdenticalChangesMerge(t *testing.T) {
	t.Parallel()
	o := start(t, salesforcesim.Config{})
	order := o.create("Order", o.order("C-1001"))
	first, second := o.create("OrderItem", o.item(order)), o.create("OrderItem", o.item(order))
	s := o.connect().fetch(&eventbusv1.FetchRequest{TopicName: "/data/ChangeEvents", NumRequested: 10})
	s.expectIdle()

	o.update(values{"WHMCS_Service_ID__c": "7"}, first, second)
	merged := s.next()
	assert.Equal(t, []any{first, second}, merged.header()["recordIds"])
	assert.Nil(t, merged.fields["OrderId"])
	s.expectIdle()
}

func TestCreditAndReplay(t *testing.T) {
	t.Parallel()
	o := start(t, salesforcesim.Config{})
	ids := []string{o.approvedOrder("C-1001"), o.approvedOrder("C-1002"), o.approvedOrder("C-1003")}
	c := o.connect()

	s := c.fetch(&eventbusv1.FetchRequest{TopicName: provisionTopic, ReplayPreset: eventbusv1.ReplayPreset_EARLIEST, NumRequested: 1})
	first := s.response()
	require.Len(t, first.GetEvents(), 1)
	assert.Zero(t, first.GetPendingNumRequested())
	require.NoError(t, s.stream.Send(&eventbusv1.FetchRequest{NumRequested: 500}))
	assert.EqualValues(t, 98, s.response().GetPendingNumRequested())

	for _, length := range []int{10, 8} {
		assert.Equal(t, ids[1], c.subscribe(provisionTopic, first.GetLatestReplayId()[:length]).next().fields["OrderId__c"])
	}
	c.subscribe(provisionTopic, s.response().GetLatestReplayId()).expectIdle()

	require.NoError(t, s.stream.Send(&eventbusv1.FetchRequest{TopicName: orderTopic, NumRequested: 1}))
	assert.Equal(t, "InvalidArgument subscription.fetch.topic.mismatch", s.end())
}

func TestSubscriptionsAreRefused(t *testing.T) {
	t.Parallel()
	o := start(t, salesforcesim.Config{})
	c := o.connect()
	assert.Equal(t, "InvalidArgument subscription.fetch.replayid.corrupted", c.subscribe(orderTopic, []byte("12345678")).end())
	assert.Equal(t, "InvalidArgument subscription.fetch.replayid.validation.failed", c.subscribe(orderTopic, []byte{}).end())
	assert.Equal(t, "InvalidArgument subscription.fetch.requested.events.invalid", c.fetch(&eventbusv1.FetchRequest{TopicName: orderTopic}).end())
	assert.Equal(t, "NotFound topic.not.found", c.subscribe("/data/orderchangeevent", nil).end())
	assert.Equal(t, "PermissionDenied topic.meta.permission", c.subscribe("OrderChangeEvent", nil).end())
	o.token = "forged"
	assert.Equal(t, "Unauthenticated service.auth.error", c.subscribe(orderTopic, nil).end())
	o.token = ""
	assert.Equal(t, "Unauthenticated service.auth.headers.invalid", c.subscribe(orderTopic, nil).end())
}

func TestEventsAreLostOrDoubled(t *testing.T) {
	t.Parallel()
	o := start(t, salesforcesim.Config{})
	o.fault(sim.Fault{System: sim.PubSub, Mode: sim.Drop, Match: provisionTopic + " C-1001"})
	o.fault(sim.Fault{System: sim.PubSub, Mode: sim.Duplicate, Match: "C-1002"})
	lost, doubled := o.approvedOrder("C-1001"), o.approvedOrder("C-1002")
	o.board.Clear("")

	c := o.connect()
	s := c.subscribe(provisionTopic, nil)
	once, twice := s.next(), s.next()
	assert.Equal(t, doubled, once.fields["OrderId__c"])
	assert.Equal(t, once.GetEvent().GetId(), twice.GetEvent().GetId())
	s.expectIdle()
	assert.Equal(t, []any{lost}, c.subscribe(orderTopic, nil).next().header()["recordIds"])
}

func TestFaultsStrikeOpenStreams(t *testing.T) {
	t.Parallel()
	o := start(t, salesforcesim.Config{})
	c := o.connect()
	strike := func(mode sim.Mode) { o.fault(sim.Fault{System: sim.PubSub, Mode: mode, Count: 1}) }

	s := c.subscribe(orderTopic, nil)
	position := s.response().GetLatestReplayId()
	strike(sim.Down)
	assert.Equal(t, "Unavailable service.unavailable", s.end())

	strike(sim.ExpireReplay)
	assert.Equal(t, "InvalidArgument subscription.fetch.replayid.corrupted", c.subscribe(orderTopic, position).end())

	s = c.subscribe(orderTopic, position)
	s.expectIdle()
	strike(sim.ExpireToken)
	assert.Equal(t, "Unauthenticated service.auth.error", s.end())
	assert.Equal(t, "INVALID_SESSION_ID", errorCode(t, o.soql("SELECT Id FROM Order")))
}

func TestASilentStreamNeverRecovers(t *testing.T) {
	t.Parallel()
	o := start(t, salesforcesim.Config{})
	o.fault(sim.Fault{System: sim.PubSub, Mode: sim.Silent, Count: 1})
	c := o.connect()
	silent, heard := c.subscribe(provisionTopic, nil), make(chan struct{})
	go func() {
		defer close(heard)
		_, _ = silent.stream.Recv()
	}()
	require.Eventually(t, func() bool { return len(o.board.Faults()) == 0 }, time.Minute, time.Millisecond)

	id := o.approvedOrder("C-1001")
	fresh := c.subscribe(provisionTopic, nil)
	assert.Equal(t, id, fresh.next().fields["OrderId__c"])
	fresh.expectIdle()
	select {
	case <-heard:
		t.Error("the silent stream spoke or ended")
	default:
	}
}

func TestMishaps(t *testing.T) {
	t.Parallel()
	o := start(t, salesforcesim.Config{})
	id := o.create("Order", o.order("C-1001"))
	require.NoError(t, o.EmitGap(orderTopic, id))
	require.NoError(t, o.EmitOverflow(orderTopic))
	require.NoError(t, o.EmitUndecodable(orderTopic))
	require.NoError(t, o.ChangeSchema(orderTopic))
	o.update(values{"Status": "Rejected"}, id)

	c := o.connect()
	s := c.subscribe(orderTopic, nil)
	created, gap, overflow, garbage, updated := s.next(), s.next(), s.next(), s.nextRaw(), s.next()
	assert.Equal(t, "GAP_UPDATE", gap.header()["changeType"])
	assert.Equal(t, []any{"000000000000000AAA"}, overflow.header()["recordIds"])
	// avro.Unmarshal would hide that it ran out of input.
	reader := avro.NewReader(nil, 0).Reset(garbage.GetEvent().GetPayload())
	reader.ReadVal(created.schema, &map[string]any{})
	assert.Error(t, reader.Error)
	assert.Equal(t, created.position("Status")+1, updated.position("Status"))
	assert.Equal(t, "Rejected", updated.fields["Status"])

	require.NoError(t, o.FailNextGetSchema())
	_, err := c.GetSchema(c.context(), &eventbusv1.SchemaRequest{SchemaId: gap.GetEvent().GetSchemaId()})
	assert.ErrorContains(t, err, "Unavailable")
	c.schema(gap.GetEvent().GetSchemaId())
}

func TestPublishChecksEachPayload(t *testing.T) {
	t.Parallel()
	c := start(t, salesforcesim.Config{}).connect()
	topic, err := c.GetTopic(c.context(), &eventbusv1.TopicRequest{TopicName: provisionTopic})
	require.NoError(t, err)
	payload, err := avro.Marshal(c.schema(topic.GetSchemaId()), map[string]any{"CreatedDate": int64(1), "CreatedById": "005", "OrderId__c": "801"})
	require.NoError(t, err)

	published, err := c.Publish(c.context(), &eventbusv1.PublishRequest{TopicName: provisionTopic, Events: []*eventbusv1.ProducerEvent{
		{SchemaId: topic.GetSchemaId(), Payload: payload[:3]}, {SchemaId: topic.GetSchemaId(), Payload: payload},
	}})
	require.NoError(t, err)
	assert.NotNil(t, published.GetResults()[0].GetError())
	assert.Equal(t, published.GetResults()[1].GetReplayId(), c.subscribe(provisionTopic, nil).next().GetReplayId())
}
