package e2e

import (
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/config"
	"github.com/kaitsu/kaitsu/internal/freebit"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/freebitsim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

func (u subscriber) activationCode() string {
	u.t.Helper()
	reply := u.Get(u.path("esim")).Expect(http.StatusOK)
	assert.Contains(u.t, reply.Header.Get("Cache-Control"), "no-store")
	code := harness.Decode[apiclient.ESIMProfile](reply).ActivationCode
	require.Regexp(u.t, `^LPA:1\$.+\$.+`, code)
	return code
}

func (u subscriber) editService(s *harness.Sandbox, name, value string) {
	u.t.Helper()
	require.NoError(u.t, s.WHMCS.Call(u.t.Context(), "UpdateClientProduct", drive.Params{"serviceid": strconv.Itoa(u.serviceID), name: value}, nil))
}

func TestAReissueGivesANewProfile(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	u := esimSubscriber(t, s)
	const staffNote = `Called about "roaming" & <APN>`
	u.editService(s, "notes", staffNote)
	firstCode := u.activationCode()

	reissued := u.act("reissue-esim", apiclient.ReissueRequest{Reason: "Reset my phone"})

	require.Equal(t, apiclient.ProgressStatusCompleted, reissued.Status)
	line, secondCode := harness.Only(t, u.Lines()), u.activationCode()
	assert.NotEqual(t, firstCode, secondCode)
	assert.Equal(t, "****"+line.ICCID[len(line.ICCID)-4:], reissued.MaskedICCID)
	assert.NotEqual(t, u.order.MaskedICCID, reissued.MaskedICCID)
	assert.NotEmpty(t, reissued.ActivationRef)
	assert.Equal(t, reissued.MaskedICCID, u.subscription().SIM.MaskedICCID)
	assert.Equal(t, reissued.MaskedICCID, u.service().Field("ICCID"))

	mail := u.AwaitMail("Your new eSIM")
	assert.Contains(t, mail.Text, reissued.MaskedICCID)
	notes := strings.Split(u.service().Notes, "\n")
	require.Len(t, notes, 3)
	assert.Equal(t, staffNote, notes[0])
	assert.Contains(t, notes[1], "Kaitsu asked Freebit for reissue")
	for _, words := range []string{"Reset my phone", "sfOrderId=" + u.order.SFOrderID, "correlationId=" + mail.CorrelationID} {
		assert.Contains(t, notes[2], words)
	}
	for _, secret := range []string{line.ICCID, u.EID, strings.TrimPrefix(secondCode, "LPA:")} {
		assert.NotContains(t, notes[1]+mail.Text+mail.HTML, secret)
	}

	// Another phone takes the password. The reply is lost, and Freebit is still asked only once.
	move := apiclient.ReissueRequest{EID: u.NewEID()}
	u.Post(u.path("reissue-esim"), move).Refused(http.StatusForbidden, "PASSWORD_REQUIRED")
	move.Password = "not " + u.Password
	u.Post(u.path("reissue-esim"), move).Refused(http.StatusForbidden, "PASSWORD_REQUIRED")
	move.Password = u.Password
	u.Break(sim.Fault{System: sim.Freebit, Op: "reissue", Mode: sim.LoseReply, Count: 1})

	assert.Equal(t, apiclient.ProgressStatusCompleted, u.act("reissue-esim", move).Status)

	u.AwaitFault(sim.LoseReply)
	line = harness.Only(t, u.Lines())
	assert.Equal(t, move.EID, line.EID)
	assert.Equal(t, 2, line.Reissues)
	assert.Equal(t, "****"+move.EID[28:], u.subscription().SIM.MaskedEID)
	assert.NotEqual(t, secondCode, u.activationCode())
	assert.True(t, strings.HasPrefix(u.service().Notes, strings.Join(notes, "\n")+"\n"), "earlier notes are kept as they were")
}

func TestAReissueThatFreebitDoesNotCarryOut(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	u := esimSubscriber(t, s)
	code := u.activationCode()

	u.Break(sim.Fault{System: sim.Freebit, Op: "reissue", Mode: sim.Refuse, Count: 1})
	refused := u.act("reissue-esim", `{}`)
	assert.Equal(t, apiclient.ProgressStatusFailed, refused.Status)
	assert.Equal(t, "REISSUE_REFUSED", refused.ErrorCode)
	assert.Equal(t, code, u.activationCode())

	u.Break(sim.Fault{System: sim.Freebit, Op: "reissue", Mode: sim.NeverLive})
	id := u.begin("reissue-esim", `{}`)
	u.Get(u.path("esim")).Refused(http.StatusConflict, "ACTION_NOT_AVAILABLE")
	u.awaitRequest(id, apiclient.ProgressStatusInProgress, ordering.CodeSIMNotLive)

	s.Run("requests", "resolve", id, "--happened", "--iccid", "8981100000000000001", "--activation-code", "LPA:1$smdp.example.com$BY-PHONE")

	assert.Equal(t, "****0001", u.awaitRequest(id, apiclient.ProgressStatusCompleted, "").MaskedICCID)
	assert.Equal(t, "LPA:1$smdp.example.com$BY-PHONE", u.activationCode())
}

// reissueAtFreebit reissues the profile behind Kaitsu's back.
func (u subscriber) reissueAtFreebit(s *harness.Sandbox, eid string) {
	u.t.Helper()
	cfg, err := config.Load(s.System.Env)
	require.NoError(u.t, err)
	console := freebit.New(cfg.Freebit, upstream.NewCaller(upstream.Freebit, harness.Patience, upstream.Hooks{}))
	require.NoError(u.t, console.Reissue(u.t.Context(), freebit.Reissue{Account: harness.Only(u.t, u.Lines()).Account, EID: eid, OldEID: u.EID}))
}

func TestAReissueThatCommitsAfterTheSettleTimeIsReported(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	u := esimSubscriber(t, s)
	u.Break(sim.Fault{System: sim.Freebit, Op: "reissue", Mode: sim.LateCommit, Seconds: 24 * 60 * 60, Count: 1})
	require.Equal(t, apiclient.ProgressStatusCompleted, u.act("reissue-esim", `{}`).Status)
	require.Len(t, u.Calls(sim.Freebit, "reissue"), 2)
	require.Empty(t, u.Cases(), "the resend's own profile is no twin")

	// The test makes the late commit itself, so that it comes after the resend however slow the machine is.
	u.reissueAtFreebit(s, u.EID)

	report, line := harness.AwaitLen(t, u.Cases, 1)[0], harness.Only(t, u.Lines())
	assert.Contains(t, report.Subject, "a newer eSIM profile than the customer's")
	assert.NotContains(t, report.Subject+report.Description, line.Account)
	assert.Equal(t, 2, line.Reissues, "a twin is only reported")
}

// A phone number can pass to another customer, whose eSIM must stay theirs.
func TestALineOnAnotherEIDIsNotShownReissuedOrToppedUp(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	u := esimSubscriber(t, s)
	u.activationCode()
	elsewhere := u.NewEID()
	u.reissueAtFreebit(s, elsewhere)
	harness.Await(t, u.Lines, func(lines []freebitsim.Line) bool { return lines[0].State == string(freebit.StateActive) })

	u.Get(u.path("esim")).Refused(http.StatusConflict, "ACTION_NOT_AVAILABLE")
	for _, body := range []apiclient.ReissueRequest{{}, {EID: u.NewEID(), Password: u.Password}} {
		refused := u.act("reissue-esim", body)
		assert.Equal(t, apiclient.ProgressStatusFailed, refused.Status)
		assert.Equal(t, "REISSUE_REFUSED", refused.ErrorCode)
	}

	assert.Equal(t, "TOPUP_REFUSED", u.act("topup", oneGigabyte).ErrorCode)
	assert.Equal(t, topUpBooks{Invoices: []string{"550 Paid"}, Charges: []int{550}, Credits: []int{550}}, u.books())

	assert.Len(t, u.Calls(sim.Freebit, "reissue"), 1, "only the move itself: Kaitsu must not leave it to Freebit to refuse")
	assert.Equal(t, elsewhere, harness.Only(t, u.Lines()).EID)
}

func TestASubscriptionSaysWhichActionsItRefuses(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	esim := esimSubscriber(t, s)
	other := s.Customer()
	vpn := subscriberOf(t, other, other.Activate(drive.VPN()))
	cardOrder := other.Place(drive.PhysicalSIM())
	s.Edit(cardOrder, drive.Fields{"SIM_Product_Number__c": other.CardNumber, "Status": drive.Approved})
	card := subscriberOf(t, other, other.Await(cardOrder, apiclient.OrderStatusActivated))

	for _, reply := range []harness.Reply{
		other.Get(esim.path("")), other.Get(esim.path("esim")), other.Post(esim.path("reissue-esim"), `{}`),
		other.Post(esim.path("topup"), oneGigabyte), other.Post(esim.path("cancellation"), `{"month":"2030-01"}`),
	} {
		reply.Refused(http.StatusNotFound, "NOT_FOUND")
	}
	s.Do(http.MethodGet, esim.path("esim"), nil).Refused(http.StatusUnauthorized, "UNAUTHENTICATED")

	// reasons gives what the subscription says of installing, reissuing and topping up, and tries all that it bars.
	reasons := func(u subscriber) (said []apiclient.ActionReason) {
		actions := u.subscription().Actions
		for _, action := range []struct {
			apiclient.Action
			try func() harness.Reply
		}{
			{actions.InstallESIM, func() harness.Reply { return u.Get(u.path("esim")) }},
			{actions.ReissueESIM, func() harness.Reply { return u.Post(u.path("reissue-esim"), `{}`) }},
			{actions.TopUp, func() harness.Reply { return u.Post(u.path("topup"), oneGigabyte) }},
		} {
			if said = append(said, action.Reason); !action.Available {
				assert.Equal(t, action.Message, action.try().Refused(http.StatusConflict, "ACTION_NOT_AVAILABLE").Detail)
			}
		}
		return said
	}
	const never, notActive = apiclient.ActionReasonNOTAPPLICABLE, apiclient.ActionReasonNOTACTIVE
	assert.Equal(t, []apiclient.ActionReason{"", "", ""}, reasons(esim))
	assert.Equal(t, []apiclient.ActionReason{never, never, ""}, reasons(card))
	assert.Equal(t, []apiclient.ActionReason{never, never, never}, reasons(vpn))
	esim.editService(s, "status", "Suspended")
	assert.Equal(t, []apiclient.ActionReason{notActive, notActive, notActive}, reasons(esim))

	assert.Empty(t, esim.Calls(sim.Freebit, "reissue"))
	assert.Empty(t, esim.topUpInvoices())
}
