package e2e

import (
	"bufio"
	"encoding/json"
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
)

// eventReader reads an order's events as a browser does.
type eventReader struct {
	t      *testing.T
	lines  *bufio.Scanner
	hangUp func() error
	lastID int
}

func readEvents(t *testing.T, c *harness.Customer, url string, lastID int) *eventReader {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, url, nil)
	require.NoError(t, err)
	request.Header.Set("Authorization", "Bearer "+c.AccessToken())
	if lastID > 0 {
		request.Header.Set("Last-Event-ID", strconv.Itoa(lastID))
	}
	response, err := (&http.Client{Timeout: harness.Patience}).Do(request)
	require.NoError(t, err)
	t.Cleanup(func() { _ = response.Body.Close() })
	require.Equal(t, http.StatusOK, response.StatusCode)
	require.Equal(t, "text/event-stream", response.Header.Get("Content-Type"))
	return &eventReader{t: t, lines: bufio.NewScanner(response.Body), hangUp: response.Body.Close, lastID: lastID}
}

// skipTo returns the rest of the next line that begins with prefix.
func (r *eventReader) skipTo(prefix string) string {
	r.t.Helper()
	for r.lines.Scan() {
		if rest, found := strings.CutPrefix(r.lines.Text(), prefix); found {
			return rest
		}
	}
	require.FailNow(r.t, "the stream ended", "before %q: %v", prefix, r.lines.Err())
	return ""
}

// until reads events, none missed or repeated, up to one with the status. It returns each status that they passed.
func (r *eventReader) until(status apiclient.OrderStatus) (passed []apiclient.OrderStatus) {
	r.t.Helper()
	for order := (apiclient.Order{}); order.Status != status; {
		id, err := strconv.Atoi(r.skipTo("id: "))
		require.NoError(r.t, err)
		if r.lastID > 0 {
			require.Equal(r.t, r.lastID+1, id)
		}
		r.lastID = id
		before := order.Status
		require.NoError(r.t, json.Unmarshal([]byte(r.skipTo("data: ")), &order))
		if order.Status != before {
			passed = append(passed, order.Status)
		}
	}
	return passed
}

func TestAStreamFollowsAnOrderThatAnotherProcessFulfils(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{})
	replica := s.Serve(map[string]string{"KAITSU_STREAM_KEEPALIVE": "100ms"}, "--only", "api")
	c := s.Customer()
	id := c.Place(drive.PhysicalSIM())
	path := "/api/orders/" + id + "/events"
	s.Prospect().SignUp().Get(replica.App+path).Refused(http.StatusNotFound, "NOT_FOUND")

	idle, live := readEvents(t, c, replica.App+path, 0), readEvents(t, c, replica.App+path, 0)
	live.until(apiclient.OrderStatusPendingReview)
	live.skipTo(": keep-alive")
	s.Approve(id)
	live.until(apiclient.OrderStatusFailed)

	// The rest happens while this reader is away, and it comes back through the other process.
	require.NoError(t, live.hangUp())
	s.Edit(id, drive.Fields{"SIM_Product_Number__c": c.CardNumber, "Status": drive.Reactivate})
	c.Await(id, apiclient.OrderStatusActivated)
	assert.Contains(t, readEvents(t, c, s.App+path, live.lastID).until(apiclient.OrderStatusActivated), apiclient.OrderStatusActivating)

	assert.Equal(t, []apiclient.OrderStatus{"Pending Review", "Failed", "Activating", "Activated"}, idle.until(apiclient.OrderStatusActivated))
	assert.Zero(t, replica.Interrupt().Code, "an open stream does not hold up a shutdown")
}
