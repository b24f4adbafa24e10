package devserver

import (
	"context"
	"errors"
	"fmt"
	"time"

	"go.temporal.io/api/serviceerror"
	"go.temporal.io/api/workflowservice/v1"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/kaitsu/kaitsu/internal/wait"
)

const retention = 72 * time.Hour

// EnsureNamespace registers a namespace on any Temporal server, and waits until it can be used.
func EnsureNamespace(ctx context.Context, address, namespace string) error {
	ctx, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	temporal, err := dial(ctx, address)
	if err != nil {
		return fmt.Errorf("reach Temporal at %s: %w", address, err)
	}
	defer temporal.Close()

	_, err = temporal.WorkflowService().RegisterNamespace(ctx, &workflowservice.RegisterNamespaceRequest{
		Namespace:                        namespace,
		WorkflowExecutionRetentionPeriod: durationpb.New(retention),
	})
	if _, exists := errors.AsType[*serviceerror.NamespaceAlreadyExists](err); err != nil && !exists {
		return fmt.Errorf("register namespace %s: %w", namespace, err)
	}

	for {
		_, err := temporal.CountWorkflow(ctx, &workflowservice.CountWorkflowExecutionsRequest{Namespace: namespace})
		if _, notYet := errors.AsType[*serviceerror.NamespaceNotFound](err); !notYet {
			return err
		}
		if wait.For(ctx, startPoll) != nil {
			return err
		}
	}
}
