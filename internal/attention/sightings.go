package attention

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"sync"
	"time"

	"go.temporal.io/api/workflowservice/v1"
	"google.golang.org/grpc"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/upstream"
	"github.com/kaitsu/kaitsu/starter"
)

const (
	// briefTrouble is how long something may be down before a person is told, as through a restart.
	briefTrouble = 20 * time.Second
	// failingAttempt is the try at which a workflow task counts as failing. A worker that is killed costs one.
	failingAttempt = 3
)

// Sightings gathers what this process sees of its calls to the vendors and to Temporal. It keeps
// that in memory, so that no call waits for the database, and the Watcher stores it at each look.
type Sightings struct {
	mendedAfter time.Duration

	mu      sync.Mutex
	failing map[string]db.Concern
	working map[string]bool
	// mailDownSince is zero while mail is going out.
	mailDownSince time.Time
}

// NewSightings returns an empty Sightings. A vendor that has not failed for mendedAfter counts as mended.
func NewSightings(mendedAfter time.Duration) *Sightings {
	return &Sightings{mendedAfter: mendedAfter, failing: map[string]db.Concern{}, working: map[string]bool{}}
}

// VendorCall notes how a call ended. A permission can be missing for one operation alone, so each has a concern of its own.
func (s *Sightings) VendorCall(system upstream.System, op string, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	key := "vendor/" + string(system) + "/" + op
	if err == nil {
		s.working[key] = true
		if system == upstream.Mail {
			s.mailDownSince = time.Time{}
		}
		return
	}
	vendorErr, ok := errors.AsType[*upstream.Error](err)
	if !ok || vendorErr.Kind == upstream.Refused {
		return
	}

	concern := db.Concern{
		Key: key, Cause: ordering.CauseVendorDeniesAccess, Detail: vendorErr.Detail(),
		ExpiresAt: new(time.Now().Add(s.mendedAfter)),
	}
	if system == upstream.Mail {
		concern.Cause = ordering.CauseMailNotSent
	}
	switch {
	case vendorErr.Kind == upstream.Misconfigured:
		s.failing[key] = concern
	case system == upstream.Mail:
		// Another vendor's outage shows as orders that are held up. Mail holds up nothing.
		s.mailDownSince = cmp.Or(s.mailDownSince, time.Now())
		concern.ListAt = s.mailDownSince.Add(briefTrouble)
		s.failing[key] = concern
	}
}

// TemporalCall is a gRPC interceptor that notices a workflow task which keeps failing, as after a
// change that does not replay. Only the task says how often it has been tried, and the SDK keeps that to itself.
func (s *Sightings) TemporalCall(ctx context.Context, method string, request, reply any, conn *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
	if err := invoke(ctx, method, request, reply, conn, options...); err != nil {
		return err
	}
	task, ok := reply.(*workflowservice.PollWorkflowTaskQueueResponse)
	if !ok || task.GetAttempt() < failingAttempt {
		return nil
	}
	workflowID := task.GetWorkflowExecution().GetWorkflowId()
	key := "workflow-task/" + workflowID
	s.mu.Lock()
	defer s.mu.Unlock()
	s.failing[key] = db.Concern{
		Key: key, Cause: ordering.CauseWorkflowTaskFailing, Subject: starter.SubjectID(workflowID), WorkflowID: workflowID,
		Detail: fmt.Sprintf("A task of this %s workflow is on its try number %d.", task.GetWorkflowType().GetName(), task.GetAttempt()),
	}
	return nil
}

// store raises what has failed since the last time, and clears what has only worked.
func (s *Sightings) store(ctx context.Context, store *db.Store) error {
	failing, working := s.take()
	stored, err := store.ConcernsWithCause(ctx, ordering.CauseVendorDeniesAccess, ordering.CauseMailNotSent)
	errs := []error{err}
	for _, concern := range stored {
		if _, failed := failing[concern.Key]; working[concern.Key] && !failed {
			errs = append(errs, store.ClearConcern(ctx, concern.Key))
		}
	}
	for _, concern := range failing {
		errs = append(errs, store.RaiseConcern(ctx, concern))
	}
	return errors.Join(errs...)
}

func (s *Sightings) take() (failing map[string]db.Concern, working map[string]bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	failing = s.failing
	working = s.working
	s.failing = map[string]db.Concern{}
	s.working = map[string]bool{}
	// An outage that has ended since needs nobody.
	maps.DeleteFunc(failing, func(key string, concern db.Concern) bool {
		return !concern.ListAt.IsZero() && working[key] && s.mailDownSince.IsZero()
	})
	return failing, working
}
