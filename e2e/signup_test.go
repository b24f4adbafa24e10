package e2e

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// sendSignup sends a signup form until its answer is final.
func sendSignup(s *harness.Sandbox, form apiclient.SignupRequest) harness.Reply {
	return harness.Settle(func() harness.Reply { return s.Do(http.MethodPost, "/auth/signup", form) })
}

func TestSignupLinksALoginToTheAccountAndANewClient(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Prospect()
	form := c.SignupRequest()
	form.Language = "ja"

	session := harness.Decode[apiclient.Session](sendSignup(s, form).Expect(http.StatusCreated))

	assert.Equal(t, apiclient.User{
		ID: session.User.ID, Email: c.Email, FirstName: c.FirstName, LastName: c.LastName, SFNumber: c.CustomerNumber, Language: "ja",
	}, session.User)
	var details struct {
		Client struct{ CustomFields []struct{ ID, Value string } }
	}
	require.NoError(t, s.WHMCS.Call(t.Context(), "GetClientsDetails", drive.Params{"email": harness.Only(t, c.Clients()).Email}, &details))
	assert.Contains(t, details.Client.CustomFields, struct{ ID, Value string }{"198", c.CustomerNumber})
	assert.Equal(t, []string{s.Env["KAITSU_MAIL_SUPPORT_CC"]}, harness.AwaitLen(t, c.Mail, 1)[0].Cc)
	assert.Empty(t, c.Cases())
	assert.Empty(t, c.Calls(sim.Salesforce, "write"), "Kaitsu never writes an Account or a Contact")

	sendSignup(s, form).Refused(http.StatusConflict, "EMAIL_TAKEN") // even with the right password
}

func TestARefusedSignupFreesItsAddressAndNumber(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	member, newcomer := s.Prospect().SignUp(), s.Prospect()
	try := func(email, number string) harness.Reply {
		form := newcomer.SignupRequest()
		form.Email, form.SFNumber = email, number
		return sendSignup(s, form)
	}

	try(member.Email, newcomer.CustomerNumber).Refused(http.StatusConflict, "EMAIL_TAKEN")
	try(newcomer.Email, member.CustomerNumber).Refused(http.StatusConflict, "CUSTOMER_NUMBER_TAKEN")
	unknown := try(newcomer.Email, drive.NewAccount().CustomerNumber).Refused(http.StatusUnprocessableEntity, "CUSTOMER_NUMBER_NOT_FOUND")
	assert.Contains(t, unknown.Fields, "sfNumber")

	namesake := s.Prospect()
	s.Prospect(func(a *drive.Account) { a.CustomerNumber = namesake.CustomerNumber })
	try(newcomer.Email, namesake.CustomerNumber).Refused(http.StatusUnprocessableEntity, "CUSTOMER_NUMBER_AMBIGUOUS")

	stranger := s.Person(drive.NewAccount())
	require.NoError(t, s.WHMCS.Call(t.Context(), "AddClient", drive.Params{
		"email": stranger.Email, "firstname": "Old", "lastname": "Client", "password2": "Sample-password-1", "skipvalidation": "true",
	}, nil))
	try(stranger.Email, newcomer.CustomerNumber).Refused(http.StatusConflict, "EMAIL_TAKEN")
	assert.Equal(t, "Old", harness.Only(t, stranger.Clients()).FirstName, "an existing WHMCS login is never adopted")

	newcomer.Break(sim.Fault{System: sim.WHMCS, Op: "AddClient", Mode: sim.Refuse})
	refused := try(newcomer.Email, newcomer.CustomerNumber)
	refused.Refused(http.StatusBadGateway, "REQUEST_FAILED")
	assert.NotContains(t, string(refused.Body), "not valid", "WHMCS's words are not for customers")
	newcomer.Mend()

	assert.Empty(t, newcomer.Clients())
	assert.Empty(t, newcomer.Mail())
	assert.Len(t, newcomer.SignUp().Clients(), 1)
}

func TestAnUnknownAddressOpensACaseAndFlagsTheUser(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	owner := s.Prospect()
	account := owner.Account
	account.Email = drive.NewAccount().Email
	c := s.Person(account).SignUp().SetCard(drive.CardValid).SaveAddress()

	opened := harness.AwaitLen(t, c.Cases, 1)[0]
	assert.Contains(t, opened.Description, c.Email)
	assert.Contains(t, opened.Description, owner.Email)

	own := c.Place(drive.VPN())
	assert.Contains(t, s.SalesforceOrder(own).Description, "REVIEW")

	typed, err := s.Salesforce.TypeOrder(t.Context(), c.ID, nil, "VPN-UK")
	require.NoError(t, err)
	s.Approve(typed)
	harness.Await(t, func() drive.Order { return s.SalesforceOrder(typed) }, func(o drive.Order) bool { return o.ErrorCode == "CUSTOMER_UNDER_REVIEW" })
	c.Get("/orders/"+typed).Refused(http.StatusNotFound, "NOT_FOUND")
	assert.Equal(t, own, harness.Only(t, harness.Decode[apiclient.OrderList](c.Get("/orders")).Orders).SFOrderID)
	assert.Empty(t, c.BillingOrders())
}

func TestTenSimultaneousSignupsMakeOneUser(t *testing.T) {
	t.Parallel()
	for refusal, share := range map[string]func(form *apiclient.SignupRequest, first *harness.Customer){
		"EMAIL_TAKEN":           func(form *apiclient.SignupRequest, first *harness.Customer) { form.Email = first.Email },
		"CUSTOMER_NUMBER_TAKEN": func(form *apiclient.SignupRequest, first *harness.Customer) { form.SFNumber = first.CustomerNumber },
		"EMAIL_TAKEN/with the same number": func(form *apiclient.SignupRequest, first *harness.Customer) {
			form.Email, form.SFNumber = first.Email, first.CustomerNumber
		},
	} {
		t.Run(refusal, func(t *testing.T) {
			t.Parallel()
			s := harness.Shared(t)
			people, forms := make([]*harness.Customer, 10), make([]apiclient.SignupRequest, 10)
			for i := range people {
				people[i] = s.Prospect()
				forms[i] = people[i].SignupRequest()
				share(&forms[i], people[0])
			}

			replies := harness.Together(t, len(forms), func(i int) (harness.Reply, error) {
				return s.Try(harness.Request{Method: http.MethodPost, Path: "/auth/signup", Body: forms[i]})
			})

			winners, clients := 0, 0
			for i, reply := range replies {
				if reply.Status == http.StatusAccepted {
					reply = sendSignup(s, forms[i])
				}
				if reply.Status == http.StatusCreated {
					winners++
					continue
				}
				code, _, _ := strings.Cut(refusal, "/")
				reply.Refused(http.StatusConflict, code)
				s.Do(http.MethodPost, "/auth/login", apiclient.LoginRequest{Email: forms[i].Email, Password: forms[i].Password}).Expect(http.StatusUnauthorized)
			}
			for _, person := range people {
				clients += len(person.Clients())
			}
			assert.Equal(t, 1, winners)
			assert.Equal(t, 1, clients)
		})
	}
}

func TestSignupWithSalesforceDownLeavesNothingBehind(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Prospect()
	c.Break(sim.Fault{System: sim.Salesforce, Mode: sim.Down})

	refused := s.Do(http.MethodPost, "/auth/signup", c.SignupRequest())
	refused.Refused(http.StatusServiceUnavailable, "TRY_AGAIN_LATER")
	assert.NotEmpty(t, refused.Header.Get("Retry-After"))
	assert.Empty(t, c.Clients())

	c.Mend()
	c.Password = "not the first password"
	c.SignUp()
}

func TestSignupWithWHMCSDownFinishesByItself(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Prospect()
	c.Break(sim.Fault{System: sim.WHMCS, Mode: sim.Down})
	impostor := c.SignupRequest()
	impostor.Password += "?"
	credentials := apiclient.LoginRequest{Email: c.Email, Password: c.Password}

	waiting := harness.Decode[apiclient.Progress](s.Do(http.MethodPost, "/auth/signup", c.SignupRequest()).Expect(http.StatusAccepted))
	assert.Equal(t, apiclient.ProgressStatusInProgress, waiting.Status)
	s.Do(http.MethodPost, "/auth/signup", impostor).Refused(http.StatusConflict, "EMAIL_TAKEN")
	s.Do(http.MethodPost, "/auth/login", credentials).Refused(http.StatusUnauthorized, "INVALID_CREDENTIALS")

	c.Mend()
	s.AwaitWorkflow("signup-" + waiting.RequestID)
	assert.Len(t, c.Clients(), 1)
	s.Do(http.MethodPost, "/auth/signup", impostor).Refused(http.StatusConflict, "EMAIL_TAKEN")
	s.Do(http.MethodPost, "/auth/signup", c.SignupRequest()).Expect(http.StatusCreated)
	s.Do(http.MethodPost, "/auth/signup", c.SignupRequest()).Refused(http.StatusConflict, "EMAIL_TAKEN")
}
