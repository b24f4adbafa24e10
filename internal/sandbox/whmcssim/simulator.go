// Package whmcssim simulates a WHMCS installation at the wire: its API, with the quirks of a PHP
// application, and the few customer pages that single sign-on leads to.
package whmcssim

import (
	"cmp"
	"errors"
	"net/http"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// Gateway is the module name of the gateway that takes cards.
const Gateway = "stripe"

// Config describes the installation.
type Config struct {
	Identifier string
	Secret     string
	// AccessKey, if set, puts every caller off the IP allow-list, so each must send the key.
	AccessKey string
	// DeniedActions are left out of the credential's API role.
	DeniedActions []string
	// PortalURL is where the customer pages link back to.
	PortalURL string
	// Zone is the server's time zone, which no reply states. The default is UTC.
	Zone *time.Location
	// Now is the clock. The default is time.Now.
	Now func() time.Time

	Readings
	Setup
}

// Readings choose between the ways that a real installation may behave where WHMCS's documentation
// is silent. A client has to work under all of them.
type Readings struct {
	// Lists is the shape that wrapped lists take.
	Lists ListShape
	// PlainText returns text as it was sent, not HTML-escaped.
	PlainText bool
	// BanAfter bans the caller after this many failed logins; 0 never does.
	BanAfter int

	// ServiceIDsInLineOrder makes AddOrder's serviceids follow its lines. By default they run backwards.
	ServiceIDsInLineOrder bool
	// OverrideFirstPaymentOnly keeps priceoverride from setting the recurring price.
	OverrideFirstPaymentOnly bool
	// InvoiceFreeOrders raises an invoice for a total of zero.
	InvoiceFreeOrders bool
	// ApplyCreditToOrders pays a new order's invoice from the client's credit balance.
	ApplyCreditToOrders bool
	// OldestOrdersFirst turns GetOrders around.
	OldestOrdersFirst bool
	// AcceptNeedsPayment makes AcceptOrder refuse an order whose invoice is unpaid.
	AcceptNeedsPayment bool
	// AcceptLeavesServicesPending activates services only when AcceptOrder is sent autosetup.
	AcceptLeavesServicesPending bool
	// CancelLeavesInvoiceUnpaid keeps CancelOrder from cancelling the order's invoice.
	CancelLeavesInvoiceUnpaid bool

	// ImmutableInvoices makes UpdateInvoice refuse all but drafts, as WHMCS 9 may.
	ImmutableInvoices bool
	// CaptureSettlesLater leaves a captured invoice Payment Pending until PayInvoice.
	CaptureSettlesLater bool
}

// Simulator is one installation.
type Simulator struct {
	cfg   Config
	board *sim.Switchboard

	mu sync.Mutex
	*store
	setup        Setup
	failedLogins int
	ssoTokens    map[string]grant
	sessions     map[string]grant
}

// Open loads the installation kept in dir, or sets up a new one with the sample products.
func Open(dir string, board *sim.Switchboard, cfg Config) (*Simulator, error) {
	if cfg.Identifier == "" || cfg.Secret == "" {
		return nil, errors.New("the WHMCS simulator needs an identifier and a secret")
	}
	cfg.Zone = cmp.Or(cfg.Zone, time.UTC)
	if cfg.Now == nil {
		cfg.Now = time.Now
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	records, err := openStore(filepath.Join(dir, "whmcs.jsonl"))
	if err != nil {
		return nil, err
	}
	s := &Simulator{cfg: cfg, board: board, store: records, setup: cfg.Setup, ssoTokens: map[string]grant{}, sessions: map[string]grant{}}
	if len(s.products.all) == 0 {
		if err := s.transact(s.seed); err != nil {
			return nil, errors.Join(err, s.Close())
		}
	}
	return s, nil
}

// Handler serves the installation from its base URL.
func (s *Simulator) Handler() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("/includes/api.php", s.serveAPI)
	s.routePages(mux)
	return mux
}

// Close releases the stored state.
func (s *Simulator) Close() error { return s.journal.Close() }

// transact runs work alone, and stores what it changed even if it then failed: a declined
// capture still leaves its mark.
func (s *Simulator) transact(work func() error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	refused := work()
	if err := s.commit(); err != nil {
		return err
	}
	return refused
}

func (s *Simulator) now() string { return s.cfg.Now().In(s.cfg.Zone).Format(time.DateTime) }

func (s *Simulator) today() string { return s.now()[:len(time.DateOnly)] }
