// Package backoffice is the sandbox's control room: pages where a person plays the provider's staff,
// and the /sim routes with which tests do what the vendors' own APIs cannot.
package backoffice

import (
	"net/http"

	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/freebitsim"
	"github.com/kaitsu/kaitsu/internal/sandbox/mailsim"
	"github.com/kaitsu/kaitsu/internal/sandbox/salesforcesim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

// Office is what the back office works with.
type Office struct {
	// Driver reaches the simulators, never a real vendor, through their own APIs.
	Driver *drive.Driver
	// RealSalesforce means that Kaitsu does not use the simulated org, so there is nothing to show from it.
	RealSalesforce bool

	Board      *sim.Switchboard
	Salesforce *salesforcesim.Org
	WHMCS      *whmcssim.Simulator
	Freebit    *freebitsim.Simulator
	Mail       *mailsim.Simulator
}

// Handler serves the pages and the /sim routes. It has no login, so it belongs on loopback; other
// sites that are open in the same browser cannot post to it.
func (o *Office) Handler() http.Handler {
	mux := http.NewServeMux()
	o.routePages(mux)
	o.routeActions(mux)
	o.routeSim(mux)
	return http.NewCrossOriginProtection().Handler(mux)
}
