package starter

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/operatorservice/v1"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/temporal"

	"github.com/kaitsu/kaitsu/workflows"
)

var searchAttributes = []temporal.SearchAttributeKeyKeyword{workflows.SFOrderIDKey, workflows.OrderStatusKey, workflows.ErrorCodeKey}

// CheckSearchAttributes returns an error unless the namespace can be searched by each of Kaitsu's.
// It asks by a query, which, unlike the operator API, Temporal Cloud allows too.
func (s *Starter) CheckSearchAttributes(ctx context.Context) error {
	for _, key := range searchAttributes {
		_, err := s.deps.Temporal.CountWorkflow(ctx, &workflowservice.CountWorkflowExecutionsRequest{
			Namespace: s.deps.Namespace, Query: key.GetName() + " = 'none'",
		})
		if err != nil {
			return fmt.Errorf("search namespace %s by %s: %w", s.deps.Namespace, key.GetName(), err)
		}
	}
	return nil
}

// RegisterSearchAttributes adds those that the namespace lacks. Replicas may call it together.
func (s *Starter) RegisterSearchAttributes(ctx context.Context) error {
	if s.CheckSearchAttributes(ctx) == nil {
		return nil
	}
	err := s.addMissingSearchAttributes(ctx)
	if err == nil {
		return nil
	}
	if s.CheckSearchAttributes(ctx) == nil {
		// Another replica added them first.
		return nil
	}
	return err
}

func (s *Starter) addMissingSearchAttributes(ctx context.Context) error {
	operator := s.deps.Temporal.OperatorService()
	registered, listErr := operator.ListSearchAttributes(ctx, &operatorservice.ListSearchAttributesRequest{Namespace: s.deps.Namespace})
	missing := map[string]enums.IndexedValueType{}
	for _, key := range searchAttributes {
		if _, ok := registered.GetCustomAttributes()[key.GetName()]; !ok {
			missing[key.GetName()] = key.GetValueType()
		}
	}
	cannotAdd := func(err error) error {
		return fmt.Errorf("add the Keyword search attributes %v to namespace %s (on Temporal Cloud, add them in its console): %w",
			slices.Sorted(maps.Keys(missing)), s.deps.Namespace, err)
	}
	if listErr != nil {
		return cannotAdd(listErr)
	}
	if len(missing) == 0 {
		return nil
	}
	_, err := operator.AddSearchAttributes(ctx, &operatorservice.AddSearchAttributesRequest{Namespace: s.deps.Namespace, SearchAttributes: missing})
	if err != nil {
		return cannotAdd(err)
	}
	return nil
}
