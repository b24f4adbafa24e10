package telemetry

import (
	"context"
	"log/slog"

	"go.temporal.io/sdk/log"
)

// sdkLevels corrects the level of some of the SDK's own lines. They are picked by message,
// because lines from Kaitsu's workflows and activities come through the same logger.
var sdkLevels = map[string]slog.Level{
	"Started Worker": slog.LevelDebug,
	"Stopped Worker": slog.LevelDebug,
	// Routine: an activity finished after its workflow had moved on.
	"Task processing failed with error": slog.LevelDebug,
	// It is retried, or its workflow reports it.
	"Activity error.": slog.LevelWarn,
	// Its write may have taken effect.
	"Activity complete after timeout.": slog.LevelWarn,
}

// TemporalLogger is for client.Options.Logger. The SDK would log activity results, panic values
// and error text in clear; here they stay in the workflow's encrypted history.
func TemporalLogger(logger *slog.Logger) log.Logger {
	return log.NewStructuredLogger(slog.New(discreetHandler{logger.Handler()}))
}

type discreetHandler struct{ slog.Handler }

// Enabled lets Info through to Handle, which may raise it, when only warnings are wanted.
func (h discreetHandler) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelInfo || h.Handler.Enabled(ctx, level)
}

func (h discreetHandler) Handle(ctx context.Context, record slog.Record) error {
	level, corrected := sdkLevels[record.Message]
	if !corrected {
		level = record.Level
	}
	if !h.Handler.Enabled(ctx, level) {
		return nil
	}
	safe := slog.NewRecord(record.Time, level, record.Message, record.PC)
	for attr := range record.Attrs {
		safe.AddAttrs(discreet(attr))
	}
	return h.Handler.Handle(ctx, safe)
}

func (h discreetHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	safe := make([]slog.Attr, len(attrs))
	for i, attr := range attrs {
		safe[i] = discreet(attr)
	}
	return discreetHandler{h.Handler.WithAttrs(safe)}
}

func (h discreetHandler) WithGroup(name string) slog.Handler {
	return discreetHandler{h.Handler.WithGroup(name)}
}

// discreet returns attr as it may be logged. Handlers skip the empty Attr.
func discreet(attr slog.Attr) slog.Attr {
	if attr.Key == "Result" || attr.Key == "PanicError" {
		return slog.Attr{}
	}
	if err, ok := attr.Value.Any().(error); ok {
		return slog.String(attr.Key, describe(err))
	}
	return attr
}
