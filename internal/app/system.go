// Package app wires Kaitsu together. Production and the sandbox both run through it.
package app

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/workflow"
	"google.golang.org/grpc"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/attention"
	"github.com/kaitsu/kaitsu/internal/callcap"
	"github.com/kaitsu/kaitsu/internal/config"
	"github.com/kaitsu/kaitsu/internal/freebit"
	"github.com/kaitsu/kaitsu/internal/mail"
	"github.com/kaitsu/kaitsu/internal/outage"
	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/internal/telemetry"
	"github.com/kaitsu/kaitsu/internal/upstream"
	"github.com/kaitsu/kaitsu/internal/whmcs"
	"github.com/kaitsu/kaitsu/starter"
)

const flushTimeout = 5 * time.Second

// System is Kaitsu's connections, which every command shares.
type System struct {
	Config    config.Config
	Logger    *slog.Logger
	Telemetry *telemetry.Telemetry
	Store     *db.Store
	Temporal  client.Client
	Starter   *starter.Starter
	Vendors

	sightings *attention.Sightings
	outages   *outage.Queues
}

// Open connects to the database. Temporal and the vendors are dialled on first use.
func Open(ctx context.Context, cfg config.Config, logger *slog.Logger) (_ *System, err error) {
	s := &System{Config: cfg, Logger: logger, sightings: attention.NewSightings(cfg.Waits.MendedAfter()), outages: outage.NewQueues()}
	defer func() {
		if err != nil {
			err = errors.Join(err, s.Close())
		}
	}()
	if s.Telemetry, err = telemetry.Setup(ctx, cfg.Telemetry, logger); err != nil {
		return nil, err
	}
	if s.Store, err = db.Open(ctx, cfg.Database, cfg.Keys); err != nil {
		return nil, err
	}

	caps := callcap.New(s.Store, map[upstream.System]uint{
		upstream.Salesforce: cfg.Caps.Salesforce, upstream.WHMCS: cfg.Caps.WHMCS,
		upstream.Freebit: cfg.Caps.Freebit, upstream.Mail: cfg.Caps.Mail,
	})
	if s.Vendors, err = newVendors(cfg, upstream.Hooks{Admit: caps.Admit, Observe: s.observeVendorCall, Ended: s.outages.CallEnded}); err != nil {
		return nil, err
	}
	cfg.Temporal.ConnectionOptions.DialOptions = []grpc.DialOption{grpc.WithChainUnaryInterceptor(s.sightings.TemporalCall)}
	if s.Temporal, err = NewTemporal(cfg, s.Telemetry, logger); err != nil {
		return nil, err
	}
	s.Starter = starter.New(starter.Deps{
		Temporal: s.Temporal, Namespace: cfg.Temporal.Namespace, TaskQueue: cfg.Service.TaskQueue,
		Store: s.Store, Salesforce: s.Salesforce, Waits: cfg.Waits, Zone: cfg.Business.Zone, Logger: logger,
		Converter: cfg.Keys.DataConverter(),
	})
	return s, nil
}

// Close releases what Open took.
func (s *System) Close() (err error) {
	if s.Temporal != nil {
		s.Temporal.Close()
	}
	if s.Store != nil {
		err = s.Store.Close()
	}
	if s.Telemetry != nil {
		ctx, cancel := context.WithTimeout(context.Background(), flushTimeout)
		defer cancel()
		if err := s.Telemetry.Shutdown(ctx); err != nil {
			s.Logger.WarnContext(ctx, "the last traces were not sent", "error", err)
		}
	}
	return err
}

// Vendors are the clients of the systems that Kaitsu works between.
type Vendors struct {
	Salesforce *salesforce.Client
	WHMCS      *whmcs.Client
	Freebit    *freebit.Client
	Mailer     *mail.Mailer
}

// newVendors builds the clients. It reads the files that the settings name, and makes no call.
func newVendors(cfg config.Config, hooks upstream.Hooks) (Vendors, error) {
	caller := func(system upstream.System) *upstream.Caller {
		return upstream.NewCaller(system, cfg.Waits.VendorTimeout, hooks)
	}
	v := Vendors{WHMCS: whmcs.New(cfg.WHMCS, caller(upstream.WHMCS)), Freebit: freebit.New(cfg.Freebit, caller(upstream.Freebit))}
	var salesforceErr, mailErr error
	v.Salesforce, salesforceErr = salesforce.New(cfg.Salesforce, caller(upstream.Salesforce))
	sender := mail.Brand{Name: cfg.Service.BrandName, PortalURL: cfg.Service.PublicURL, Brand: cfg.Brand, Documents: cfg.Documents}
	v.Mailer, mailErr = mail.New(cfg.Mail, sender, caller(upstream.Mail))
	return v, errors.Join(salesforceErr, mailErr)
}

// NewTemporal returns a client that encrypts payloads and failures and carries correlation ids.
// tel may be nil.
func NewTemporal(cfg config.Config, tel *telemetry.Telemetry, logger *slog.Logger) (client.Client, error) {
	options := cfg.Temporal
	options.DataConverter, options.FailureConverter = cfg.Keys.DataConverter(), cfg.Keys.FailureConverter()
	options.ContextPropagators = []workflow.ContextPropagator{telemetry.CorrelationPropagator()}
	options.Identity = starter.Identity()
	options.Logger = telemetry.TemporalLogger(logger)
	// Encrypted payloads do not compress, so gzip would only cost both ends time.
	options.ConnectionOptions.GrpcCompression = &client.GrpcCompressionNone{}
	if tel != nil {
		options.MetricsHandler, options.Interceptors = tel.TemporalMetrics(), tel.TemporalInterceptors()
	}
	temporal, err := client.NewLazyClient(options)
	if err != nil {
		return nil, fmt.Errorf("set up the Temporal client: %w", err)
	}
	return temporal, nil
}

// Migrate brings the database up to date and registers the search attributes.
// Replicas may run it together.
func Migrate(ctx context.Context, cfg config.Config, logger *slog.Logger) (err error) {
	s, err := Open(ctx, cfg, logger)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	if err := s.Store.Migrate(ctx); err != nil {
		return err
	}
	return s.Starter.RegisterSearchAttributes(ctx)
}
