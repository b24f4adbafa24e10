// Package starter holds all that starts, signals or queries a workflow: for the API, for
// operators, for the Schedules, and for Salesforce's events.
package starter

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"time"

	"go.temporal.io/api/serviceerror"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/converter"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/correlation"
	"github.com/kaitsu/kaitsu/internal/mail"
	"github.com/kaitsu/kaitsu/internal/policy"
	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/workflows"
)

// ErrUnavailable means that Temporal could not be reached, and that nothing was left behind.
var ErrUnavailable = errors.New("the workflow engine is unavailable")

// flow names the workflows. The worker has the real value.
var flow *workflows.Workflows

// Deps is what a Starter works with.
type Deps struct {
	Temporal   client.Client
	Namespace  string
	TaskQueue  string
	Store      *db.Store
	Salesforce *salesforce.Client
	Waits      policy.Waits
	Logger     *slog.Logger
	// Converter opens the payloads in a history. It is the one that Temporal was given.
	Converter converter.DataConverter
	// Zone is the business time zone; nil means UTC.
	Zone *time.Location
}

// Starter is the way in to the workflows. It is safe for concurrent use.
type Starter struct {
	deps Deps
}

// New returns a Starter.
func New(deps Deps) *Starter {
	deps.Zone = cmp.Or(deps.Zone, time.UTC)
	return &Starter{deps: deps}
}

// SendMail has a message delivered, however long the mail server is down. It does not wait for that.
func (s *Starter) SendMail(ctx context.Context, message mail.Message) error {
	options := client.StartWorkflowOptions{ID: workflows.MailID(message), TaskQueue: s.deps.TaskQueue}
	if _, err := s.deps.Temporal.ExecuteWorkflow(ctx, options, flow.SendMail, message); err != nil {
		return errors.Join(ErrUnavailable, err)
	}
	return nil
}

// identityPrefix tells Kaitsu's own signals in a history from those that a person sent in another way.
const identityPrefix = "kaitsu/"

// Identity names this process to Temporal.
func Identity() string {
	host, _ := os.Hostname() // the process id alone will do
	return fmt.Sprintf("%s%d@%s", identityPrefix, os.Getpid(), host)
}

// correlated makes sure that the workflow which ctx starts has a correlation id.
func correlated(ctx context.Context) context.Context {
	return correlation.With(ctx, correlation.OrNew(correlation.ID(ctx)))
}

// noSuchRun reports whether Temporal has no such workflow, or none that is still open.
func noSuchRun(err error) bool {
	_, notFound := errors.AsType[*serviceerror.NotFound](err)
	return notFound
}
