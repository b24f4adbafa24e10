package starter

import (
	"context"
	"errors"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// Outcome is what came of a trigger.
type Outcome struct {
	// Known is false if there is no such Order.
	Known bool
	// Slow means that the order is still under way, or waits for its date.
	Slow  bool
	Order db.Order
}

// ProvisionAndWait prompts an Order's workflow, and waits for the result as long as ctx's deadline allows.
func (s *Starter) ProvisionAndWait(ctx context.Context, orderID string, trigger ordering.Trigger) (Outcome, error) {
	id, err := fullOrderID(orderID)
	if err != nil {
		return Outcome{}, err
	}
	changed, stop := s.deps.Store.Subscribe(db.OrderTopic(id))
	defer stop()
	run, err := s.provision(ctx, id, trigger)
	if err != nil {
		return Outcome{}, errors.Join(ErrUnavailable, err)
	}

	waiting, stopWaiting := withMargin(ctx)
	defer stopWaiting()
	runEnded := make(chan struct{})
	go func(ended chan<- struct{}) {
		if run == nil || run.Get(waiting, nil) == nil {
			close(ended)
		}
	}(runEnded)
	// A retry that fails as before changes nothing that customers see, and so is not announced.
	looks := time.NewTicker(time.Second)
	defer looks.Stop()

	for ended := false; ; {
		outcome, settled, err := s.outcomeOf(ctx, id, trigger, ended)
		if err != nil {
			return Outcome{}, err
		}
		if settled {
			return outcome, nil
		}
		select {
		case <-runEnded:
			ended = true
			runEnded = nil
		case <-changed:
		case <-looks.C:
		case <-waiting.Done():
			return outcome, nil
		}
	}
}

// outcomeOf reads what has come of a trigger so far. settled means that waiting longer would tell no more.
func (s *Starter) outcomeOf(ctx context.Context, id string, trigger ordering.Trigger, runEnded bool) (_ Outcome, settled bool, _ error) {
	record, err := s.deps.Store.Order(ctx, id)
	if errors.Is(err, db.ErrNotFound) {
		// Until its run has ended, an Order that is not stored may only be unread.
		return Outcome{Known: !runEnded, Slow: !runEnded}, runEnded, nil
	}
	if err != nil {
		return Outcome{}, false, err
	}
	if record.IsFinal() {
		return Outcome{Known: true, Order: record}, true, nil
	}
	answered := runEnded || record.HasAnswered(trigger)
	if answered && !record.IsBusy() {
		return Outcome{Known: true, Order: record}, true, nil
	}
	return Outcome{Known: true, Slow: true, Order: record}, record.IsHeld() || record.WaitsForDate(time.Now()), nil
}
