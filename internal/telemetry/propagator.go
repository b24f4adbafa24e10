package telemetry

import (
	"context"
	"fmt"

	"go.temporal.io/sdk/converter"
	"go.temporal.io/sdk/workflow"

	"github.com/kaitsu/kaitsu/internal/correlation"
)

// CorrelationPropagator carries the correlation id from a caller into its workflow, and on into
// activities and child workflows. The id is not secret, so its header is not sealed.
func CorrelationPropagator() workflow.ContextPropagator { return correlationPropagator{} }

type correlationPropagator struct{}

func (correlationPropagator) Inject(ctx context.Context, header workflow.HeaderWriter) error {
	return writeID(header, correlation.ID(ctx))
}

func (correlationPropagator) InjectFromWorkflow(ctx workflow.Context, header workflow.HeaderWriter) error {
	id, _ := ctx.Value(correlation.Key{}).(string)
	return writeID(header, id)
}

func (correlationPropagator) Extract(ctx context.Context, header workflow.HeaderReader) (context.Context, error) {
	if id := readID(header); id != "" {
		return correlation.With(ctx, id), nil
	}
	return ctx, nil
}

func (correlationPropagator) ExtractToWorkflow(ctx workflow.Context, header workflow.HeaderReader) (workflow.Context, error) {
	if id := readID(header); id != "" {
		return workflow.WithValue(ctx, correlation.Key{}, id), nil
	}
	return ctx, nil
}

func writeID(header workflow.HeaderWriter, id string) error {
	if id == "" {
		return nil
	}
	payload, err := converter.GetDefaultDataConverter().ToPayload(id)
	if err != nil {
		return fmt.Errorf("encode correlation id: %w", err)
	}
	header.Set(correlationAttribute, payload)
	return nil
}

// readID treats a header that it cannot read as absent: no order should stop for want of an id.
func readID(header workflow.HeaderReader) string {
	var id string
	payload, found := header.Get(correlationAttribute)
	if !found || converter.GetDefaultDataConverter().FromPayload(payload, &id) != nil {
		return ""
	}
	return id
}
