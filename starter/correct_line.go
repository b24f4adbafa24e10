package starter

import (
	"context"
	"errors"
	"fmt"

	"go.temporal.io/sdk/client"

	"github.com/kaitsu/kaitsu/activities"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// correctLine takes a resolve for an activated order, and waits to say whether Freebit bears it out.
func (s *Starter) correctLine(ctx context.Context, orderID string, resolution ordering.Resolution) error {
	resolution, err := resolution.Normalized()
	if err != nil {
		return err
	}
	if !*resolution.Happened || !resolution.DescribesLine() {
		return errors.New("the order is activated, so there is nothing to resolve, except to correct its line's phone number, ICCID or activation code")
	}
	run, err := s.deps.Temporal.ExecuteWorkflow(correlated(ctx), client.StartWorkflowOptions{
		ID:            "correct-line-" + orderID,
		TaskQueue:     s.deps.TaskQueue,
		StaticSummary: "Correct the line of Salesforce Order " + orderID,
		// Joining a correction that is under way would report its result as this one's.
		WorkflowExecutionErrorWhenAlreadyStarted: true,
	}, flow.CorrectLine, activities.CorrectLineInput{OrderID: orderID, Resolution: resolution})
	if err != nil {
		return err
	}
	err = run.Get(ctx, nil)
	if refusal := activities.FailureOf(err); refusal != nil {
		return fmt.Errorf("correct the line: %s", refusal.Detail)
	}
	return err
}
