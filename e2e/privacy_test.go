package e2e

import (
	"encoding/base64"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/api/common/v1"
	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/proxy"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/log"
	"google.golang.org/protobuf/proto"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// privacyMark is in every word that the marked customer types.
const privacyMark = "zqmark"

// markedCustomer goes through every journey. Each vendor first refuses, quoting the request.
type markedCustomer struct {
	*harness.Customer
	t *testing.T
	s *harness.Sandbox
	// secrets must not even be in the database.
	secrets []string
}

func (m *markedCustomer) secret(value string) string {
	require.Greater(m.t, len(value), 5, "too short to search for")
	m.secrets = append(m.secrets, value)
	return value
}

func (m *markedCustomer) refusedOnce(system sim.System, op string) {
	m.Break(sim.Fault{System: system, Op: op, Mode: sim.Refuse, Count: 1})
}

// twice makes a request that the vendor refuses, and then again so that it works.
func (m *markedCustomer) twice(system sim.System, op string, request func() harness.Reply) harness.Reply {
	m.t.Helper()
	m.refusedOnce(system, op)
	refused := request()
	require.True(m.t, refused.Status >= http.StatusBadRequest || strings.Contains(string(refused.Body), `"Failed"`), "%s", refused)
	assert.NotContains(m.t, string(refused.Body), "Received:", "a vendor's words reached the customer")
	accepted := request()
	require.True(m.t, accepted.Status < http.StatusAccepted && !strings.Contains(string(accepted.Body), `"Failed"`), "%s", accepted)
	return accepted
}

func (m *markedCustomer) signUp() {
	form := m.SignupRequest()
	form.Company, form.Phone = "Zqmark Trading", "090"+m.secret("73951826")
	m.refusedOnce(sim.Mail, "")
	session := harness.Decode[apiclient.Session](m.twice(sim.WHMCS, "AddClient", func() harness.Reply {
		return harness.Settle(func() harness.Reply { return m.s.Do(http.MethodPost, "/auth/signup", form) })
	}))
	m.secret(session.AccessToken)
	m.secret(session.RefreshToken)
	require.NoError(m.t, m.Resume(m.t.Context(), session))
	harness.AwaitLen(m.t, m.Cases, 1)

	address := apiclient.AddressRequest{
		PostalCode: "100-0001", State: "Tokyo", Country: "JP",
		City: m.secret("Zqmark-ku"), Street: m.secret("9-9-9 Zqmark-cho"), BuildingName: m.secret("Zqmark Tower"),
	}
	m.twice(sim.WHMCS, "UpdateClient", func() harness.Reply { return m.Do(http.MethodPatch, "/me/address", address) })
	m.SetCard(drive.CardValid)
}

func (m *markedCustomer) portIn() (subscriptionPath string) {
	cart := apiclient.OrderRequest{Notes: "Zqmark says hello", Items: []apiclient.CartItem{{SKU: "SIM-VOICE-10GB", SIM: &apiclient.CartSIM{
		Type: "eSIM", EID: m.secret(m.EID), MNP: &apiclient.CartPortIn{
			ReservationNumber: m.secret("7395182640"), PhoneNumber: "0" + m.secret("8062841937"), MVNOAccountNumber: m.secret("ZQMARK5173"),
			LastNameKanji: m.secret("見本鷽"), FirstNameKanji: m.secret("試験鶇"),
			LastNameKatakana: m.secret("ミホンウソ"), FirstNameKatakana: m.secret("シケンツグミ"),
			Gender: "Female", DateOfBirth: m.secret("1971-03-17"), ExpiryDate: time.Now().AddDate(0, 0, 10).Format(time.DateOnly),
		},
	}}}}
	m.Post("/orders/quote", cart).Expect(http.StatusOK)
	m.Post("/orders", drive.Cart(drive.ESIM(m.EID+"0"))).Expect(http.StatusUnprocessableEntity)
	id := harness.Decode[apiclient.Placement](m.twice(sim.Salesforce, "create:Order", func() harness.Reply { return m.Post("/orders", cart) })).SFOrderID

	m.refusedOnce(sim.WHMCS, "AddOrder")
	m.refusedOnce(sim.Freebit, "activate")
	m.s.Approve(id)
	for _, code := range []string{"BILLING_REJECTED", "SIM_ACTIVATION_FAILED"} {
		harness.Await(m.t, func() string { return m.s.SalesforceOrder(id).ErrorCode }, func(is string) bool { return is == code })
		m.s.PressRetry(id)
	}
	m.Await(id, apiclient.OrderStatusActivated)
	services := m.Services()
	const voiceSIM = 202
	live := slices.IndexFunc(services, func(s drive.Service) bool { return s.Status == "Active" && s.ProductID == voiceSIM })
	return "/subscriptions/" + strconv.Itoa(services[live].ID)
}

func (m *markedCustomer) useSubscription(path string) {
	install := func() {
		m.secret(harness.Decode[apiclient.ESIMProfile](m.Get(path + "/esim").Expect(http.StatusOK)).ActivationCode)
		m.secret(harness.Only(m.t, m.Lines()).ICCID)
	}
	install()
	m.twice(sim.Freebit, "topup", func() harness.Reply { return m.Post(path+"/topup", `{"amount":1}`) })

	reissue := apiclient.ReissueRequest{EID: m.secret(m.NewEID()), Password: m.Password, Reason: "Zqmark lost a phone"}
	m.twice(sim.Freebit, "reissue", func() harness.Reply { return m.Post(path+"/reissue-esim", reissue) })
	install()

	month := harness.Decode[apiclient.Subscription](m.Get(path).Expect(http.StatusOK)).CancellationMonths[0]
	m.twice(sim.Salesforce, "create:Cancellation__c", func() harness.Reply {
		return m.Post(path+"/cancellation", apiclient.CancellationRequest{Month: month, Reason: "Zqmark is moving"})
	})
}

// activateCard has staff enter a physical SIM's number, and an operator resolve its line.
func (m *markedCustomer) activateCard() {
	id := m.Place(drive.PhysicalSIM())
	m.Break(sim.Fault{System: sim.Freebit, Op: "activate", Mode: sim.Refuse, Count: 1, Match: m.secret(m.CardNumber)})
	m.Break(sim.Fault{System: sim.Freebit, Mode: sim.NeverLive, Match: m.CardNumber})
	stopsWith := func(code string) {
		harness.Await(m.t, func() string { return m.Order(id).ErrorCode }, func(is string) bool { return is == code })
	}
	m.s.Edit(id, drive.Fields{"SIM_Product_Number__c": m.CardNumber, "Status": drive.Approved})
	stopsWith("SIM_ACTIVATION_FAILED")
	m.s.PressRetry(id)
	stopsWith("SIM_NOT_LIVE")

	m.s.Run("orders", "resolve", id, "--happened", "--iccid", m.secret("8981100073951826402"), "--activation-code", m.secret("LPA:1$smdp.example.com$ZQMARK-BY-PHONE"))
	assert.Equal(m.t, "****6402", m.Await(id, apiclient.OrderStatusActivated).MaskedICCID)
}

func (m *markedCustomer) resetPassword() {
	m.s.Do(http.MethodPost, "/auth/login", apiclient.LoginRequest{Email: m.Email, Password: m.secret("zqmark, a typo")}).Expect(http.StatusUnauthorized)
	m.s.Do(http.MethodPost, "/auth/forgot-password", apiclient.ForgotPasswordRequest{Email: m.Email}).Expect(http.StatusNoContent)
	token := m.secret(regexp.MustCompile(`token=(\w+)`).FindStringSubmatch(m.AwaitMail("/reset-password?token=").Text)[1])
	m.s.Do(http.MethodGet, m.s.App+"/reset-password?token="+token, nil).Expect(http.StatusOK)
	m.Password = m.secret("zqmark, the second")
	m.s.Do(http.MethodPost, "/auth/reset-password", apiclient.ResetPasswordRequest{Token: token, Password: m.Password}).Expect(http.StatusNoContent)
	require.NoError(m.t, m.LogIn(m.t.Context()))
	m.Post("/auth/change-password", apiclient.ChangePasswordRequest{CurrentPassword: m.Password, NewPassword: m.secret("zqmark, the third")}).Expect(http.StatusOK)
}

// marksIn quotes each place where text holds a mark, in any case and in the usual encodings.
func marksIn(text string, marks []string) (found []string) {
	folded := strings.ToLower(strings.ToValidUTF8(text, "?"))
	for _, mark := range marks {
		spellings := []string{mark, url.QueryEscape(mark), strings.Trim(strconv.QuoteToASCII(mark), `"`), fmt.Sprintf("%x", mark)}
		// Base64 spells a text in three ways, by where it starts.
		for skip := range 3 {
			if whole := (len(mark) - skip) / 3 * 3; whole >= 9 {
				spellings = append(spellings, base64.StdEncoding.EncodeToString([]byte(mark[skip:skip+whole])))
			}
		}
		for _, spelling := range spellings {
			if at := strings.Index(folded, strings.ToLower(spelling)); at >= 0 {
				found = append(found, folded[max(at-200, 0):min(at+100, len(folded))])
				break
			}
		}
	}
	return found
}

// storedHistories returns all that Temporal holds about every workflow, as it is stored and as the
// keys open it. It waits until the list, which lags, has each of the types.
func storedHistories(t *testing.T, s *harness.Sandbox, types ...string) (stored, opened string) {
	t.Helper()
	ctx, temporal, keys := t.Context(), s.Temporal(), s.Keys().DataConverter()
	var listed *workflowservice.ListWorkflowExecutionsResponse
	harness.Eventually(t, func() (err error) {
		listed, err = temporal.ListWorkflow(ctx, &workflowservice.ListWorkflowExecutionsRequest{PageSize: 1000})
		for _, name := range types {
			if err == nil && !strings.Contains(listed.String(), `"`+name+`"`) {
				err = fmt.Errorf("no %s is listed", name)
			}
		}
		return err
	})

	var raw, plain strings.Builder
	keep := func(message proto.Message, err error) {
		require.NoError(t, err)
		encoded, err := proto.Marshal(message)
		require.NoError(t, err)
		raw.Write(encoded)
		require.NoError(t, proxy.VisitPayloads(ctx, message, proxy.VisitPayloadsOptions{
			Visitor: func(_ *proxy.VisitPayloadsContext, payloads []*common.Payload) ([]*common.Payload, error) {
				plain.WriteString(strings.Join(keys.ToStrings(&common.Payloads{Payloads: payloads}), "\n"))
				return payloads, nil
			},
		}))
	}
	for _, run := range listed.GetExecutions() {
		id, runID := run.GetExecution().GetWorkflowId(), run.GetExecution().GetRunId()
		keep(temporal.WorkflowService().DescribeWorkflowExecution(ctx, &workflowservice.DescribeWorkflowExecutionRequest{
			Namespace: s.Env["TEMPORAL_NAMESPACE"], Execution: &common.WorkflowExecution{WorkflowId: id, RunId: runID},
		}))
		for events := temporal.GetWorkflowHistory(ctx, id, runID, false, enums.HISTORY_EVENT_FILTER_TYPE_ALL_EVENT); events.HasNext(); {
			keep(events.Next())
		}
	}
	return raw.String(), plain.String()
}

func TestPersonalDataStaysOutOfLogsMetricsTracesAndHistory(t *testing.T) {
	t.Parallel()
	s, traces := harness.Private(t, harness.Options{NoApp: true}), harness.NewCollector(t)
	replica := s.Serve(map[string]string{"KAITSU_LOG_LEVEL": "debug", "KAITSU_OTLP_ENDPOINT": traces.URL})
	m := &markedCustomer{t: t, s: s, Customer: s.Prospect(func(account *drive.Account) {
		account.FirstName, account.LastName, account.Email = "Zqmarko", "Zqmarkawa", "zqmark-contact@example.com"
	})}
	// An address that no Contact has opens a Case, which names both.
	m.Email, m.Password = "zqmark-login@example.com", m.secret("zqmark, the first")
	for _, system := range []sim.System{sim.Salesforce, sim.WHMCS, sim.Freebit, sim.Mail} {
		s.Break(sim.Fault{System: system, Mode: sim.Echo})
	}

	m.signUp()
	m.useSubscription(m.portIn())
	m.activateCard()
	m.Activate(drive.Internet())
	m.resetPassword()

	metrics := string(s.Do(http.MethodGet, replica.Ops+"/metrics", nil).Expect(http.StatusOK).Body)
	logs := replica.Interrupt().Stderr
	history, opened := storedHistories(t, s, "Signup", "PlaceOrder", "FulfillOrder", "TopUp", "ReissueESIM", "RequestCancellation", "SendMail")
	marks := append([]string{privacyMark, "Received:"}, m.secrets...)
	for _, place := range []struct{ name, text, proof string }{
		{"the log", logs, `"level":"DEBUG"`},
		{"the metrics", metrics, `op="AddOrder",result="refused"`},
		{"the traces", traces.Received(), "whmcs AddOrder"},
		{"Temporal's history", history, "fulfill-801"},
	} {
		assert.True(t, strings.Contains(place.text, place.proof), "%s should hold %s", place.name, place.proof) //nolint:testifylint // Contains would print megabytes
		assert.Empty(t, marksIn(place.text, marks), place.name)
	}
	dump := s.Dump()
	assert.Empty(t, marksIn(dump, m.secrets), "the database")

	t.Run("the search finds a mark where there is one", func(t *testing.T) {
		assert.NotEmpty(t, marksIn(dump, []string{m.Email}), "logins are stored in the clear")
		for _, vendor := range []string{"whmcs", "salesforce", "freebit"} {
			assert.True(t, regexp.MustCompile(vendor+` [^:]+: refused [^"]* Received: `).MatchString(opened), "the echo of %s is in history, sealed", vendor)
		}
		assert.NotEmpty(t, marksIn(opened, []string{privacyMark}))
		assert.NotEmpty(t, marksIn(base64.StdEncoding.EncodeToString([]byte("x"+m.EID)), marks))

		unsealed, err := client.DialContext(t.Context(), client.Options{
			HostPort: s.Env["TEMPORAL_ADDRESS"], Namespace: s.Env["TEMPORAL_NAMESPACE"], Logger: log.NewStructuredLogger(slog.New(slog.DiscardHandler)),
		})
		require.NoError(t, err)
		defer unsealed.Close()
		_, err = unsealed.ExecuteWorkflow(t.Context(), client.StartWorkflowOptions{TaskQueue: "nobody"}, "Careless", m.EID)
		require.NoError(t, err)
		history, _ := storedHistories(t, s.In(t), "Careless")
		assert.Len(t, marksIn(history, marks), 1)
	})
}
