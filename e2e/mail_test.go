package e2e

import (
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/money"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
	"github.com/kaitsu/kaitsu/workflows"
)

func TestEachOccasionSendsItsMailInTheCustomersLanguage(t *testing.T) {
	t.Parallel()
	type subjects struct{ welcome, card, order, esim, topUp, reissue, cancellation, reset, received string }
	for language, subject := range map[string]subjects{
		"en": {
			"Welcome to Kaitsu", "Add a payment method to continue your order", "Your order is active", "Your eSIM is ready to install",
			"Your data top-up is complete", "Your new eSIM is ready to install", "We have received your cancellation request", "Reset your Kaitsu password",
			receivedSubject,
		},
		"ja": {
			"Kaitsuへのご登録ありがとうございます", "お支払い方法のご登録をお願いします", "お申し込みの手続きが完了しました", "eSIMの開通が完了しました",
			"データチャージが完了しました", "eSIMの再発行が完了しました", "解約のお申し込みを受け付けました", "パスワード再設定のご案内",
			"お申し込みを受け付けました",
		},
	} {
		t.Run(language, func(t *testing.T) {
			t.Parallel()
			s := harness.Shared(t)
			c := s.Prospect()
			// next waits for the one mail that an occasion adds.
			sent := 0
			next := func(subject string, facts ...string) {
				t.Helper()
				sent++
				mail := harness.AwaitLen(t, c.Mail, sent)[sent-1]
				require.Equal(t, subject, mail.Subject)
				require.NotEmpty(t, mail.CorrelationID, subject)
				for _, fact := range append(facts, mail.CorrelationID) {
					assert.Contains(t, mail.Text, fact, subject)
					assert.Contains(t, mail.HTML, fact, subject)
				}
			}

			form := c.SignupRequest()
			form.Language = language
			signedUp := harness.Settle(func() harness.Reply { return s.Do(http.MethodPost, "/auth/signup", form) }).Expect(http.StatusCreated)
			require.NoError(t, c.Resume(t.Context(), harness.Decode[apiclient.Session](signedUp)))
			next(subject.welcome, s.App+"/login")

			vpn := c.SetCard(drive.CardValid).SaveAddress().Place(drive.VPN())
			next(subject.received, "/orders/"+vpn)
			c.SetCard(drive.CardNone)
			s.Approve(vpn)
			next(subject.card, "/orders/"+vpn)
			c.SetCard(drive.CardValid)
			next(subject.order, "/orders/"+vpn)

			esim := c.Place(drive.ESIM(c.EID))
			next(subject.received, "/orders/"+esim)
			s.Approve(esim)
			u := subscriberOf(t, c, c.Await(esim, apiclient.OrderStatusActivated))
			plan := harness.Decode[apiclient.Subscription](c.Do(http.MethodGet, u.path(""), nil, "Accept-Language", language))
			next(subject.esim, u.order.MaskedICCID, u.path(""))
			u.act("topup", oneGigabyte)
			next(subject.topUp, plan.Name, "550")
			next(subject.reissue, plan.Name, u.act("reissue-esim", `{}`).MaskedICCID)
			u.act("cancellation", apiclient.CancellationRequest{Month: plan.CancellationMonths[1]})
			next(subject.cancellation, plan.Name)
			s.Do(http.MethodPost, "/auth/forgot-password", map[string]string{"email": c.Email})
			next(subject.reset, "/reset-password?token=")

			var copiedToSupport []string
			messageIDs := map[string]bool{}
			for _, mail := range c.Mail() {
				if messageIDs[mail.MessageID] = true; len(mail.Cc) > 0 {
					assert.Equal(t, []string{s.Env["KAITSU_MAIL_SUPPORT_CC"]}, mail.Cc)
					copiedToSupport = append(copiedToSupport, mail.Subject)
				}
				assert.NotRegexp(t, `\d{19}|smdp\.|`+regexp.QuoteMeta(c.Password), mail.Text+mail.HTML)
			}
			assert.Len(t, messageIDs, sent)
			assert.Equal(t, []string{subject.welcome, subject.esim}, copiedToSupport)
		})
	}
}

func TestTheContractStatesTheDiscountAndTheFirstPayment(t *testing.T) {
	t.Parallel()
	j := newJourney(t)
	code := promote(t, j.s, whmcssim.Promotion{Percent: 50, AppliesTo: []int{whmcsVPN}}).Code

	j.placeWithCode(code, drive.VPN()).approve()

	contract := j.AwaitMail("Your order is active").Text
	assert.Contains(t, contract, "Discount: ¥1,250")
	assert.Contains(t, contract, "First payment: "+money.Yen(j.liveInvoice().Total).String())
}

func TestAMailOutageDelaysNothingElse(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Prospect()
	c.Break(sim.Fault{System: sim.Mail, Mode: sim.Down})

	// The receipt is overtaken by the activation, and so is never sent.
	u := subscriberOf(t, c, c.SignUp().SetCard(drive.CardValid).SaveAddress().Activate(drive.ESIM(c.EID)))
	requireBilledOnce(t, c, u.order)
	assert.Equal(t, apiclient.ProgressStatusCompleted, u.act("topup", oneGigabyte).Status)
	c.AwaitFault(sim.Down)
	require.Empty(t, c.Mail())

	c.Mend()
	harness.AwaitLen(t, c.Mail, 3)
}

func TestASlowMailServerGetsEachMailOnce(t *testing.T) {
	t.Parallel()
	j := newJourney(t).place(drive.VPN())
	j.AwaitMail(receivedSubject)
	// This outlasts the local try, and not the call's own timeout.
	j.Break(sim.Fault{System: sim.Mail, Mode: sim.Slow, Seconds: 7.5, Count: 1})

	j.approve().awaitStatus(apiclient.OrderStatusActivated)
	j.s.AwaitWorkflow(j.workflowID())

	assert.Len(t, j.activationMail(), 1)
	assert.Len(t, j.Calls(sim.Mail, ""), 3, "the welcome, the receipt, and this one")
}

func TestOneCustomersMailThatKeepsBeingPutOffIsReported(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{Settings: map[string]string{"KAITSU_STUCK_AFTER": "2s"}})
	c := s.Prospect()
	c.Break(sim.Fault{System: sim.Mail, Mode: sim.Down})
	c.SignUp()

	assert.Contains(t, s.AwaitAlert(c.CustomerNumber, ordering.CauseMailNotSent).Text, c.CustomerNumber)

	c.Mend()
	c.AwaitMail("Welcome")
	s.AwaitClosed(c.CustomerNumber, ordering.CauseMailNotSent)
}

func TestAMailThatIsRefusedIsReportedAndFailsNoOrder(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Customer()
	id := c.Place(drive.VPN())
	harness.AwaitLen(t, c.Mail, 2)
	c.Break(sim.Fault{System: sim.Mail, Mode: sim.Refuse})

	s.Approve(id)
	order := c.Await(id, apiclient.OrderStatusActivated)

	var ended workflows.Progress
	require.NoError(t, s.Temporal().GetWorkflow(t.Context(), "fulfill-"+order.SFOrderID, "").Get(t.Context(), &ended))
	assert.Equal(t, "Activated", ended.Status)
	assert.Equal(t, ordering.CodeMailRejected, ended.ErrorCode)
	awaitListed(t, s, "ErrorCode = 'MAIL_REJECTED' AND OrderStatus = 'Activated' AND SfOrderId = '"+order.SFOrderID+"'")
	requireBilledOnce(t, c, c.Order(order.SFOrderID))
	assert.Len(t, c.Calls(sim.Mail, ""), 3, "the welcome, the receipt, and one try")
	assert.Regexp(t, `kaitsu_vendor_errors_total\{.*kind="refused".*system="mail"`, string(s.Do(http.MethodGet, s.Ops+"/metrics", nil).Body))
}

func TestSMTPTakesOverWhileSendGridIsDown(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{Settings: map[string]string{"SENDGRID_API_KEY": "SG.for-this-test"}})
	c := s.Customer()
	assert.Equal(t, "sendgrid", c.AwaitMail("Welcome").Via)

	c.Break(sim.Fault{System: sim.Mail, Op: "sendgrid", Mode: sim.Down})
	assert.Equal(t, "smtp", c.AwaitMail(c.Place(drive.VPN())).Via)

	// A mail whose reply is lost goes again, and readers can tell that it is the same one.
	c.Mend()
	c.Break(sim.Fault{System: sim.Mail, Op: "sendgrid", Mode: sim.LoseReply, Count: 1})
	id := c.Place(drive.VPN())
	twice := harness.AwaitLen(t, c.Mail, 4)[2:]
	assert.True(t, strings.Contains(twice[0].Text, id) && twice[0].Text == twice[1].Text)
	assert.Equal(t, twice[0].MessageID, twice[1].MessageID)
}
