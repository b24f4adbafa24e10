package e2e

import (
	"encoding/json"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/api/common/v1"
	"go.temporal.io/api/workflowservice/v1"
	"google.golang.org/protobuf/encoding/protojson"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// shownCase is an order or a request as the commands print it with --json.
type shownCase struct {
	SfOrderID, WorkflowID, Status string
	ErrorCode, Detail, Remedy     string
	Stuck                         bool
	WHMCSOrderID, WHMCSInvoiceID  int
	HoldUps                       []struct{ Activity, Cause string }
	Writes                        []struct{ Kind, State string }
}

func runJSON[Result any](t *testing.T, s *harness.Sandbox, args ...string) (result Result) {
	t.Helper()
	output := s.Run(append(args, "--json")...)
	require.NoError(t, json.Unmarshal([]byte(output), &result), output)
	return result
}

func awaitShown(t *testing.T, s *harness.Sandbox, group, id string, wanted func(shownCase) bool) shownCase {
	t.Helper()
	return harness.Await(t, func() shownCase { return runJSON[shownCase](t, s, group, "show", id) }, wanted)
}

// awaitListed waits until a search, as typed in the Web UI, finds a workflow.
func awaitListed(t *testing.T, s *harness.Sandbox, query string) {
	t.Helper()
	temporal := s.Temporal()
	harness.Await(t, func() int64 {
		found, err := temporal.CountWorkflow(t.Context(), &workflowservice.CountWorkflowExecutionsRequest{Query: query})
		require.NoError(t, err)
		return found.GetCount()
	}, func(count int64) bool { return count > 0 })
}

// complaint runs a command that must fail, and returns what it said.
func complaint(t *testing.T, s *harness.Sandbox, args ...string) string {
	t.Helper()
	result := s.RunWith(nil, args...)
	assert.Equal(t, 1, result.Code, "kaitsu %q", args)
	assert.Empty(t, result.Stdout)
	return result.Stderr
}

func TestAnOperatorMendsAFailedOrderFromATerminal(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Customer()
	id := c.Place(drive.PhysicalSIM())
	assert.Contains(t, complaint(t, s, "orders", "cancel", id), "has no pending work")
	s.Approve(id)
	c.Await(id, apiclient.OrderStatusFailed)
	code := ordering.CodeSIMCardNumberMissing

	assert.Regexp(t, id+` +SIM +Failed +[\d-]+ [\d:]+ +`+string(code), s.Run("orders", "list", "--stuck"))
	listed := runJSON[struct{ Orders []shownCase }](t, s, "orders", "list", "--status", "failed", "--error-code", string(code), "--limit", "0").Orders
	assert.True(t, slices.ContainsFunc(listed, func(order shownCase) bool { return order.SfOrderID == id && order.Stuck }))
	assert.False(t, slices.ContainsFunc(listed, func(order shownCase) bool { return order.ErrorCode != string(code) }))
	shown := s.Run("orders", "show", id[:15])
	for _, words := range []string{string(code), s.SalesforceOrder(id).ErrorMessage, code.Remedy(), "fulfill-" + id} {
		assert.Contains(t, shown, words)
	}
	assert.Contains(t, complaint(t, s, "orders", "resolve", id, "--happened"), "nothing to resolve")

	s.PutRight(id, ordering.CodeSIMCardNumberMissing, func() {
		s.Edit(id, drive.Fields{"SIM_Product_Number__c": c.CardNumber})
		assert.Contains(t, s.Run("orders", "retry", id), "Sent retry to fulfill-"+id)
	})

	order := c.Await(id, apiclient.OrderStatusActivated)
	done := runJSON[shownCase](t, s, "orders", "show", id)
	assert.Equal(t, order.WHMCSOrderID, done.WHMCSOrderID)
	assert.False(t, done.Stuck)
	assert.Empty(t, done.Remedy)
	assert.Contains(t, done.Writes, struct{ Kind, State string }{"activate-sim", "done"})
	assert.Contains(t, complaint(t, s, "orders", "retry", id), "nothing to retry")
	assert.Contains(t, complaint(t, s, "orders", "show", noSuchOrder), "no order or request")
	assert.Contains(t, complaint(t, s, "orders", "list", "--status", "Broken"), `"Awaiting Payment Method"`)
}

func TestAnOperatorSeesWhatHoldsAnOrderUpAndCancelsIt(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Customer()
	c.Break(sim.Fault{System: sim.Freebit, Op: "activate", Mode: sim.Down})
	id := c.Place(drive.ESIM(c.EID))
	s.Approve(id)
	c.AwaitFault(sim.Down)

	held := awaitShown(t, s, "orders", id, func(shown shownCase) bool { return len(shown.HoldUps) > 0 })
	assert.Equal(t, "ActivateSIM", harness.Only(t, held.HoldUps).Activity)
	assert.Contains(t, held.HoldUps[0].Cause, "503")
	impatient := map[string]string{"KAITSU_STUCK_AFTER": "1ms"}
	assert.Regexp(t, id+` +eSIM +Activating .* held up`, s.RunWith(impatient, "orders", "list", "--stuck").Stdout)

	sent := runJSON[map[string]string](t, s, "orders", "cancel", id)

	assert.Equal(t, map[string]string{"signal": "cancel", "workflowId": "fulfill-" + id}, sent)
	assert.Equal(t, "CANCELLED_BY_OPERATOR", c.Await(id, apiclient.OrderStatusCancelled).ErrorCode)
	assert.Equal(t, "Cancelled", harness.Only(t, c.BillingOrders()).Status)
	assert.NotContains(t, s.RunWith(impatient, "orders", "list", "--stuck").Stdout, id)
}

func TestAnOperatorResolvesAnOrderInDoubt(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Customer()
	c.Break(sim.Fault{System: sim.Freebit, Mode: sim.NoLookup})
	c.Break(sim.Fault{System: sim.Freebit, Op: "activate", Mode: sim.LoseReply, Count: 1})
	id := c.Place(drive.ESIM(c.EID))
	s.Approve(id)
	require.Equal(t, "OUTCOME_UNKNOWN", c.Await(id, apiclient.OrderStatusFailed).ErrorCode)

	assert.Contains(t, complaint(t, s, "orders", "resolve", id), `"happened" not set`)
	assert.Contains(t, complaint(t, s, "orders", "resolve", id, "--happened", "false"), "accepts 1 arg")
	assert.Contains(t, complaint(t, s, "orders", "resolve", id, "--happened", "--phone-number", "12"), "phoneNumber")
	s.Run("orders", "resolve", id, "--happened", "--phone-number", harness.Only(t, c.Lines()).Account)

	requireBilledOnce(t, c, c.Await(id, apiclient.OrderStatusActivated))
	assert.Len(t, c.Lines(), 1)
}

func TestAnOperatorSettlesAFlaggedSignup(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	type user struct {
		ID, Email, AccountID string
		Flagged              bool
	}
	// underAnotherAddress signs up with an Account's number and an address that it does not have.
	underAnotherAddress := func(account drive.Account) *harness.Customer {
		account.Email = drive.NewAccount().Email
		return s.Person(account).SignUp()
	}
	owner := s.Prospect()
	stranger := underAnotherAddress(owner.Account)

	assert.Regexp(t, stranger.Email+` +`+owner.CustomerNumber, s.Run("users", "list"))
	flagged := runJSON[user](t, s, "users", "show", owner.CustomerNumber)
	assert.Equal(t, user{ID: flagged.ID, Email: stranger.Email, AccountID: owner.ID, Flagged: true}, flagged)
	assert.Contains(t, harness.AwaitLen(t, owner.Cases, 1)[0].Description, "kaitsu users unlink "+flagged.ID)

	assert.Contains(t, s.Run("users", "unlink", flagged.ID), "unlinked")
	stranger.SetCard(drive.CardValid).SaveAddress().Post("/orders", drive.Cart(drive.VPN())).Refused(http.StatusConflict, "ACCOUNT_NOT_LINKED")

	// The owner, too, uses an address that Salesforce lacks, and has ordered by phone.
	customer := underAnotherAddress(owner.Account).SetCard(drive.CardValid)
	id, err := s.Salesforce.TypeOrder(t.Context(), owner.ID, nil, "VPN-USA")
	require.NoError(t, err)
	s.Approve(id)
	awaitListed(t, s, "SfOrderId = '"+id+"' AND ErrorCode = 'CUSTOMER_UNDER_REVIEW'")
	customer.Get("/orders/"+id).Refused(http.StatusNotFound, "NOT_FOUND")

	assert.Contains(t, s.Run("users", "approve", strings.ToUpper(customer.Email)), "confirmed")
	s.Run("orders", "retry", id)

	customer.Await(id, apiclient.OrderStatusActivated)
	assert.Empty(t, stranger.BillingOrders())
	assert.NotContains(t, s.Run("users", "list", "--json"), owner.CustomerNumber)
	assert.Contains(t, complaint(t, s, "users", "show", "nobody@example.com"), "no user has")
}

func TestTheCodecEndpointNeedsTheOperatorToken(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	sealed, err := s.Keys().DataConverter().ToPayloads("for operators only")
	require.NoError(t, err)
	body, err := protojson.Marshal(sealed)
	require.NoError(t, err)
	token := s.Env["KAITSU_OPS_TOKEN"]
	decode := func(url string, header ...string) harness.Reply {
		return s.Do(http.MethodPost, url+"/decode", string(body), header...)
	}

	decode(s.Ops + "/codec").Expect(http.StatusUnauthorized)
	decode(s.Ops + "/codec/not-the-token").Expect(http.StatusUnauthorized)
	decode(s.Ops+"/codec", "Authorization", "Bearer "+s.Env["SF_WEBHOOK_TOKEN"]).Expect(http.StatusUnauthorized)
	decode(s.Ops+"/codec/"+token, "Origin", s.App).Expect(http.StatusForbidden)
	assert.NotEqual(t, http.StatusOK, decode(s.App+"/codec", "Authorization", "Bearer "+token).Status, "the public port has no codec")

	for _, reply := range []harness.Reply{decode(s.Ops+"/codec", "Authorization", "Bearer "+token), decode(s.Ops+"/codec/"+token, "Origin", s.TemporalUI)} {
		var opened common.Payloads
		require.NoError(t, protojson.Unmarshal(reply.Expect(http.StatusOK).Body, &opened))
		assert.JSONEq(t, `"for operators only"`, string(harness.Only(t, opened.GetPayloads()).GetData()))
	}
}

func TestTheRunbookExplainsEveryErrorCode(t *testing.T) {
	t.Parallel()
	runbook, err := os.ReadFile(filepath.Join(harness.Root(), "docs", "runbook.md"))
	require.NoError(t, err)
	for _, code := range slices.Concat(ordering.Codes(), ordering.Causes()) {
		assert.Regexp(t, "(?m)^\\| `"+string(code)+"` \\| [^|]+ \\| [^|]+ \\|$", string(runbook), "a row with a cause and a remedy")
	}
}
