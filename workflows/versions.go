package workflows

import (
	"strconv"

	"go.temporal.io/sdk/workflow"
)

// This file holds every workflow.GetVersion gate. A run that an earlier release began replays its
// old steps up to where it stands, and takes the new ones from there.

// keepsLookingForALateLine is false in a run that stopped with SIM_NOT_LIVE to wait for an operator alone.
func keepsLookingForALateLine(ctx workflow.Context) bool {
	return workflow.GetVersion(ctx, "look-for-late-line", workflow.DefaultVersion, 1) == 1
}

// notesNewLines gates NoteLine.
func notesNewLines(ctx workflow.Context) bool {
	return workflow.GetVersion(ctx, "note-line", workflow.DefaultVersion, 1) == 1
}

// operatorGate gates logging an operator's signal, and reading a resolve leniently. Temporal gives
// one answer for each id in a run, so each signal asks under a new id until one comes that is not
// being replayed. An order that was retried before an upgrade is so logged after it.
type operatorGate struct {
	asked int
	open  bool
}

func (g *operatorGate) isOpen(ctx workflow.Context) bool {
	if !g.open {
		g.asked++
		g.open = workflow.GetVersion(ctx, "operator-signal-"+strconv.Itoa(g.asked), workflow.DefaultVersion, 1) == 1
	}
	return g.open
}

// sendsReceipt gates the mail that ends a checkout.
func sendsReceipt(ctx workflow.Context) bool {
	return workflow.GetVersion(ctx, "order-received-mail", workflow.DefaultVersion, 1) == 1
}

// startsNotices gates the reconcile's look for notices that are due.
func startsNotices(ctx workflow.Context) bool {
	return workflow.GetVersion(ctx, "reconcile-starts-notices", workflow.DefaultVersion, 1) == 1
}

// renewsStaleReads gates the second read of an Order whose check has waited out an outage.
func renewsStaleReads(ctx workflow.Context) bool {
	return workflow.GetVersion(ctx, "renew-stale-read", workflow.DefaultVersion, 1) == 1
}

// triesMailLocally gates a mail's first try as a local activity.
func triesMailLocally(ctx workflow.Context) bool {
	return workflow.GetVersion(ctx, "local-mail", workflow.DefaultVersion, 1) == 1
}
