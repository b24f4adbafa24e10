package sealing_test

import (
	"errors"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/sdk/converter"
	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/testsuite"
	"go.temporal.io/sdk/workflow"
	"google.golang.org/protobuf/proto"

	"github.com/kaitsu/kaitsu/internal/sealing"
)

func wire(t *testing.T, message proto.Message) string {
	t.Helper()
	raw, err := proto.Marshal(message)
	require.NoError(t, err)
	return string(raw)
}

func TestPayloadsAreSealed(t *testing.T) {
	t.Parallel()
	data := ring(t, sealing.NewKey("a")).DataConverter()
	payloads, err := data.ToPayloads("marked", 7)
	require.NoError(t, err)
	assert.NotContains(t, wire(t, payloads), "marked")

	var text string
	var number int
	require.NoError(t, data.FromPayloads(payloads, &text, &number))
	assert.Equal(t, "marked", text)
	assert.Equal(t, 7, number)

	err = ring(t, sealing.NewKey("b")).DataConverter().FromPayloads(payloads, &text)
	require.ErrorIs(t, err, sealing.ErrUnknownKey)
}

func TestAnUnsealedSignalStillDecodes(t *testing.T) {
	t.Parallel()
	payload, err := converter.GetDefaultDataConverter().ToPayload("typed in the Web UI")
	require.NoError(t, err)

	var text string
	require.NoError(t, ring(t, sealing.NewKey("a")).DataConverter().FromPayload(payload, &text))
	assert.Equal(t, "typed in the Web UI", text)
}

func TestFailuresAreSealedDownToTheirCauses(t *testing.T) {
	t.Parallel()
	failures := ring(t, sealing.NewKey("a")).FailureConverter()
	cause := fmt.Errorf("marked cause: %w", errors.New("marked root"))
	failure := failures.ErrorToFailure(temporal.NewNonRetryableApplicationError("marked message", "REFUSED", cause, "marked detail"))
	assert.NotContains(t, wire(t, failure), "marked")

	restored := failures.FailureToError(failure)
	refusal, ok := errors.AsType[*temporal.ApplicationError](restored)
	require.True(t, ok)
	assert.Equal(t, "REFUSED", refusal.Type())
	require.ErrorContains(t, restored, "marked root")

	// A workflow hands on what an activity gave it, bare or wrapped.
	assert.NotContains(t, wire(t, failures.ErrorToFailure(restored)), "marked")
	assert.NotContains(t, wire(t, failures.ErrorToFailure(refusal.Unwrap())), "marked")
	assert.NotContains(t, wire(t, failures.ErrorToFailure(fmt.Errorf("step: %w", restored))), "marked")
}

func TestStackTracesAreSealed(t *testing.T) {
	t.Parallel()
	failures := ring(t, sealing.NewKey("a")).FailureConverter()
	env := new(testsuite.WorkflowTestSuite).NewTestWorkflowEnvironment()
	env.SetFailureConverter(failures)
	env.ExecuteWorkflow(func(workflow.Context) error { panic("marked panic") })
	panicked, ok := errors.AsType[*temporal.PanicError](env.GetWorkflowError())
	require.True(t, ok)
	require.Contains(t, panicked.StackTrace(), "temporal_test.go")

	stored := wire(t, failures.ErrorToFailure(panicked))
	assert.NotContains(t, stored, "marked")
	assert.NotContains(t, stored, "temporal_test.go")
}
