package e2e

import (
	"net/http"
	"os"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/audit"
	"github.com/kaitsu/kaitsu/internal/sandbox/chaos"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/pgserver"
)

func chaosOptions(t *testing.T) chaos.Options {
	t.Helper()
	options := chaos.Options{Timeout: 5 * harness.Patience, Kaitsu: harness.Program(t, "kaitsu"), Dir: harness.Folder(t), Progress: t.Output()}
	if _, err := pgserver.Find(); err != nil {
		t.Logf("%v. This run uses SQLite, which is not crashed.", err)
		options.SQLite = true
	}
	return options
}

func TestAShortCampaignKeepsThePromise(t *testing.T) {
	t.Parallel()
	options := chaosOptions(t)
	options.Seed = 8
	options.Orders = 20
	options.Kills = 2
	options.FaultShare = 0.25
	options.LookupsOff = true
	// CI names the released program, so that the run includes an upgrade.
	options.Released = os.Getenv("KAITSU_TEST_RELEASED")

	report, err := chaos.Campaign(t.Context(), options)

	require.NoError(t, err)
	report.Print(t.Output())
	assert.Empty(t, report.Failures())
	assert.GreaterOrEqual(t, report.Audit.Orders["Activated"], options.Orders/2)
	assert.False(t, report.Lookups)
	assert.NotEmpty(t, report.Changes)
	assert.NotEmpty(t, report.Operators.Remedies)
	assert.Greater(t, report.Faults.Share(), 0.1)
	assert.Equal(t, options.Kills, report.Blows.Kills)
	assert.Positive(t, report.Blows.TemporalRestarts)
	assert.Positive(t, report.Blows.Resets)
	assert.Equal(t, !options.SQLite, report.Blows.PostgresCrashes > 0)
	assert.Equal(t, !options.SQLite, report.Blows.Restores > 0)
	assert.Equal(t, options.Released != "", report.Blows.Upgrades > 0)
}

func TestOrdersWaitOutAnOutageWithinTheCallCap(t *testing.T) {
	t.Parallel()
	options := chaosOptions(t)
	options.Orders = 8

	report, err := chaos.Outage(t.Context(), options, 5*time.Second)

	require.NoError(t, err)
	report.Print(t.Output())
	assert.Empty(t, report.Failures())
	assert.Equal(t, map[string]int{"Activated": options.Orders}, report.Audit.Orders)
	assert.Positive(t, report.Reads)
}

func TestTheAuditorSeesWhatIsDoneBehindKaitsusBack(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Customer()
	order := c.Activate(drive.VPN())
	kinds := func() (kinds []audit.Kind) {
		report, err := audit.Run(t.Context(), s.Driver, []audit.Customer{{Customer: c.Customer, Orders: []audit.Order{{ID: order.SFOrderID}}}}, nil)
		require.NoError(t, err)
		for _, violation := range report.Violations {
			kinds = append(kinds, violation.Kind)
		}
		return kinds
	}
	require.Empty(t, kinds())

	client := strconv.Itoa(c.ClientID)
	again := drive.Params{"clientid": client, "paymentmethod": s.Env["WHMCS_PAYMENT_METHOD"]}
	for i, service := range c.Services() {
		again["pid["+strconv.Itoa(i)+"]"] = strconv.Itoa(service.ProductID)
	}
	require.NoError(t, s.WHMCS.Call(t.Context(), "AddOrder", again, nil))
	require.NoError(t, s.WHMCS.Call(t.Context(), "CreateInvoice", drive.Params{
		"userid": client, "status": "Unpaid", "itemdescription1": "Nothing", "itemamount1": "550",
	}, nil))
	s.Edit(order.SFOrderID, drive.Fields{"WHMCS_Order_ID__c": "0"})

	assert.ElementsMatch(t, []audit.Kind{audit.Duplicate, audit.Leftover, audit.Mismatch}, kinds())
}

// A campaign found this: the repeat withdrew the request, since no worker had taken it up yet.
func TestARepeatWhileTemporalIsDownKeepsWhatWasAccepted(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{NoApp: true, OwnTemporal: true})
	s.Serve(nil, "--only", "api")
	c := s.Prospect()
	signUp := func() harness.Reply { return s.Do(http.MethodPost, "/auth/signup", c.SignupRequest()) }
	first := harness.Await(t, signUp, func(reply harness.Reply) bool { return reply.Status != http.StatusServiceUnavailable })
	accepted := harness.Decode[apiclient.Progress](first.Expect(http.StatusAccepted))

	s.System.Temporal.Stop()
	assert.Equal(t, accepted.RequestID, harness.Decode[apiclient.Progress](signUp().Expect(http.StatusAccepted)).RequestID)

	require.NoError(t, s.System.Temporal.Restart(t.Context()))
	s.Serve(nil, "--only", "worker")
	harness.AwaitLen(t, c.Clients, 1)
}
