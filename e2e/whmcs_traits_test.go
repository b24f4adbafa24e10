package e2e

import (
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/sandbox"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

func TestOnWHMCS9OnlyMoneyIsCredited(t *testing.T) {
	t.Parallel()
	box := harness.Private(t, harness.Options{Traits: []string{"whmcs-9"}})

	t.Run("an unpaid order's undo", func(t *testing.T) {
		t.Parallel()
		j := newJourneyIn(t, box.In(t))
		j.holdBeforeFreebit()

		j.withdraw().awaitCancelled()

		assert.True(t, harness.Only(t, j.Transactions()).IsEntry())
		assert.Empty(t, j.Credits())
	})

	t.Run("a paid top-up's undo", func(t *testing.T) {
		t.Parallel()
		u := esimSubscriber(t, box.In(t))
		u.Break(sim.Fault{System: sim.Freebit, Op: "topup", Mode: sim.Refuse})

		assert.Equal(t, "TOPUP_REFUSED", u.act("topup", oneGigabyte).ErrorCode)
		assert.Equal(t, 550, harness.Only(t, u.Credits()).Amount)
	})

	t.Run("a declined top-up, whose invoice staff must cancel", func(t *testing.T) {
		t.Parallel()
		s := box.In(t)
		u := esimSubscriber(t, s)
		u.SetCard(drive.CardDeclining)
		id := u.begin("topup", `{"amount":50}`)
		invoiceID := u.awaitRequest(id, apiclient.ProgressStatusInProgress, ordering.CodeUndoFailed).InvoiceID
		assert.Contains(t, s.Run("requests", "show", id), "Cancel invoice "+strconv.Itoa(invoiceID))

		require.NoError(t, s.Sim.CancelInvoice(t.Context(), invoiceID))

		u.awaitRequest(id, apiclient.ProgressStatusFailed, ordering.CodePaymentDeclined)
		assert.Equal(t, 27500, harness.Only(t, u.Transactions()).AmountIn)
		assert.Empty(t, u.Credits())
	})
}

func TestAnAmountThatMayNotBeMoneyGoesToAPerson(t *testing.T) {
	t.Parallel()
	awaitQuestion := func(j *journey, invoiceID int) {
		j.t.Helper()
		assert.Regexp(j.t, "invoice "+strconv.Itoa(invoiceID)+".*4,400", j.withdraw().awaitStaffTold(ordering.CodeOutcomeUnknown).ErrorMessage)
		assert.Empty(j.t, j.Credits())
		j.awaitStatus(apiclient.OrderStatusFailed)
	}

	t.Run("a row of an unknown type, which was not", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t)
		invoiceID := j.holdBeforeFreebit().InvoiceID
		require.NoError(t, j.s.Sim.BookEntry(t.Context(), invoiceID, "loyalty_points", 4400))
		awaitQuestion(j, invoiceID)

		j.s.Run("orders", "resolve", j.id, "--happened=false")

		j.awaitCancelled()
		assert.Empty(t, j.Credits())
	})

	t.Run("an invoice marked Paid with no payment, which was", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t)
		invoiceID := j.holdBeforeFreebit().InvoiceID
		require.NoError(t, j.s.WHMCS.Call(t.Context(), "UpdateInvoice", drive.Params{"invoiceid": strconv.Itoa(invoiceID), "status": "Paid"}, nil))
		awaitQuestion(j, invoiceID)

		j.s.Run("orders", "resolve", j.id, "--happened")

		j.awaitCancelled()
		assert.Equal(t, 4400, harness.Only(t, j.Credits()).Amount)
	})
}

func TestDoctorNamesWhatALivedInWHMCSWouldGetWrong(t *testing.T) {
	t.Parallel()
	const setup = "WHMCS currency, tax and client field"
	s := harness.Private(t, harness.Options{Traits: []string{"whmcs-default-usd", "whmcs-priced-option"}})
	s.Customer().Activate(drive.VPN())

	diagnose(t, s, map[string]string{"WHMCS_CURRENCY_ID": "", "WHMCS_CUSTOMER_NUMBER_FIELD_ID": "7"}).assertFails(t, map[string]string{
		setup:                  `USD.*WHMCS_CURRENCY_ID=1.*no custom client field 7.*\[198\]`,
		"prices against WHMCS": "INTERNET-HOME-1G-SILVER: WHMCS would add ¥330 for the option Access Mode: PPPoE",
	})

	setUpWHMCS(t, s, whmcssim.Setup{DefaultCurrency: "USD", TaxPercent: 10})
	newJourneyIn(t, s).addInWHMCS(drive.Params{"pid[0]": "301"})
	assert.Contains(t, s.Run("doctor"), "has tax on top", "a warning, which does not fail doctor")
}

func TestDoctorSaysThatItCannotSeeTaxBeforeTheFirstInvoice(t *testing.T) {
	t.Parallel()
	const cannotSee = "found no invoice on which to see tax"
	s := harness.Private(t, harness.Options{})
	assert.Contains(t, s.Run("doctor"), cannotSee)

	s.Customer().Activate(drive.VPN())

	assert.NotContains(t, s.Run("doctor"), cannotSee)
}

func TestAReleasedRolePassesDoctorAndAMissingWriteIsNamedInTheLog(t *testing.T) {
	t.Parallel()
	lacksAWrite := sandbox.Tweaks{WHMCS: func(billing *whmcssim.Config) { billing.DeniedActions = append(billing.DeniedActions, "AcceptOrder") }}
	s := harness.Private(t, harness.Options{Traits: []string{"whmcs-released-role"}, Tweaks: lacksAWrite})
	newJourneyIn(t, s).place(drive.VPN()).approve()

	logged := harness.Await(t, func() string {
		text, err := os.ReadFile(s.System.LogFile())
		require.NoError(t, err)
		return string(text)
	}, func(logged string) bool { return strings.Contains(logged, "API role lacks AcceptOrder") })

	assert.NotContains(t, logged, "kaitsu doctor")
	assert.Contains(t, s.Run("doctor"), "Allow GetCurrencies")
}
