//go:build release

package release

import (
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// waitingWork is one customer's order or request in a wait.
type waitingWork struct {
	wait
	customer *customer
}

// leaveWorkInEveryWait has the released version take a customer to each wait.
func leaveWorkInEveryWait(t *testing.T, site *installation) []waitingWork {
	t.Helper()
	var work []waitingWork
	for _, place := range slices.Concat(orderWaits(), requestWaits()) {
		work = append(work, waitingWork{place, site.newProspect(t)})
	}
	forAll(t, "enter", work, func(w waitingWork) { w.enter(w.customer) })
	return work
}

// forAll takes a step with all the work at once, each in a subtest. The test goes on only if all pass.
func forAll(t *testing.T, step string, work []waitingWork, take func(waitingWork)) {
	t.Helper()
	var running sync.WaitGroup
	for _, w := range work {
		running.Go(func() {
			t.Run(step+" "+w.name, func(t *testing.T) {
				w.customer.t = t
				take(w)
			})
		})
	}
	running.Wait()
	if t.Failed() {
		t.FailNow()
	}
}

func endEveryWait(t *testing.T, work []waitingWork) {
	t.Helper()
	forAll(t, "end", work, func(w waitingWork) { w.end(w.customer) })
}

func checkEveryOutcome(t *testing.T, work []waitingWork) {
	t.Helper()
	forAll(t, "finish", work, func(w waitingWork) { w.outcome(w.customer) })
}

// serveNewCustomer goes from signup to a live eSIM that is topped up.
func serveNewCustomer(t *testing.T, site *installation) {
	t.Helper()
	c := site.newProspect(t)
	c.getLiveESIM()
	c.hasOneESIM()
	c.beginAction("topup", oneGigabyte)
	c.isToppedUpOnce()
}

func TestAnUpgradeWithAStopFinishesWhatTheReleaseLeft(t *testing.T) {
	site := installRelease(t)
	work := leaveWorkInEveryWait(t, site)
	require.Zero(t, site.released.Interrupt().Code)

	site.Run("migrate")
	site.api = site.Serve(nil).App

	endEveryWait(t, work)
	checkEveryOutcome(t, work)
	serveNewCustomer(t, site)
	assert.Contains(t, site.Run("doctor"), "No problems found.")
}

// Old and new workers together are not a safe way to run, since the old ones know nothing of what this
// version adds. This test holds what docs/deployment.md promises all the same: nothing is lost or done twice.
func TestARollingUpgradeLosesAndRepeatsNothing(t *testing.T) {
	site := installRelease(t)
	work := leaveWorkInEveryWait(t, site)
	ofOldReplica := site.newProspect(t)
	ofOldReplica.signUp()

	assert.Contains(t, site.Run("migrate"), "A rolling upgrade is not safe")
	newReplica := site.Serve(nil)

	endEveryWait(t, work)
	ofOldReplica.placeApproved(vpnCart)
	ofOldReplica.hasOneVPN()
	site.api = newReplica.App
	serveNewCustomer(t, site)

	require.Zero(t, site.released.Interrupt().Code)
	checkEveryOutcome(t, work)
}
