package e2e

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

func TestNoMoneyIsKeptForDataOnALineThatCannotUseIt(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	u := esimSubscriber(t, s)
	setLine := func(state string) {
		require.NoError(t, s.Sim.SetLineState(t.Context(), harness.Only(t, u.Lines()).Account, state))
	}

	setLine("suspended")
	assert.Equal(t, "TOPUP_REFUSED", u.act("topup", oneGigabyte).ErrorCode)
	assert.Empty(t, u.books().Invoices)

	setLine("active")
	u.Break(sim.Fault{System: sim.Freebit, Op: "topup", Mode: sim.Down})
	id := u.begin("topup", oneGigabyte)
	u.AwaitFault(sim.Down)
	setLine("obsolete")
	u.awaitRequest(id, apiclient.ProgressStatusFailed, ordering.CodeTopUpRefused)
	assert.Equal(t, topUpBooks{Invoices: []string{"550 Paid"}, Charges: []int{550}, Credits: []int{550}}, u.books())
}
