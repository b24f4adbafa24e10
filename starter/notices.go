package starter

import (
	"context"
	"errors"
	"slices"
	"time"

	"go.temporal.io/sdk/client"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/mail"
	"github.com/kaitsu/kaitsu/internal/notice"
	"github.com/kaitsu/kaitsu/workflows"
)

// StartNotices starts the notices that time alone has made due, such as a reservation's warning,
// and any that was missed when its order changed. It also tells operators of what is overdue.
// The Reconcile workflow calls it.
func (s *Starter) StartNotices(ctx context.Context) (int, error) {
	orders, err := s.deps.Store.OrdersToWatch(ctx)
	if err != nil {
		return 0, err
	}
	total := 0
	errs := []error{s.reviewOverdue(ctx, orders)}
	for _, order := range orders {
		count, err := s.startDueNotices(ctx, order)
		total += count
		errs = append(errs, err)
	}
	return total, errors.Join(errs...)
}

// NotifyCustomer starts the notices of an order that has just changed. A failure is only logged,
// since the next reconcile makes up for it.
func (s *Starter) NotifyCustomer(ctx context.Context, orderID string) {
	if err := s.notifyAbout(ctx, orderID); err != nil {
		s.deps.Logger.WarnContext(ctx, "left an order's notices to reconcile", "sfOrderId", orderID, "error", err)
	}
}

func (s *Starter) notifyAbout(ctx context.Context, orderID string) error {
	order, err := s.deps.Store.Order(ctx, orderID)
	if err != nil {
		return db.IgnoreNotFound(err)
	}
	if _, err := s.startDueNotices(ctx, order); err != nil {
		return err
	}
	if len(order.Readiness.Holds) == 0 && !order.Readiness.PortIn {
		return nil
	}
	return s.listWhatIsOverdue(ctx, order)
}

// startDueNotices may start a notice twice, in a race or after a crash. The journal sends it once.
func (s *Starter) startDueNotices(ctx context.Context, order db.Order) (started int, err error) {
	var names []string
	for _, due := range notice.Due(order, time.Now().In(s.deps.Zone), s.deps.Waits.StuckAfter) {
		names = append(names, due.Name())
		if slices.Contains(order.NoticesStarted, due.Name()) {
			continue
		}
		if err := s.startNotice(ctx, mail.Message{Kind: due.Kind, Key: due.Key(order.ID), OrderID: order.ID}); err != nil {
			return started, err
		}
		started++
	}
	if slices.Equal(names, order.NoticesStarted) {
		return started, nil
	}
	_, err = s.deps.Store.UpdateOrder(ctx, order.ID, func(record *db.Order) error {
		record.NoticesStarted = names
		return nil
	})
	return started, err
}

func (s *Starter) startNotice(ctx context.Context, message mail.Message) error {
	ctx, cancel := context.WithTimeout(correlated(ctx), startTimeout)
	defer cancel()
	options := client.StartWorkflowOptions{ID: workflows.MailID(message), TaskQueue: s.deps.TaskQueue}
	_, err := s.deps.Temporal.ExecuteWorkflow(ctx, options, flow.NotifyCustomer, message)
	return err
}
