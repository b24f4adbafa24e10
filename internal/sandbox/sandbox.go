// Package sandbox runs the whole system on one machine: a real Temporal server, a real database and
// Kaitsu's production wiring, with the vendors simulated at the wire. All of it binds to loopback,
// and all of its state is in one folder.
package sandbox

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/gofrs/flock"

	"github.com/kaitsu/kaitsu/internal/sandbox/backoffice"
	"github.com/kaitsu/kaitsu/internal/sandbox/devserver"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
)

// Options shape a sandbox. Only Dir is required.
type Options struct {
	// Dir holds all state. A sandbox started on it again carries on where the last one stopped.
	Dir string
	// Port is the portal's and API's. 0 picks free ports for everything, the same ones as last time if it can.
	Port int
	// DatabaseURL names a database to use in place of an SQLite file in Dir.
	DatabaseURL string
	// TemporalAddress names a server to use in place of the dev server. The sandbox gets a namespace of its own there.
	TemporalAddress string
	// NoApp leaves Kaitsu itself out, for kaitsu serve to be run separately. The database is still migrated.
	NoApp bool
	// NoRateLimits lifts the API's rate limits and the caps on vendor calls.
	NoRateLimits bool
	// FullWaits keeps production's settle times, polls and reconcile interval, which are otherwise cut to seconds.
	FullWaits bool
	// Documents gives the provider the sample legal documents, so that the portal's checkout asks for agreement.
	Documents bool
	// Real lists the vendors whose settings come from the environment: salesforce, whmcs, freebit, mail.
	Real []string
	// Settings override the sandbox's own. An empty value unsets one.
	Settings map[string]string
	// Traits names ways in which the simulated vendors differ from blank ones. See Traits.
	Traits []string
	// Tweaks change the simulators.
	Tweaks Tweaks
	// Progress is told how a first installation of Temporal is going; nil means standard error.
	Progress io.Writer
}

// Sandbox is a running system.
type Sandbox struct {
	drive.Manifest
	// Dir is the absolute path of the data folder.
	Dir string
	// Temporal is the dev server, or nil with Options.TemporalAddress.
	Temporal *devserver.Server
	// Simulators reach what neither the vendors' APIs nor the /sim routes do.
	Simulators Simulators

	options   Options
	identity  identity
	listeners map[service]net.Listener
	// simulated are the settings that lead to the simulators.
	simulated map[string]string
	failed    chan error
	closers   []func() error
}

// Start returns once the sandbox is ready and has written sandbox.json. ctx bounds only the start.
func Start(ctx context.Context, options Options) (*Sandbox, error) {
	if err := checkReal(options.Real); err != nil {
		return nil, err
	}
	options, err := options.withTraits()
	if err != nil {
		return nil, err
	}
	s := &Sandbox{options: options, listeners: map[service]net.Listener{}, failed: make(chan error, 1)}
	for _, step := range []func(context.Context) error{
		s.claimFolder, s.writeDocuments, s.takePorts, s.startSimulators, s.startTemporal, s.startKaitsu, s.openBackOffice, s.writeManifest,
	} {
		if err := step(ctx); err != nil {
			return nil, errors.Join(err, s.Close())
		}
	}
	return s, nil
}

// Failed gives an error if Kaitsu or a simulator stops by itself.
func (s *Sandbox) Failed() <-chan error { return s.failed }

// Close stops everything, Kaitsu first, and keeps the data.
func (s *Sandbox) Close() error {
	var errs []error
	for _, closer := range slices.Backward(s.closers) {
		errs = append(errs, closer())
	}
	s.closers = nil
	return errors.Join(errs...)
}

func (s *Sandbox) onClose(closer func() error) { s.closers = append(s.closers, closer) }

func (s *Sandbox) claimFolder(context.Context) (err error) {
	if s.options.Dir == "" {
		return errors.New("the sandbox needs a data folder")
	}
	if s.Dir, err = filepath.Abs(s.options.Dir); err != nil {
		return err
	}
	if err := os.MkdirAll(s.Dir, 0o700); err != nil {
		return err
	}
	lock := flock.New(filepath.Join(s.Dir, "lock"))
	locked, err := lock.TryLock()
	if err != nil {
		return fmt.Errorf("lock %s: %w", s.Dir, err)
	}
	if !locked {
		return fmt.Errorf("another sandbox is running in %s: stop it, or choose another folder with --data", s.Dir)
	}
	s.onClose(lock.Unlock)

	// Scripts take the manifest as the sign that the sandbox is ready.
	if err := os.RemoveAll(filepath.Join(s.Dir, manifestFile)); err != nil {
		return err
	}
	s.identity, err = loadIdentity(s.Dir)
	return err
}

func (s *Sandbox) startTemporal(ctx context.Context) (err error) {
	// Temporal binds its own ports. They were held until now so that nothing else here could draw them.
	s.release(temporalService, temporalUIService)
	if s.options.TemporalAddress != "" {
		return devserver.EnsureNamespace(ctx, s.options.TemporalAddress, s.namespace())
	}
	s.Temporal, err = devserver.Start(ctx, devserver.Config{
		Dir:      filepath.Join(s.Dir, "temporal"),
		Port:     s.identity.Ports[temporalService],
		UIPort:   s.identity.Ports[temporalUIService],
		CodecURL: s.url(backOfficeService) + codecPath,
		Progress: s.options.Progress,
	})
	if err != nil {
		return err
	}
	s.onClose(func() error {
		s.Temporal.Stop()
		return nil
	})
	s.TemporalUI = s.url(temporalUIService)
	return nil
}

// namespace keeps apart the sandboxes that share a server: their workflow ids would be the same.
func (s *Sandbox) namespace() string {
	own := "default"
	if s.options.TemporalAddress != "" {
		own = "kaitsu-sandbox-" + s.identity.Name
	}
	return cmp.Or(s.options.Settings["TEMPORAL_NAMESPACE"], own)
}

// Driver returns clients for this sandbox. Whatever Kaitsu's settings, they reach only the simulators.
func (s *Sandbox) Driver() *drive.Driver {
	manifest := s.Manifest
	manifest.Env = merge(s.Env, s.simulated)
	return drive.New(manifest)
}

func (s *Sandbox) openBackOffice(context.Context) error {
	office := &backoffice.Office{
		Driver:         s.Driver(),
		RealSalesforce: slices.Contains(s.options.Real, "salesforce"),
		Board:          s.Simulators.Board,
		Salesforce:     s.Simulators.Salesforce,
		WHMCS:          s.Simulators.WHMCS,
		Freebit:        s.Simulators.Freebit,
		Mail:           s.Simulators.Mail,
	}
	mux := http.NewServeMux()
	mux.Handle("/", office.Handler())
	mux.Handle(codecPath+"/", codecProxy(s.address(opsService), s.Env["KAITSU_OPS_TOKEN"], s.TemporalUI))
	s.serve(backOfficeService, mux)
	return nil
}

func (s *Sandbox) serve(name service, handler http.Handler) {
	server := &http.Server{Handler: handler, ReadHeaderTimeout: time.Minute}
	s.background(name, server.Serve)
	s.onClose(server.Close)
}

// background runs a server that returns only when it is closed or broken.
func (s *Sandbox) background(name service, serve func(net.Listener) error) {
	listener := s.listeners[name]
	go func() {
		if err := serve(listener); err != nil && !errors.Is(err, http.ErrServerClosed) {
			s.fail(fmt.Errorf("serve %s: %w", name, err))
		}
	}()
}

// fail keeps the first failure for Failed.
func (s *Sandbox) fail(err error) {
	select {
	case s.failed <- err:
	default:
	}
}
