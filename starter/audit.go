package starter

import (
	"context"
	"errors"
	"time"

	"go.temporal.io/sdk/client"

	"github.com/kaitsu/kaitsu/internal/audit"
)

const (
	progressPause = time.Second
	// workerPatience is how long an audit may go without any worker answering for it.
	workerPatience = time.Minute
)

var errNoWorker = errors.New("no worker answers for the audit, which goes on when one does: is kaitsu serve running?")

func (s *Starter) auditID() string { return s.deps.TaskQueue + "-audit" }

// AuditAndWait runs an audit, or joins the one that an earlier call began, and tells onProgress how far it has come.
func (s *Starter) AuditAndWait(ctx context.Context, onProgress func(audit.Progress)) (result audit.Progress, err error) {
	options := client.StartWorkflowOptions{ID: s.auditID() + "-now", TaskQueue: s.deps.TaskQueue}
	run, err := s.deps.Temporal.ExecuteWorkflow(correlated(ctx), options, flow.Audit, audit.Progress{})
	if err != nil {
		return result, err
	}
	waiting, stop := context.WithCancel(ctx)
	defer stop()
	ended := make(chan error, 1)
	var final audit.Progress
	go func() { ended <- run.Get(waiting, &final) }()

	onProgress(audit.Progress{})
	answeredAt := time.Now()
	for time.Since(answeredAt) < workerPatience {
		select {
		case err := <-ended:
			return final, err
		case <-time.After(progressPause):
		}
		progress, err := queryStatus[audit.Progress](ctx, s, options.ID)
		if err != nil {
			continue
		}
		answeredAt = time.Now()
		if !progress.Done {
			onProgress(progress)
		}
	}
	return result, errNoWorker
}

// HasOpenWorkflow reports whether an order's workflow is running or waiting.
func (s *Starter) HasOpenWorkflow(ctx context.Context, orderID string) (bool, error) {
	status, err := s.runStatus(ctx, fulfillmentID(orderID))
	return isOpen(status), err
}
