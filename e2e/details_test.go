package e2e

import (
	"net/http"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/browser"
	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

func profileOf(c *harness.Customer) apiclient.Profile {
	return harness.Decode[apiclient.Profile](c.Get("/me").Expect(http.StatusOK))
}

// newMailbox is an address that nobody has, with the means to read its mail.
func newMailbox(s *harness.Sandbox) *harness.Customer { return s.Person(drive.NewAccount()) }

func askForEmail(c *harness.Customer, email string) harness.Reply {
	return c.Post("/me/email", apiclient.ChangeEmailRequest{Email: email, Password: c.Password})
}

func confirmEmail(s *harness.Sandbox, token string) harness.Reply {
	return s.Do(http.MethodPost, "/auth/confirm-email", apiclient.ConfirmEmailRequest{Token: token})
}

// billingLogins counts WHMCS's own logins that have an address.
func billingLogins(t *testing.T, s *harness.Sandbox, email string) int {
	t.Helper()
	var found struct{ TotalResults int }
	require.NoError(t, s.WHMCS.Call(t.Context(), "GetUsers", drive.Params{"search": email}, &found))
	return found.TotalResults
}

func TestAnEmailChangeNeedsThePasswordAndTheNewMailbox(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c, mailbox := s.Prospect().SignUp(), newMailbox(s)
	oldMailboxReset := resetRequest(s, c)

	guess := apiclient.ChangeEmailRequest{Email: mailbox.Email, Password: "a guess"}
	assert.Equal(t, []string{"password"}, refusedFields(c.Post("/me/email", guess)))
	askForEmail(c, s.Prospect().SignUp().Email).Refused(http.StatusConflict, "EMAIL_TAKEN")
	askForEmail(c, mailbox.Email).Expect(http.StatusNoContent)
	token := mailedToken(mailbox, "/confirm-email")
	assert.Equal(t, c.Email, profileOf(c).ContactEmail, "nothing changes until the link is opened")

	c.Break(sim.Fault{System: sim.WHMCS, Op: "UpdateClient", Mode: sim.LoseReply, Count: 1})
	confirmEmail(s, token).Refused(http.StatusServiceUnavailable, "TRY_AGAIN_LATER")
	confirmEmail(s, token).Expect(http.StatusNoContent)
	confirmEmail(s, token).Refused(http.StatusUnprocessableEntity, "INVALID_EMAIL_TOKEN")

	assert.Equal(t, mailbox.Email, profileOf(c).Email)
	assert.Equal(t, c.ClientID, harness.Only(t, mailbox.Clients()).ID)
	assert.Equal(t, 1, billingLogins(t, s, mailbox.Email))
	assert.Contains(t, c.AwaitMail("e-mail address was changed").Text, "If you did not ask for this")
	tryLogin(s, c.Email, c.Password).Expect(http.StatusUnauthorized)
	tryLogin(s, mailbox.Email, c.Password).Expect(http.StatusOK)
	s.Do(oldMailboxReset.Method, oldMailboxReset.Path, oldMailboxReset.Body).Refused(http.StatusUnprocessableEntity, "INVALID_RESET_TOKEN")
}

func TestAnEmailChangeThatIsOvertakenLeavesNothingBehind(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Prospect().SignUp()
	refusedByWHMCS, revoked := newMailbox(s), newMailbox(s)

	askForEmail(c, refusedByWHMCS.Email).Expect(http.StatusNoContent)
	c.Break(sim.Fault{System: sim.WHMCS, Op: "UpdateClient", Mode: sim.Refuse, Count: 1})
	confirmEmail(s, mailedToken(refusedByWHMCS, "/confirm-email")).Refused(http.StatusConflict, "EMAIL_TAKEN")

	askForEmail(c, revoked.Email).Expect(http.StatusNoContent)
	resetPassword(s, c)
	confirmEmail(s, mailedToken(revoked, "/confirm-email")).Refused(http.StatusUnprocessableEntity, "INVALID_EMAIL_TOKEN")

	assert.Len(t, c.Clients(), 1)
	assert.Equal(t, 1, billingLogins(t, s, c.Email))
	tryLogin(s, c.Email, nextPassword).Expect(http.StatusOK)
}

func TestNoticesFollowAnAddressChangedInWHMCSAlone(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c, mailbox := s.Customer(), newMailbox(s)
	id := c.Place(drive.ESIM(c.EID))

	staffEditClient(t, s, c, "email", mailbox.Email)
	s.Approve(id)

	mailbox.AwaitMail("Your eSIM is ready")
	c.Activate(drive.VPN())
	mailbox.AwaitMail("Your order is active")
	assert.Equal(t, c.Email, profileOf(c).Email)
	assert.Equal(t, mailbox.Email, profileOf(c).ContactEmail)
	tryLogin(s, mailbox.Email, c.Password).Expect(http.StatusUnauthorized)
	resetPassword(s, c)
	c.AwaitMail("password was reset")
}

func TestStaffCorrectANumberAndAnAddress(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	own, neighbour := s.Prospect(), s.Prospect()
	mistyped := own.Account
	mistyped.CustomerNumber = neighbour.CustomerNumber
	c := s.Person(mistyped).SignUp().SetCard(drive.CardValid).SaveAddress()
	s.Run("users", "unlink", c.Email)
	catalog := harness.Decode[apiclient.Catalog](c.Get("/catalog/personalized").Expect(http.StatusOK))
	require.NotNil(t, catalog.NoInternet)
	assert.Equal(t, "ACCOUNT_NOT_LINKED", catalog.NoInternet.Code)
	neighbour.SignUp()

	assert.Contains(t, s.RunWith(nil, "users", "link", c.Email, neighbour.CustomerNumber).Stderr, "another user is linked")
	assert.Contains(t, s.RunWith(nil, "users", "link", c.Email, "NO-SUCH").Stderr, "no Account has")
	assert.Contains(t, s.Run("users", "link", c.Email, fullWidth(own.CustomerNumber)), "confirmed")

	assert.Equal(t, own.CustomerNumber, profileOf(c).SFNumber)
	var billing struct {
		Client struct{ CustomFields []struct{ Value string } }
	}
	require.NoError(t, s.WHMCS.Call(t.Context(), "GetClientsDetails", drive.Params{"clientid": strconv.Itoa(c.ClientID)}, &billing))
	assert.Equal(t, own.CustomerNumber, harness.Only(t, billing.Client.CustomFields).Value)
	c.Place(drive.VPN())
	assert.Len(t, own.SalesforceOrders(), 1)

	mailbox := newMailbox(s)
	assert.Contains(t, s.RunWith(nil, "users", "set-email", c.Email, neighbour.Email).Stderr, "taken")
	s.Run("users", "set-email", own.CustomerNumber, mailbox.Email)
	tryLogin(s, mailbox.Email, c.Password).Expect(http.StatusOK)
	assert.Equal(t, c.ClientID, harness.Only(t, mailbox.Clients()).ID)
	c.AwaitMail("e-mail address was changed")
}

func TestACustomerCorrectsTheirDetails(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Prospect().SignUp()
	patch := func(body string) harness.Reply { return c.Do(http.MethodPatch, "/me", body) }

	assert.Equal(t, []string{"email", "firstName", "language", "phone"}, refusedFields(patch(`{"firstName":" ","phone":"12","language":"fr","email":"a@example.com"}`)))
	patch(`{"lastName":"見本","company":"Sora & Co","phone":"０３－１２３４－５６７８","language":"ja"}`).Expect(http.StatusOK)
	changed := harness.Decode[apiclient.Profile](patch(`{"company":""}`).Expect(http.StatusOK))

	assert.Equal(t, []string{c.FirstName, "見本", "", "0312345678", "ja"},
		[]string{changed.FirstName, changed.LastName, changed.Company, changed.Phone, changed.Language})
	assert.Equal(t, "見本", harness.Only(t, c.Clients()).LastName)
	s.Do(http.MethodPost, "/auth/forgot-password", apiclient.ForgotPasswordRequest{Email: c.Email}).Expect(http.StatusNoContent)
	assert.Contains(t, c.AwaitMail("パスワード再設定").Text, "見本 "+c.FirstName+" 様")
}

func TestPortalChangesDetailsAndTheEmailAddress(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c, mailbox := s.Prospect().SignUp(), newMailbox(s)
	visitor := portalVisitor(t, s, c)

	refused := visitor.Open("/account/profile").Press("Save details", "phone", "12")
	assert.NotEmpty(t, refused.Text("phone-fault"))
	assert.Contains(t, refused.Press("Save details", "phone", "", "company", "Sora Trading").Text("main"), "Sora Trading")

	asked := visitor.Open("/account/email").Press("Send the link", "email", mailbox.Email, "password", c.Password)
	assert.Contains(t, asked.Text("main"), "We have sent a link")
	link := browser.NewVisitor(t, s.App).Open("/confirm-email?token=" + mailedToken(mailbox, "/confirm-email"))
	assert.Equal(t, c.Email, profileOf(c).Email, "a mail scanner that opens the link changes nothing")
	assert.Contains(t, link.Press("confirm").Text("main"), "Your e-mail address has been changed.")
	assert.Contains(t, visitor.Open("/account").Text("main"), mailbox.Email)

	mailbox.Break(sim.Fault{System: sim.WHMCS, Mode: sim.Down})
	assert.Equal(t, "/login", visitor.Open("/account").Press("Sign out").URL.Path, "an error page offers sign-out too")
}

func TestAnEmailChangeWorksWithTheReleasedWHMCSRole(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{Tweaks: sandbox.Tweaks{WHMCS: func(cfg *whmcssim.Config) { cfg.DeniedActions = []string{"UpdateUser"} }}})
	c, mailbox := s.Prospect().SignUp(), newMailbox(s)

	askForEmail(c, mailbox.Email).Expect(http.StatusNoContent)
	confirmEmail(s, mailedToken(mailbox, "/confirm-email")).Expect(http.StatusNoContent)

	assert.Equal(t, mailbox.Email, profileOf(c).Email)
	assert.Equal(t, mailbox.Email, profileOf(c).ContactEmail)
	assert.Zero(t, billingLogins(t, s, mailbox.Email))
}
