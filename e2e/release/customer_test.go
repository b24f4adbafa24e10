//go:build release

package release

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/mailsim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

const (
	password = "correct horse battery"
	vpnCart  = `{"items":[{"sku":"VPN-USA"}]}`
)

// customer uses a front end that was written for the release. Its JSON is spelt out here,
// because the generated client follows this version's API.
type customer struct {
	drive.Account
	t    *testing.T
	site *installation

	eid       string
	token     string
	clientID  int
	orderID   string
	serviceID int
	requestID string
}

// reply has the fields of the API's answers that the tests read.
type reply struct {
	inProgress bool

	AccessToken     string
	SFOrderID       string
	RequestID       string
	Status          string
	ErrorCode       string
	WHMCSServiceIDs []int
}

func (site *installation) newProspect(t *testing.T) *customer {
	t.Helper()
	account, err := site.Salesforce.CreateAccount(t.Context(), drive.NewAccount())
	require.NoError(t, err)
	return &customer{Account: account, t: t, site: site, eid: drive.NewEID()}
}

func (c *customer) try(method, path, body, idempotencyKey string) (reply, error) {
	request, err := http.NewRequestWithContext(c.t.Context(), method, c.site.api+"/api"+path, strings.NewReader(body))
	if err != nil {
		return reply{}, err
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Authorization", "Bearer "+c.token)
	request.Header.Set("Idempotency-Key", idempotencyKey)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return reply{}, err
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil {
		return reply{}, err
	}
	if response.StatusCode >= http.StatusMultipleChoices {
		return reply{}, fmt.Errorf("%s %s answered %d %s", method, path, response.StatusCode, text)
	}
	answer := reply{inProgress: response.StatusCode == http.StatusAccepted}
	if len(text) == 0 {
		return answer, nil
	}
	err = json.Unmarshal(text, &answer)
	return answer, err
}

// begin sends a request once, and does not wait for its work to finish.
func (c *customer) begin(path, body string) {
	c.t.Helper()
	answer, err := c.try(http.MethodPost, path, body, rand.Text())
	require.NoError(c.t, err)
	c.requestID = answer.RequestID
}

// complete repeats a request until it has its result.
func (c *customer) complete(method, path, body string) (answer reply) {
	c.t.Helper()
	key := rand.Text()
	harness.Eventually(c.t, func() (err error) {
		answer, err = c.try(method, path, body, key)
		if answer.inProgress {
			return errors.New(path + " is still in progress")
		}
		return err
	})
	return answer
}

// await reads an order or a request until it has the status and the error code.
func (c *customer) await(path, status, errorCode string) (answer reply) {
	c.t.Helper()
	harness.Eventually(c.t, func() (err error) {
		answer, err = c.try(http.MethodGet, path, "", "")
		if err != nil {
			return err
		}
		if answer.Status != status || answer.ErrorCode != errorCode {
			return fmt.Errorf("%s is %s %s, not %s %s", path, answer.Status, answer.ErrorCode, status, errorCode)
		}
		return nil
	})
	return answer
}

func (c *customer) awaitOrder(status, errorCode string) reply {
	c.t.Helper()
	return c.await("/orders/"+c.orderID, status, errorCode)
}

func (c *customer) awaitRequestCompleted() {
	c.t.Helper()
	c.await("/requests/"+c.requestID, "Completed", "")
}

// awaitRequestStopped asks the released command, since the API does not show a customer why a request waits.
func (c *customer) awaitRequestStopped(errorCode string) {
	c.t.Helper()
	show := func() string {
		return harness.StartBinary(c.t, releasedProgram(c.t, "kaitsu"), c.site.Env, "requests", "show", c.requestID).Result().Stdout
	}
	harness.Await(c.t, show, func(shown string) bool { return strings.Contains(shown, errorCode) })
}

func (c *customer) signupForm() string {
	return fmt.Sprintf(`{"email":%q,"password":%q,"firstName":%q,"lastName":%q,"sfNumber":%q}`,
		c.Email, password, c.FirstName, c.LastName, c.CustomerNumber)
}

// signUp leaves the customer ready to order.
func (c *customer) signUp() {
	c.t.Helper()
	c.token = c.complete(http.MethodPost, "/auth/signup", c.signupForm()).AccessToken
	clients, err := c.site.WHMCS.Clients(c.t.Context(), c.Email)
	require.NoError(c.t, err)
	c.clientID = harness.Only(c.t, clients).ID
	c.addCard()
	c.complete(http.MethodPatch, "/me/address",
		`{"postalCode":"100-0001","state":"Tokyo","city":"Chiyoda-ku","street":"9-9-9 Mihon-cho","country":"JP","phone":"03-1234-5678"}`)
	c.awaitMail("/login")
}

func (c *customer) addCard() {
	c.t.Helper()
	require.NoError(c.t, c.site.Sim.SetCard(c.t.Context(), c.clientID, drive.CardValid))
}

func (c *customer) esimCart() string {
	return fmt.Sprintf(`{"items":[{"sku":"SIM-DATA-5GB","sim":{"type":"eSIM","eid":%q}}]}`, c.eid)
}

func (c *customer) place(cart string) {
	c.t.Helper()
	c.orderID = c.complete(http.MethodPost, "/orders", cart).SFOrderID
}

// editOrder changes the Order in Salesforce, as staff do.
func (c *customer) editOrder(fields drive.Fields) {
	c.t.Helper()
	c.site.In(c.t).Edit(c.orderID, fields)
}

func (c *customer) approve() {
	c.t.Helper()
	c.editOrder(drive.Fields{"Status": drive.Approved})
}

func (c *customer) placeApproved(cart string) {
	c.t.Helper()
	c.place(cart)
	c.approve()
}

// getLiveESIM signs up and orders an eSIM, for the subscription actions to work on.
func (c *customer) getLiveESIM() {
	c.t.Helper()
	c.signUp()
	c.placeApproved(c.esimCart())
	c.serviceID = c.awaitOrder("Activated", "").WHMCSServiceIDs[0]
}

func (c *customer) beginAction(action, body string) {
	c.t.Helper()
	c.begin(fmt.Sprintf("/subscriptions/%d/%s", c.serviceID, action), body)
}

// fault switches on a fault that hits only this customer's calls. It returns a way to wait until one has been hit.
func (c *customer) fault(system sim.System, op string, mode sim.Mode) (awaitHit func()) {
	c.t.Helper()
	fault := sim.Fault{System: system, Op: op, Mode: mode, Match: c.nameAt(system)}
	require.NoError(c.t, c.site.Sim.AddFault(c.t.Context(), fault))
	wasHit := func(call sim.Call) bool { return call.System == system && call.Op == op && call.Fault == mode }
	return func() {
		c.t.Helper()
		harness.Eventually(c.t, func() error {
			calls, err := c.site.Sim.Calls(c.t.Context(), fault.Match)
			if err != nil {
				return err
			}
			if !slices.ContainsFunc(calls, wasHit) {
				return fmt.Errorf("%+v has hit no call", fault)
			}
			return nil
		})
	}
}

// nameAt is the word by which a vendor's calls name the customer.
func (c *customer) nameAt(system sim.System) string {
	switch system {
	case sim.Salesforce:
		return c.CustomerNumber
	case sim.Freebit:
		return c.eid
	default:
		return c.Email
	}
}

func (c *customer) clearFaultsAt(system sim.System) {
	c.t.Helper()
	require.NoError(c.t, c.site.Sim.ClearFaults(c.t.Context(), c.nameAt(system)))
}

func (c *customer) clearFaults() {
	c.t.Helper()
	for _, system := range []sim.System{sim.Salesforce, sim.WHMCS, sim.Freebit, sim.Mail} {
		c.clearFaultsAt(system)
	}
}

// awaitMail waits for the one mail that holds words, which must have the operator's own layout.
func (c *customer) awaitMail(words string) {
	c.t.Helper()
	matching := func() []mailsim.Message {
		inbox, err := c.site.Sim.Mail(c.t.Context(), c.Email)
		require.NoError(c.t, err)
		return slices.DeleteFunc(inbox, func(mail mailsim.Message) bool { return !strings.Contains(mail.Subject+mail.Text, words) })
	}
	assert.Contains(c.t, harness.AwaitLen(c.t, matching, 1)[0].Text, ownLayoutMark)
}
