package pubsub

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hamba/avro/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/fuzztest"
	"github.com/kaitsu/kaitsu/internal/salesforce/eventbusv1"
)

// orderSchema has, by position: 0 the header, 1 Status, 2 BillingAddress, 3 ShippingAddress,
// 4 CreatedDate, 5 TotalAmount, then Extra6__c to Extra79__c, to pass 64 bits.
func orderSchema(t testing.TB) *avro.RecordSchema {
	t.Helper()
	var extras strings.Builder
	for i := 6; i < 80; i++ {
		fmt.Fprintf(&extras, `,{"name":"Extra%d__c","type":["null","string"],"default":null}`, i)
	}
	schema, err := parseSchema(`{"type":"record","name":"OrderChangeEvent","namespace":"com.sforce.eventbus","fields":[
		{"name":"ChangeEventHeader","type":{"type":"record","name":"ChangeEventHeader","fields":[
			{"name":"entityName","type":"string"},
			{"name":"recordIds","type":{"type":"array","items":"string"}},
			{"name":"changeType","type":{"type":"enum","name":"ChangeType","symbols":["CREATE","UPDATE","GAP_OVERFLOW"]}},
			{"name":"commitTimestamp","type":"long"},
			{"name":"nulledFields","type":{"type":"array","items":"string"}},
			{"name":"diffFields","type":{"type":"array","items":"string"}},
			{"name":"changedFields","type":{"type":"array","items":"string"}}]}},
		{"name":"Status","type":["null","string"],"default":null},
		{"name":"BillingAddress","type":["null",{"type":"record","name":"Address","fields":[
			{"name":"Street","type":["null","string"],"default":null},
			{"name":"City","type":["null","string"],"default":null}]}],"default":null},
		{"name":"ShippingAddress","type":["null","Address"],"default":null},
		{"name":"CreatedDate","type":["null","long"],"default":null},
		{"name":"TotalAmount","type":["null","double"],"default":null}` + extras.String() + `]}`)
	require.NoError(t, err)
	return schema
}

func approval(t testing.TB, schema *avro.RecordSchema) []byte {
	t.Helper()
	payload, err := avro.Marshal(schema, map[string]any{
		headerField: map[string]any{
			"entityName": "Order", "recordIds": []string{"801A", "801B"}, "changeType": "UPDATE", "commitTimestamp": int64(1775001600123),
			"nulledFields": []string{"3-0x01"}, "diffFields": []string{}, "changedFields": []string{"0x22", "2-0x02"},
		},
		"Status":         "Approved",
		"BillingAddress": map[string]any{"com.sforce.eventbus.Address": map[string]any{"City": "千代田区"}},
		"CreatedDate":    int64(1),
		"TotalAmount":    4800.0,
	})
	require.NoError(t, err)
	return payload
}

func TestChangeEventIsDecoded(t *testing.T) {
	t.Parallel()
	schema := orderSchema(t)
	event, err := decodeEvent(schema, approval(t, schema))
	require.NoError(t, err)
	assert.Equal(t, "Approved", event.Text("STATUS"))
	assert.Equal(t, time.UnixMilli(1775001600123).UTC(), event.RaisedAt, "the commit's time, not the record's CreatedDate")
	assert.Equal(t, &Change{
		Type:      Update,
		RecordIDs: []string{"801A", "801B"},
		Fields:    []string{"BillingAddress.City", "ShippingAddress.Street", "Status", "TotalAmount"},
	}, event.Change)
}

func TestPayloadOfTheWrongLengthIsRefused(t *testing.T) {
	t.Parallel()
	schema := orderSchema(t)
	payload := approval(t, schema)
	for length := range payload {
		_, err := decodeEvent(schema, payload[:length])
		require.ErrorIs(t, err, errPayload, "cut to %d bytes", length)
	}
	_, err := decodeEvent(schema, append(payload, 0))
	assert.ErrorIs(t, err, errPayload)
}

func TestOverflowAndWildcardsNameNoRecord(t *testing.T) {
	t.Parallel()
	assert.True(t, Change{Type: overflow, RecordIDs: []string{"000000000000000AAA"}}.Sweeping())
	assert.True(t, Change{Type: Update, RecordIDs: []string{"801*"}}.Sweeping())
	assert.False(t, Change{Type: GapCreate, RecordIDs: []string{"801A"}}.Sweeping())
}

func TestBitmapsNameTheFieldsThatTheyMark(t *testing.T) {
	t.Parallel()
	schema := orderSchema(t)
	random := rand.New(rand.NewPCG(4, 4))
	for range 200 {
		var want []string
		bits := new(big.Int)
		for n, field := range schema.Fields() {
			if random.IntN(8) == 0 {
				bits.SetBit(bits, n, 1)
				want = append(want, field.Name())
			}
		}
		got, err := fieldNames(schema, []string{fmt.Sprintf("0x00%X", bits.Bytes())})
		require.NoError(t, err)
		require.ElementsMatch(t, want, got)
	}
}

var badBitmaps = []string{"", "Status", "0x", "0xZZ", "-0x01", "1-0x01", "2-0x04", "80-0x01", "0x0100000000000000000000"}

func TestBitmapThatDoesNotFitIsRefused(t *testing.T) {
	t.Parallel()
	schema := orderSchema(t)
	for _, bitmap := range badBitmaps {
		_, err := fieldNames(schema, []string{bitmap})
		assert.ErrorIs(t, err, errBitmap, bitmap)
	}
}

func FuzzBitmap(f *testing.F) {
	fuzztest.Add(f, append([]string{"0x400000", "2-0x02", "3-0x03", "0xffffffffffffffffffff"}, badBitmaps...)...)
	schema := orderSchema(f)
	f.Fuzz(func(t *testing.T, bitmap string) {
		names, err := fieldNames(schema, []string{bitmap})
		if err != nil {
			require.Empty(t, names)
			return
		}
		for _, name := range names {
			field, _, _ := strings.Cut(name, ".")
			require.True(t, slices.ContainsFunc(schema.Fields(), func(f *avro.Field) bool { return f.Name() == field }), name)
		}
		again, err := fieldNames(schema, []string{strings.ToUpper(bitmap), strings.ToLower(bitmap)})
		require.NoError(t, err)
		require.Equal(t, names, again)
	})
}

func FuzzPayload(f *testing.F) {
	schema := orderSchema(f)
	fuzztest.Add(f, approval(f, schema), []byte("\xff\xff\xff\xff\xff\xff\xff\xff\x7f"), []byte("\x00\xfe\xff\xff\xff\x0f"))
	f.Fuzz(func(t *testing.T, payload []byte) {
		event, err := decodeEvent(schema, payload)
		require.Equal(t, err == nil, event.Change != nil)
	})
}

func TestResumePointNeverSplitsEventsThatShareAReplayID(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		ids     string
		pending int32
		want    string
	}{
		"a keep-alive":                      {"", 100, "z"},
		"credit is left":                    {"abb", 97, "b"},
		"credit ran out":                    {"abb", 0, "a"},
		"credit ran out inside a single id": {"bbb", 0, ""},
	} {
		response := &eventbusv1.FetchResponse{LatestReplayId: []byte("z"), PendingNumRequested: c.pending}
		for _, id := range []byte(c.ids) {
			response.Events = append(response.Events, &eventbusv1.ConsumerEvent{ReplayId: []byte{id}})
		}
		assert.Equal(t, c.want, string(resumeAfter(response)), name)
	}
}
