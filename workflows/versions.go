package workflows

import "go.temporal.io/sdk/workflow"

// This file holds every workflow.GetVersion gate. A run that an earlier release began replays its
// old steps up to where it stands, and takes the new ones from there.

// keepsLookingForALateLine is false in a run that stopped with SIM_NOT_LIVE to wait for an operator alone.
func keepsLookingForALateLine(ctx workflow.Context) bool {
	return workflow.GetVersion(ctx, "look-for-late-line", workflow.DefaultVersion, 1) == 1
}
