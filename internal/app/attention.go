package app

import (
	"context"

	"github.com/kaitsu/kaitsu/internal/attention"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

// Attention is the list of all that needs a person.
func (s *System) Attention() attention.List {
	return attention.List{
		Store: s.Store, StuckAfter: s.Config.Waits.StuckAfter, Zone: s.Config.Business.Zone,
		TemporalUI: s.Config.Service.TemporalUIURL, Namespace: s.Config.Temporal.Namespace,
	}
}

func (s *System) watchAttention(ctx context.Context) error {
	return attention.NewWatcher(attention.Deps{
		List: s.Attention(), Sightings: s.sightings, Starter: s.Starter, Salesforce: s.Salesforce, Mailer: s.Mailer,
		WebhookURL: s.Config.Service.AlertWebhookURL, ReconcileInterval: s.Config.Waits.ReconcileInterval, Logger: s.Logger,
	}).Run(ctx)
}

// observeVendorCall tells both the metrics and the attention list how a call ends.
func (s *System) observeVendorCall(ctx context.Context, system upstream.System, op string) (context.Context, func(error)) {
	ctx, measure := s.Telemetry.ObserveVendorCall(ctx, system, op)
	return ctx, func(err error) {
		measure(err)
		s.sightings.VendorCall(system, op, err)
	}
}
