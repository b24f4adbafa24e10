package e2e

import (
	"encoding/json"
	"flag"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/sdk/client"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/attention"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

var manyOrders = flag.Int("failed-orders", 20, "how many orders fail on one cause in TestManyOrdersWithOneCause…")

// chat is a chat tool's incoming webhook.
type chat struct {
	*httptest.Server
	mu    sync.Mutex
	texts []string
}

func newChat(t *testing.T) *chat {
	c := &chat{}
	c.Server = httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		var body struct{ Text string }
		assert.NoError(t, json.NewDecoder(r.Body).Decode(&body))
		c.mu.Lock()
		defer c.mu.Unlock()
		c.texts = append(c.texts, body.Text)
	}))
	t.Cleanup(c.Close)
	return c
}

func (c *chat) about(cause ordering.Code) []string {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(c.texts), func(text string) bool { return !strings.Contains(text, ": "+string(cause)+" (") })
}

func awaitMetricLine(t *testing.T, s *harness.Sandbox, line string) {
	t.Helper()
	harness.Eventually(t, func() error {
		if !slices.Contains(strings.Split(string(s.Do(http.MethodGet, s.Ops+"/metrics", nil).Body), "\n"), line) {
			return fmt.Errorf("the metrics have no line %s", line)
		}
		return nil
	})
}

func TestManyOrdersWithOneCauseMakeAFewMessagesAndOneCommandMendsThem(t *testing.T) {
	t.Parallel()
	webhook := newChat(t)
	s := harness.Private(t, harness.Options{Settings: map[string]string{
		"KAITSU_ALERT_WEBHOOK_URL": webhook.URL + "/hook?token=sample", "KAITSU_MAIL_OPERATORS": "oncall@kaitsu.example", "KAITSU_STUCK_AFTER": "15m",
	}})
	s.Serve(nil, "--only", "api")
	c := s.Customer()
	var ids []string
	for len(ids) < *manyOrders {
		for _, placed := range c.Checkout(drive.Cart(slices.Repeat([]apiclient.CartItem{drive.VPN()}, 5)...)).Orders {
			ids = append(ids, placed.SFOrderID)
		}
	}
	require.NoError(t, s.Sim.SetPrice(t.Context(), 301, 2600))
	began := time.Now()
	for _, id := range ids {
		s.Approve(id)
	}

	const code = ordering.CodePriceMismatch
	namesEachOnce := func(texts []string) bool {
		return !slices.ContainsFunc(ids, func(id string) bool { return strings.Count(strings.Join(texts, ""), "("+id+")") != 1 })
	}
	pushed := harness.Await(t, func() []string { return webhook.about(code) }, namesEachOnce)
	assert.LessOrEqual(t, len(pushed), 1+int(time.Since(began)/(30*time.Second)), "two replicas, and at most one message in 30 s")
	harness.Await(t, func() (texts []string) {
		messages, err := s.Sim.Mail(t.Context(), "oncall@kaitsu.example")
		require.NoError(t, err)
		for _, message := range messages {
			texts = append(texts, message.Text)
		}
		return texts
	}, namesEachOnce)
	assert.Len(t, runJSON[struct{ Items []attention.Item }](t, s, "attention").Items, len(ids))
	assert.Len(t, runJSON[struct{ Orders []shownCase }](t, s, "orders", "list", "--stuck").Orders, len(ids))
	awaitMetricLine(t, s, fmt.Sprintf("kaitsu_orders_failed %d", len(ids)))
	awaitMetricLine(t, s, fmt.Sprintf("kaitsu_attention_items{cause=%q} %d", code, len(ids)))

	require.NoError(t, s.Sim.SetPrice(t.Context(), 301, 2500))
	assert.Contains(t, s.Run("orders", "retry", "--error-code", string(code), "--dry-run"), fmt.Sprintf("Would send retry to %d", len(ids)))
	assert.NotContains(t, s.Run("log"), "retry")
	assert.Contains(t, s.Run("orders", "retry", "--error-code", string(code)), fmt.Sprintf("Sent retry to %d", len(ids)))
	for _, id := range ids {
		c.Await(id, apiclient.OrderStatusActivated)
	}
	assert.Len(t, c.BillingOrders(), len(ids))
	assert.Contains(t, s.Run("attention"), "Nothing needs a person")
	assert.Equal(t, 1, s.RunWith(nil, "orders", "cancel", ids[0], ids[1]).Code)
}

func TestOperatorsAreToldWhenNothingIsWorking(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{OwnTemporal: true, Settings: map[string]string{"KAITSU_RECONCILE_INTERVAL": "5s"}, NoApp: true})
	s.Serve(nil, "--only", "api,listener")
	worker := s.Serve(nil, "--only", "worker")
	j := newJourneyIn(t, s).place(drive.VPN())
	worker.Interrupt()

	j.approve()
	s.PutRight("", ordering.CauseReconcileStopped, func() {
		s.PutRight(j.id, ordering.CauseNoWorker, func() {
			assert.Contains(t, s.Run("orders", "list", "--stuck"), j.id)
			s.Serve(nil, "--only", "worker")
		})
		s.Run("reconcile")
	})
	j.awaitStatus(apiclient.OrderStatusActivated)

	s.System.Temporal.Stop()
	s.PutRight("", ordering.CauseTemporalUnreachable, func() { require.NoError(t, s.System.Temporal.Restart(t.Context())) })
}

func TestOperatorsAreToldOfAWorkflowTaskThatKeepsFailing(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	temporal := s.Temporal()
	const id = "from-a-later-release"
	options := client.StartWorkflowOptions{ID: id, TaskQueue: "kaitsu", WorkflowTaskTimeout: time.Second}
	_, err := temporal.ExecuteWorkflow(t.Context(), options, "NoSuchWorkflow")
	require.NoError(t, err)

	s.PutRight("NoSuchWorkflow", ordering.CauseWorkflowTaskFailing, func() {
		require.NoError(t, temporal.TerminateWorkflow(t.Context(), id, "", "no worker knows it"))
	})
}

func TestOperatorsAreToldOfAVendorThatTurnsKaitsuAway(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{})
	j := newJourneyIn(t, s).place(drive.VPN())
	j.Break(sim.Fault{System: sim.WHMCS, Op: "AddOrder", Mode: sim.Forbidden})
	j.approve().s.PutRight("AddOrder", ordering.CauseVendorDeniesAccess, j.Mend)
	j.awaitActivated()

	s.Break(sim.Fault{System: sim.PubSub, Op: "subscribe", Mode: sim.Refuse})
	s.Break(sim.Fault{System: sim.PubSub, Mode: sim.Silent})
	s.PutRight("/event/OrderProvisionRequested__e", ordering.CauseTopicNotSubscribed, func() {
		awaitMetricLine(t, s, "kaitsu_listener_active 0")
		s.Mend()
	})
}

func TestOperatorsAreToldByACaseWhileMailIsDown(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{})
	s.Break(sim.Fault{System: sim.Mail, Mode: sim.Down})
	j := newJourneyIn(t, s).place(drive.PhysicalSIM()).approve()

	assert.Contains(t, harness.AwaitLen(t, j.Cases, 1)[0].Description, j.id)
	harness.Await(t, func() []drive.Case {
		cases, err := s.Salesforce.Cases(t.Context(), "WHERE Subject LIKE '%MAIL%'")
		require.NoError(t, err)
		return cases
	}, func(cases []drive.Case) bool { return len(cases) == 1 })
	s.Mend()
	j.AwaitMail("Welcome")
	s.AwaitClosed("", ordering.CauseMailNotSent)
}
