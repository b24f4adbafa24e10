package salesforcesim_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sandbox/salesforcesim"
)

func post(reference, path string, body values) values {
	return values{"method": "POST", "url": api + path, "referenceId": reference, "body": body}
}

// composite gives each part's status and body as one line.
func (o *org) composite(allOrNone bool, parts ...values) []string {
	o.t.Helper()
	r := o.call(http.MethodPost, api+"/composite", values{"allOrNone": allOrNone, "compositeRequest": parts})
	require.Equal(o.t, http.StatusOK, r.status, r.body)
	var lines []string
	for _, part := range decode[struct {
		CompositeResponse []struct {
			Body           json.RawMessage
			HTTPStatusCode int
		}
	}](o.t, r).CompositeResponse {
		lines = append(lines, fmt.Sprintf("%d %s", part.HTTPStatusCode, part.Body))
	}
	return lines
}

func TestCompositeLinksItsParts(t *testing.T) {
	t.Parallel()
	o := start(t, salesforcesim.Config{})
	parts := o.composite(true,
		post("order", "/sobjects/Order", o.order("C-1001")),
		post("lines", "/composite/sobjects", values{"records": []values{o.item("@{order.id}")}}),
		values{"method": "GET", "url": api + "/sobjects/OrderItem/@{lines[0].id}?fields=TotalPrice", "referenceId": "read"},
	)
	assert.Regexp(t, `^200 .*"TotalPrice":5000.0`, parts[2])
}

func TestRolledBackCollectionStillShowsSuccess(t *testing.T) {
	t.Parallel()
	o := start(t, salesforcesim.Config{})
	good := o.item("@{order.id}")
	parts := o.composite(true,
		post("order", "/sobjects/Order", with(o.order("C-1001"), "Status", "Approved")),
		post("lines", "/composite/sobjects", values{"records": []values{good, with(good, "Quantity", 0)}}),
		post("later", "/sobjects/Case", values{}),
	)
	assert.Regexp(t, `^400 .*PROCESSING_HALTED`, parts[0])
	assert.Regexp(t, `^200 \[{"id":"802\w+","success":true.*"statusCode":"FIELD_INTEGRITY_EXCEPTION"`, parts[1])
	assert.Regexp(t, `^400 .*PROCESSING_HALTED`, parts[2])
	for _, object := range []string{"Order", "OrderItem", "Case"} {
		assert.Empty(t, o.column("Id", object))
	}
	o.connect().subscribe(salesforcesim.TopicProvision, nil).expectIdle()
}

func TestWithoutAllOrNoneOnlyDependantsAreSkipped(t *testing.T) {
	t.Parallel()
	o := start(t, salesforcesim.Config{})
	parts := o.composite(false,
		post("order", "/sobjects/Order", values{}),
		post("line", "/sobjects/OrderItem", o.item("@{order.id}")),
		post("kept", "/sobjects/Case", values{}),
		post("wrongCase", "/sobjects/Case", values{"Subject": "@{kept.Id}"}),
	)
	assert.Contains(t, parts[0], "REQUIRED_FIELD_MISSING")
	assert.Contains(t, parts[1], "PROCESSING_HALTED")
	assert.Contains(t, parts[3], "PROCESSING_HALTED")
	assert.Len(t, o.column("Id", "Case"), 1)
}

func TestCollectionRollsBackInnocentRows(t *testing.T) {
	t.Parallel()
	o := start(t, salesforcesim.Config{})
	good := o.item(o.create("Order", o.order("C-1001")))
	r := o.call(http.MethodPost, api+"/composite/sobjects", values{"allOrNone": true, "records": []values{good, with(good, "Quantity", nil)}})
	assert.Equal(t, http.StatusOK, r.status)
	assert.Regexp(t, "ALL_OR_NONE_OPERATION_ROLLED_BACK.*REQUIRED_FIELD_MISSING", r.body)
	assert.Equal(t, []any{0.0}, o.column("TotalAmount", "Order"))
}

func TestCompositeLimits(t *testing.T) {
	t.Parallel()
	o := start(t, salesforcesim.Config{})
	for path, limit := range map[string]int{"/sobjects/Case": 25, "/composite/sobjects": 5} {
		var parts []values
		for i := range limit + 1 {
			parts = append(parts, post(fmt.Sprint("part", i), path, values{}))
		}
		assert.Equal(t, "LIMIT_EXCEEDED", errorCode(t, o.call(http.MethodPost, api+"/composite", values{"compositeRequest": parts})))
		assert.Len(t, o.composite(true, parts[:limit]...), limit)
	}
}
