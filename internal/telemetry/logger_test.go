package telemetry_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/stretchr/testify/assert"
	"go.temporal.io/api/serviceerror"
	"go.temporal.io/sdk/log"
	"go.temporal.io/sdk/temporal"

	"github.com/kaitsu/kaitsu/internal/correlation"
	"github.com/kaitsu/kaitsu/internal/telemetry"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

func TestLinesCarryTheCorrelationID(t *testing.T) {
	t.Parallel()
	for format, want := range map[string]string{"json": `"role":"api","correlationId":"c-1"`, "text": "role=api correlationId=c-1"} {
		var out bytes.Buffer
		logger := telemetry.NewLogger(&out, slog.LevelInfo, format).With("role", "api")
		logger.DebugContext(t.Context(), "too fine")
		logger.InfoContext(correlation.With(t.Context(), "c-1"), "placed")

		assert.Contains(t, out.String(), want)
		assert.NotContains(t, out.String(), "too fine")
	}
}

func TestTemporalLoggerWithholdsResultsAndPanicValues(t *testing.T) {
	t.Parallel()
	var out bytes.Buffer
	logger := log.With(telemetry.TemporalLogger(telemetry.NewLogger(&out, slog.LevelWarn, "text")), "cause", errors.New("marked"))
	logger.Info("Activity complete after timeout.", "WorkflowID", "fulfill-1", "Result", "marked", "Error", nil)
	logger.Error("Activity panic.", "PanicError", "marked", "PanicStack", "whmcs.go:12")

	assert.Contains(t, out.String(), "fulfill-1")
	assert.Contains(t, out.String(), "whmcs.go:12")
	assert.NotContains(t, out.String(), "marked")
}

func TestTemporalLoggerDescribesErrors(t *testing.T) {
	t.Parallel()
	refusal := &upstream.Error{System: upstream.WHMCS, Op: "AddOrder", Kind: upstream.Refused, Code: "error", Text: "marked"}
	for want, err := range map[string]error{
		"whmcs AddOrder: refused (error)": temporal.NewApplicationErrorWithCause(refusal.Detail(), "refused", refusal),
		"BILLING_REJECTED":                temporal.NewApplicationError("marked", "BILLING_REJECTED", "marked"),
		"no such namespace":               fmt.Errorf("marked: %w", serviceerror.NewNotFound("no such namespace")),
		"dial: refused":                   fmt.Errorf("marked: %w", &net.OpError{Op: "dial", Err: errors.New("refused")}),
		"SQLSTATE 23505":                  &pgconn.PgError{Code: "23505", Message: "marked"},
		"context deadline exceeded":       fmt.Errorf("marked: %w", context.DeadlineExceeded),
		"TMPRL1100":                       errors.New("[TMPRL1100] nondeterministic workflow: marked"),
		"*errors.errorString":             fmt.Errorf("marked: %w", errors.New("marked")),
	} {
		var out bytes.Buffer
		telemetry.TemporalLogger(telemetry.NewLogger(&out, slog.LevelInfo, "json")).Error("Activity error.", "Error", err)
		assert.Contains(t, out.String(), `"level":"WARN","msg":"Activity error.","Error":"`+want+`"`)
		assert.NotContains(t, out.String(), "marked")
	}
}

func TestTemporalLoggerQuietsTheSDKAndNotWorkflows(t *testing.T) {
	t.Parallel()
	var out bytes.Buffer
	logger := telemetry.TemporalLogger(telemetry.NewLogger(&out, slog.LevelInfo, "text"))
	logger.Info("Started Worker")
	logger.Debug("ExecuteActivity")
	assert.Empty(t, out.String())

	logger.Info("order activated")
	assert.Contains(t, out.String(), "order activated")
}
