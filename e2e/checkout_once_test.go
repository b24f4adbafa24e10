package e2e

import (
	"errors"
	"net/http"
	"os"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/api/common/v1"
	"go.temporal.io/api/serviceerror"
	"go.temporal.io/api/workflowservice/v1"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

func TestFiftySimultaneousRepeatsMakeOneOrder(t *testing.T) {
	t.Parallel()
	for name, key := range map[string]string{"with a key": "the same key", "with no key": ""} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := harness.Shared(t).Customer()
			// An Internet order is the hard case: the first one makes the others fail their checks.
			cart := drive.Cart(drive.Internet())

			replies := harness.Together(t, 50, func(int) (harness.Reply, error) {
				return c.Try(harness.Request{Method: http.MethodPost, Path: "/orders", Body: cart, Header: []string{"Idempotency-Key", key}})
			})

			id := placedID(placeUnder(c, key, cart))
			for _, reply := range replies {
				if reply.Status == http.StatusAccepted {
					reply = c.Get("/requests/" + harness.Decode[apiclient.Progress](reply).RequestID)
					assert.Equal(t, id, harness.Decode[apiclient.Progress](reply).SFOrderID)
				} else {
					assert.Equal(t, id, placedID(reply))
				}
			}
			assert.Equal(t, id, harness.Only(t, c.SalesforceOrders()).ID)
		})
	}
}

func TestAKeyBelongsToOneCustomerAndOneBody(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c, neighbour := s.Customer(), s.Customer()
	first := placedID(placeUnder(c, "1", `{"notes":"hello","items":[{"sku":"VPN-USA"}]}`))

	assert.Equal(t, first, placedID(placeUnder(c, "1", `{ "items": [ {"sku": "VPN-USA"} ], "notes": "hello" }`)))
	for _, other := range []string{`{"items":[{"sku":"VPN-UK"}]}`, `{"notes":"hello","items":[{"sku":"VPN-USA","price":1}]}`} {
		placeUnder(c, "1", other).Refused(http.StatusUnprocessableEntity, "IDEMPOTENCY_KEY_REUSED")
	}
	assert.NotEqual(t, first, placedID(placeUnder(c, "2", `{"notes":"hello","items":[{"sku":"VPN-USA"}]}`)))
	assert.NotEqual(t, first, placedID(placeUnder(neighbour, "1", `{"notes":"hello","items":[{"sku":"VPN-USA"}]}`)))
	assert.Len(t, c.SalesforceOrders(), 2)
}

func TestCheckoutInAnOutage(t *testing.T) {
	t.Parallel()
	for name, outage := range map[string]struct {
		fault sim.Fault
		item  apiclient.CartItem
	}{
		"WHMCS is down":                      {sim.Fault{System: sim.WHMCS, Mode: sim.Down}, drive.VPN()},
		"WHMCS hangs":                        {sim.Fault{System: sim.WHMCS, Mode: sim.HoldBefore}, drive.VPN()},
		"Salesforce hangs":                   {sim.Fault{System: sim.Salesforce, Mode: sim.HoldBefore}, drive.Internet()},
		"Salesforce cannot tell eligibility": {sim.Fault{System: sim.Salesforce, Op: "query:Account", Mode: sim.Down}, drive.Internet()},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := harness.Shared(t).Customer()
			c.Break(outage.fault)

			refused := placeUnder(c, "key", drive.Cart(outage.item))
			refused.Refused(http.StatusServiceUnavailable, "TRY_AGAIN_LATER")
			assert.NotEmpty(t, refused.Header.Get("Retry-After"))
			assertNothingOrdered(t, c)

			c.Mend()
			placeUnder(c, "key", drive.Cart(drive.Internet(), drive.VPN())).Expect(http.StatusCreated)
		})
	}
}

func TestACheckoutWhoseWriteToSalesforceHangsFinishesByItself(t *testing.T) {
	t.Parallel()
	for _, mode := range []sim.Mode{sim.HoldBefore, sim.HoldAfter} {
		t.Run(string(mode), func(t *testing.T) {
			t.Parallel()
			s := harness.Shared(t)
			c, cart := s.Customer(), drive.Cart(drive.VPN())
			c.Break(sim.Fault{System: sim.Salesforce, Op: "create:Order", Mode: mode})

			reply := c.Do(http.MethodPost, "/orders", cart, "Idempotency-Key", "key")
			c.AwaitFault(mode)
			c.Mend()

			// Kaitsu may find what a hung write made before the API's wait is over.
			if mode == sim.HoldBefore || reply.Status != http.StatusCreated {
				s.AwaitWorkflow("order-" + harness.Decode[apiclient.Progress](reply.Expect(http.StatusAccepted)).RequestID)
			}
			assert.Equal(t, harness.Only(t, c.SalesforceOrders()).ID, placedID(placeUnder(c, "key", cart)))
		})
	}
}

func TestASlowCheckoutFinishesAndIsRememberedBeyondItsHistory(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Customer()
	cart := drive.Cart(drive.VPN())
	c.Break(sim.Fault{System: sim.Salesforce, Op: "write", Mode: sim.Down})

	slow := harness.Decode[apiclient.Progress](c.Do(http.MethodPost, "/orders", cart, "Idempotency-Key", "key").Expect(http.StatusAccepted))
	progress := func() apiclient.Progress {
		return harness.Decode[apiclient.Progress](c.Get("/requests/" + slow.RequestID).Expect(http.StatusOK))
	}
	waiting := harness.Await(t, progress, func(p apiclient.Progress) bool { return p.Step != "" })
	assert.Equal(t, apiclient.ProgressStatusInProgress, waiting.Status)

	c.Mend()
	workflowID := "order-" + slow.RequestID
	s.AwaitWorkflow(workflowID)
	id := harness.Only(t, c.SalesforceOrders()).ID

	temporal, namespace, run := s.Temporal(), s.Env["TEMPORAL_NAMESPACE"], &common.WorkflowExecution{WorkflowId: workflowID}
	_, err := temporal.WorkflowService().DeleteWorkflowExecution(t.Context(), &workflowservice.DeleteWorkflowExecutionRequest{
		Namespace: namespace, WorkflowExecution: run,
	})
	require.NoError(t, err)
	harness.Await(t, func() bool {
		_, err := temporal.WorkflowService().DescribeWorkflowExecution(t.Context(), &workflowservice.DescribeWorkflowExecutionRequest{
			Namespace: namespace, Execution: run,
		})
		return errors.As(err, new(*serviceerror.NotFound))
	}, func(gone bool) bool { return gone })

	assert.Equal(t, id, placedID(placeUnder(c, "key", cart)))
	assert.Equal(t, id, progress().SFOrderID)
	assert.Len(t, c.SalesforceOrders(), 1)
}

func TestACartIsCreatedAllOrNothing(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{Settings: map[string]string{"SF_EVENTS_ENABLED": "false", "SF_LINK_OPPORTUNITY": "true"}})
	c := s.Customer()
	cart := drive.Cart(drive.Internet(), drive.VPN())
	c.Post("/orders/quote", cart).Expect(http.StatusOK)
	// The cached catalog still has the fee, so only Salesforce can refuse the cart's last line.
	offerFee := func(active bool) {
		require.NoError(t, s.Salesforce.Update(t.Context(), "PricebookEntry", priceBookEntryOf(t, s, "VPN-ACTIVATION").ID, drive.Fields{"IsActive": active}))
	}
	offerFee(false)

	refused := placeUnder(c, "key", cart)
	refused.Refused(http.StatusBadGateway, "REQUEST_FAILED")
	assert.NotContains(t, string(refused.Body), "FIELD_INTEGRITY_EXCEPTION")
	assertNothingOrdered(t, c)
	stopped := harness.Await(t, func() [][]byte {
		log, err := os.ReadFile(s.System.LogFile())
		require.NoError(t, err)
		return regexp.MustCompile(`"requestId":"([\w-]+)".*SALESFORCE_REJECTED`).FindSubmatch(log)
	}, func(found [][]byte) bool { return found != nil })
	shown := s.Run("orders", "show", string(stopped[1]), "--json")
	assert.Regexp(t, "FIELD_INTEGRITY_EXCEPTION.*row 4.*inactive", shown, "operators are told the culprit, not the parts rolled back with it")

	offerFee(true)
	opportunity, err := s.Salesforce.Create(t.Context(), "Opportunity",
		drive.Fields{"AccountId": c.ID, "Name": "Home line", "StageName": "Prospecting", "CloseDate": "2099-01-01"})
	require.NoError(t, err)
	assertOrderFields(t, s, placedID(placeUnder(c, "key", cart)), drive.Fields{"OpportunityId": opportunity})
	assert.Len(t, c.SalesforceOrders(), 2)
}
