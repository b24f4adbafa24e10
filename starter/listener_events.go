package starter

import (
	"context"
	"errors"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/correlation"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

const (
	signalsAtOnce = 16
	// refreshAttempts is how often a refresh may fail, outages aside, before it is left to reconcile.
	refreshAttempts = 3
)

// handle returns nil once a batch needs no replay. It fails only when ctx ends.
func (l *Listener) handle(ctx context.Context, topic salesforce.Topic, events []salesforce.Event) error {
	for _, event := range withMeaning(events, salesforce.Unknown) {
		l.logger.WarnContext(ctx, "an event does not say what changed", "topic", topic, "error", event.Err)
		l.catchUp(ctx, topic)
	}

	if err := l.actOn(ctx, topic, events); err != nil {
		return err
	}
	for _, event := range events {
		if !event.RaisedAt.IsZero() {
			l.tel.EventHandled(string(topic), time.Since(event.RaisedAt))
		}
	}
	return ctx.Err()
}

func (l *Listener) actOn(ctx context.Context, topic salesforce.Topic, events []salesforce.Event) error {
	if topic == salesforce.TopicOrderItems {
		return l.refreshItems(ctx, withMeaning(events, salesforce.Added, salesforce.Changed))
	}
	if err := l.provisionAll(ctx, withMeaning(events, salesforce.Requested), ordering.SourcePlatformEvent); err != nil {
		return err
	}
	if err := l.provisionAll(ctx, withMeaning(events, salesforce.Approved), ordering.SourceChangeEvent); err != nil {
		return err
	}
	if len(withMeaning(events, salesforce.ProductChanged)) > 0 {
		if err := l.clearCatalog(ctx); err != nil {
			return err
		}
	}
	return l.refreshOrders(ctx, recordIDs(withMeaning(events, salesforce.Changed)))
}

func withMeaning(events []salesforce.Event, wanted ...salesforce.Meaning) []salesforce.Event {
	return slices.DeleteFunc(slices.Clone(events), func(e salesforce.Event) bool { return !slices.Contains(wanted, e.Meaning) })
}

func recordIDs(events []salesforce.Event) []string {
	var ids []string
	for _, event := range events {
		ids = append(ids, event.RecordIDs...)
	}
	return ids
}

// provisionAll passes duplicates on: the workflow tells an echo from a retry by RaisedAt.
func (l *Listener) provisionAll(ctx context.Context, events []salesforce.Event, source ordering.Source) error {
	var signals errgroup.Group
	signals.SetLimit(signalsAtOnce)
	for _, event := range events {
		for _, orderID := range event.RecordIDs {
			signals.Go(func() error {
				ctx := correlation.With(ctx, correlation.OrNew(event.CorrelationID))
				return l.provision(ctx, orderID, ordering.Trigger{Source: source, RaisedAt: event.RaisedAt})
			})
		}
	}
	return signals.Wait()
}

func (l *Listener) provision(ctx context.Context, orderID string, trigger ordering.Trigger) error {
	return l.retryUntilDone(ctx, "provision", func() error {
		err := l.fulfillment.prompt(ctx, orderID, trigger)
		if errors.Is(err, ErrBadOrderID) {
			l.logger.WarnContext(ctx, "skipped a request to provision that names no Order", "raisedAt", trigger.RaisedAt)
			return nil
		}
		return err
	})
}

// refreshOrders waits out an outage, since reconcile would not notice a deleted Order.
func (l *Listener) refreshOrders(ctx context.Context, orderIDs []string) error {
	if len(orderIDs) == 0 {
		return nil
	}
	slices.Sort(orderIDs)
	orderIDs = slices.Compact(orderIDs)
	ctx = correlation.With(ctx, correlation.OrNew(""))

	l.refreshing.Lock()
	defer l.refreshing.Unlock()
	failures := 0
	return l.retryUntilDone(ctx, "refresh", func() error {
		err := l.fulfillment.refresh(ctx, orderIDs)
		if err == nil {
			return nil
		}
		if ctx.Err() != nil {
			return err
		}
		if upstream.KindOf(err) == upstream.Unavailable {
			return err
		}
		failures++
		if failures < refreshAttempts {
			return err
		}
		l.logger.ErrorContext(ctx, "left changed orders to reconcile", "orders", orderIDs, "error", err)
		l.requestReconcile()
		return nil
	})
}

func (l *Listener) refreshItems(ctx context.Context, events []salesforce.Event) error {
	if len(events) == 0 {
		return nil
	}
	var orderIDs []string
	err := l.retryUntilDone(ctx, "find the items' orders", func() (err error) {
		orderIDs, err = l.staleOrders(ctx, events)
		return err
	})
	if err != nil {
		return err
	}
	return l.refreshOrders(ctx, orderIDs)
}

// staleOrders finds the stored orders that item events put out of date. An Order that is not
// stored needs nothing: checkout, or the Order's own event, is about to store it with its lines.
func (l *Listener) staleOrders(ctx context.Context, events []salesforce.Event) ([]string, error) {
	l.refreshing.Lock()
	defer l.refreshing.Unlock()

	// Orders first: a checkout that is stored between the two reads must not look like one that lacks its lines.
	stored, err := l.storedOrders(ctx, events)
	if err != nil {
		return nil, err
	}
	orderOf, err := l.store.OrdersOfItems(ctx, recordIDs(events))
	if err != nil {
		return nil, err
	}

	var stale []string
	for _, event := range events {
		// A gap event says that an item was added, and not to which Order.
		isGap := event.Meaning == salesforce.Added && event.OrderID == ""
		for _, itemID := range event.RecordIDs {
			orderID, known := orderOf[itemID]
			switch {
			case known:
				// The adding of an item that is already stored is the echo of a checkout.
				if event.Meaning == salesforce.Changed || isGap {
					stale = append(stale, orderID)
				}
			case stored[event.OrderID]:
				stale = append(stale, event.OrderID)
			case isGap:
				l.requestReconcile()
			}
		}
	}
	return stale, nil
}

// storedOrders says, for each Order that the events name, whether it is stored.
func (l *Listener) storedOrders(ctx context.Context, events []salesforce.Event) (map[string]bool, error) {
	stored := map[string]bool{}
	for _, event := range events {
		if _, asked := stored[event.OrderID]; asked || event.OrderID == "" {
			continue
		}
		_, err := l.store.Order(ctx, event.OrderID)
		if errors.Is(err, db.ErrNotFound) {
			stored[event.OrderID] = false
			continue
		}
		if err != nil {
			return nil, err
		}
		stored[event.OrderID] = true
	}
	return stored, nil
}

func (l *Listener) clearCatalog(ctx context.Context) error {
	return l.retryUntilDone(ctx, "clear the catalog", func() error { return l.store.Announce(ctx, db.CatalogTopic) })
}
