package e2e

import (
	"crypto/rand"
	"encoding/json"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/recovery"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/workflows"
)

// restoreDrill is a day's business, with a backup taken in the middle of it.
type restoreDrill struct {
	t       *testing.T
	s       *harness.Sandbox
	lookups bool
	backup  harness.Backup

	// At the backup, failed has stopped, billed waits for Freebit, and inReview is not approved yet.
	// At the restore, the first two have a line on its way, and the third is activated.
	failed, billed, inReview *journey
	// toppedUp's top-up waits for Freebit at the backup, and is delivered afterwards.
	// paidOnly's is paid for after the backup, and waits for Freebit at the restore.
	toppedUp, paidOnly     subscriber
	toppedUpID, paidOnlyID string
	// newcomer signs up after the backup, and activates an eSIM. stranger signs up too.
	newcomer subscriber
	stranger *harness.Customer
}

func TestARestoreRepeatsNothingAndRecoverRebuildsTheRest(t *testing.T) {
	t.Parallel()
	for name, kind := range map[string]struct{ withTemporal, lookups bool }{
		"Kaitsu's database alone, look-ups off": {false, false},
		"with Temporal's, look-ups on":          {true, true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := &restoreDrill{t: t, lookups: kind.lookups, s: harness.Private(t, harness.Options{
				OwnPostgres: true, OwnTemporal: kind.withTemporal,
				Settings: map[string]string{"FREEBIT_LOOKUPS": strconv.FormatBool(kind.lookups), "FREEBIT_LIVE_TIMEOUT": "1h"},
			})}
			d.workUntilBackup()
			d.backup = d.s.BackUp()
			d.workAfterBackup()
			d.backup.Restore()

			d.checkNothingIsRepeated()
			d.checkAuditSeesTheLoss()
			d.checkRecovery()
		})
	}
}

func (d *restoreDrill) workUntilBackup() {
	d.failed = newJourneyIn(d.t, d.s)
	d.failed.Break(sim.Fault{System: sim.WHMCS, Op: "AddOrder", Mode: sim.Refuse, Count: 1})
	d.failed.place(drive.ESIM(d.failed.EID)).approve()

	// With look-ups on, an order that cannot ask Freebit has sent nothing, and its journal is empty.
	d.billed = newJourneyIn(d.t, d.s)
	d.billed.Break(sim.Fault{System: sim.Freebit, Mode: sim.Down})
	d.billed.place(drive.ESIM(d.billed.EID)).approve()

	d.inReview = newJourneyIn(d.t, d.s)
	d.inReview.place(drive.ESIM(d.inReview.EID))
	d.paidOnly = esimSubscriber(d.t, d.s)
	d.toppedUp = esimSubscriber(d.t, d.s)
	d.toppedUpID = d.toppedUp.payWhileFreebitIsDown()

	d.failed.awaitStatus(apiclient.OrderStatusFailed)
	d.billed.AwaitFault(sim.Down)
}

func (u subscriber) payWhileFreebitIsDown() string {
	u.t.Helper()
	u.Break(sim.Fault{System: sim.Freebit, Op: "status", Mode: sim.Down})
	id := u.begin("topup", oneGigabyte)
	// The first look at the line comes before the charge, and the second after it.
	harness.Await(u.t, func() []sim.Call { return u.Calls(sim.Freebit, "status") }, func(looks []sim.Call) bool {
		return len(slices.DeleteFunc(looks, func(look sim.Call) bool { return look.Fault == "" })) > 1
	})
	require.Equal(u.t, []string{"550 Paid"}, u.books().Invoices)
	return id
}

func (d *restoreDrill) workAfterBackup() {
	for _, j := range []*journey{d.failed, d.billed} {
		// Aimed by part of the EID, this fault outlasts Mend.
		j.Break(sim.Fault{System: sim.Freebit, Op: "activate", Mode: sim.NeverLive, Match: j.EID[1:]})
		j.Mend()
	}
	d.failed.pressRetry()
	d.inReview.approve()
	d.toppedUp.Mend()
	d.paidOnlyID = d.paidOnly.payWhileFreebitIsDown()
	d.newcomer = esimSubscriber(d.t, d.s)
	d.stranger = d.s.Prospect().SignUp()

	harness.AwaitLen(d.t, d.failed.Lines, 1)
	harness.AwaitLen(d.t, d.billed.Lines, 1)
	d.inReview.awaitStatus(apiclient.OrderStatusActivated)
	d.toppedUp.awaitRequest(d.toppedUpID, apiclient.ProgressStatusCompleted, "")
}

// checkNothingIsRepeated comes before anybody has told Kaitsu of the restore.
func (d *restoreDrill) checkNothingIsRepeated() {
	t := d.t
	d.failed.pressRetry()
	d.inReview.pressRetry()
	for _, j := range []*journey{d.failed, d.billed} {
		harness.Await(t, func() string { return j.Order(j.id).ErrorCode }, func(code string) bool { return code == string(ordering.CodeOutcomeUnknown) })
		d.resolve("orders", "resolve", j.id, "--happened", "--phone-number", harness.Only(t, j.Lines()).Account)
	}
	if !d.lookups {
		d.toppedUp.awaitRequest(d.toppedUpID, apiclient.ProgressStatusInProgress, ordering.CodeOutcomeUnknown)
		d.resolve("requests", "resolve", d.toppedUpID, "--happened")
	}

	for _, j := range []*journey{d.failed, d.billed, d.inReview} {
		j.awaitStatus(apiclient.OrderStatusActivated)
		assert.Equal(t, "Active", harness.Only(t, j.BillingOrders()).Status)
		assert.Len(t, j.Invoices(), 1)
		assert.Len(t, j.Lines(), 1)
	}
	d.toppedUp.awaitRequest(d.toppedUpID, apiclient.ProgressStatusCompleted, "")
	assert.Equal(t, oneTopUp, d.toppedUp.books())
}

// resolve tries again if the workflow is taking another look just then.
func (d *restoreDrill) resolve(args ...string) {
	harness.Await(d.t, func() harness.Result { return d.s.RunWith(nil, args...) }, func(result harness.Result) bool { return result.Code == 0 })
}

func (d *restoreDrill) checkAuditSeesTheLoss() {
	staff := billingStaff{d.t, d.s}
	staff.editService(d.toppedUp.serviceID, "status", "Terminated")
	var causes []ordering.Code
	for _, finding := range runAudit(d.t, d.s).Findings {
		causes = append(causes, finding.Cause)
	}
	assert.ElementsMatch(d.t, []ordering.Code{
		ordering.CauseBillingUnknown, ordering.CauseBillingUnknown, ordering.CauseTopUpWithoutData, ordering.CauseLineNotBilled,
	}, causes)
	staff.editService(d.toppedUp.serviceID, "status", "Active")
}

func (d *restoreDrill) recover(flags ...string) (report recovery.Report) {
	args := append([]string{"recover", "--json", "--since", d.backup.Began.Format(time.RFC3339)}, flags...)
	require.NoError(d.t, json.Unmarshal([]byte(d.s.Run(args...)), &report))
	return report
}

func (d *restoreDrill) checkRecovery() {
	t, s := d.t, d.s
	// In WHMCS, stranger now has the address with which toppedUp signs in.
	staffEditClient(t, s, d.toppedUp.Customer, "email", "new-"+d.toppedUp.Email)
	staffEditClient(t, s, d.stranger, "email", d.toppedUp.Email)
	planned := d.recover("--dry-run")
	d.paidOnly.Get("/orders").Expect(http.StatusOK)
	done := d.recover()
	assert.Equal(t, planned.Rebuilt, done.Rebuilt, "the dry run rebuilt nothing, and foretold it all")
	assert.Equal(t, planned.Unproven, done.Unproven)
	d.paidOnly.Get("/orders").Expect(http.StatusUnauthorized)

	s.PutRight(d.stranger.CustomerNumber, ordering.CauseLoginNotRecovered, func() {
		staffEditClient(t, s, d.stranger, "email", d.stranger.Email)
		assert.Len(t, d.recover().Rebuilt, 1, "a second run adds only what is new")
	})

	// The backup has inReview's whole EID, by which Freebit can find its line. Salesforce has only the end of newcomer's.
	link := func(serviceID int, of *harness.Customer) harness.Result {
		return s.RunWith(nil, "lines", "link", strconv.Itoa(serviceID), harness.Only(t, of.Lines()).Account)
	}
	s.PutRight(d.newcomer.order.SFOrderID, ordering.CauseLineNotLinked, func() {
		assert.Contains(t, link(d.newcomer.serviceID, d.inReview.Customer).Stderr, "cannot be this service's")
		require.Zero(t, link(d.newcomer.serviceID, d.newcomer.Customer).Code)
	})
	require.NoError(t, d.inReview.LogIn(t.Context()))
	earlier := subscriberOf(t, d.inReview.Customer, d.inReview.Order(d.inReview.id))
	if !d.lookups {
		require.Zero(t, link(earlier.serviceID, earlier.Customer).Code)
	}
	earlier.activationCode()

	tryLogin(s, d.newcomer.Email, d.newcomer.Password).Expect(http.StatusUnauthorized)
	s.Do(http.MethodPost, "/auth/signup", d.newcomer.SignupRequest()).Refused(http.StatusConflict, "EMAIL_TAKEN")
	resetPassword(s, d.newcomer.Customer)
	d.newcomer.Password = nextPassword
	require.NoError(t, d.newcomer.LogIn(t.Context()))
	assert.Equal(t, d.newcomer.order.WHMCSServiceIDs, d.newcomer.Order(d.newcomer.order.SFOrderID).WHMCSServiceIDs)
	d.newcomer.activationCode()
	assert.Equal(t, apiclient.ProgressStatusCompleted, d.newcomer.act("topup", oneGigabyte).Status)
	assert.Equal(t, apiclient.ProgressStatusCompleted, d.newcomer.act("reissue-esim", apiclient.ReissueRequest{}).Status)

	require.NoError(t, d.paidOnly.LogIn(t.Context()))
	d.paidOnly.awaitRequest(d.paidOnlyID, apiclient.ProgressStatusCompleted, "")
	assert.Equal(t, oneTopUp, d.paidOnly.books())
	assert.Empty(t, runAudit(t, s).Findings)
}

func TestAFailedOrderIsNotRetriedWhenTemporalsDataIsLost(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{})
	j := newJourneyIn(t, s)
	j.Break(sim.Fault{System: sim.Freebit, Op: "activate", Mode: sim.Refuse})
	j.place(drive.ESIM(j.EID)).approve().awaitStop(ordering.CodeSIMActivationFailed)

	s.Restart(map[string]string{"TEMPORAL_NAMESPACE": "empty-" + strings.ToLower(rand.Text())})
	s.Run("reconcile")

	j.awaitProgress(func(progress workflows.Progress) bool { return progress.ErrorCode == ordering.CodeSIMActivationFailed })
	s.Run("reconcile")
	assert.Equal(t, apiclient.OrderStatusFailed, j.Order(j.id).Status)
	assert.Len(t, j.Invoices(), 1)
	j.assertNeverBilled()

	j.pressRetry().awaitLineActivated()
}
