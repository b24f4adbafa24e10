package telemetry

import (
	"context"
	"io"
	"log/slog"

	"github.com/kaitsu/kaitsu/internal/correlation"
)

// correlationAttribute names the correlation id in logs, spans and Temporal headers.
const correlationAttribute = "correlationId"

// NewLogger writes JSON lines, or key=value lines if format is "text". A line logged with a
// context carries that context's correlation id.
func NewLogger(w io.Writer, level slog.Level, format string) *slog.Logger {
	options := &slog.HandlerOptions{Level: level}
	if format == "text" {
		return slog.New(correlatedHandler{slog.NewTextHandler(w, options)})
	}
	return slog.New(correlatedHandler{slog.NewJSONHandler(w, options)})
}

type correlatedHandler struct{ slog.Handler }

func (h correlatedHandler) Handle(ctx context.Context, record slog.Record) error {
	if id := correlation.ID(ctx); id != "" {
		record = record.Clone()
		record.AddAttrs(slog.String(correlationAttribute, id))
	}
	return h.Handler.Handle(ctx, record)
}

func (h correlatedHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	return correlatedHandler{h.Handler.WithAttrs(attrs)}
}

func (h correlatedHandler) WithGroup(name string) slog.Handler {
	return correlatedHandler{h.Handler.WithGroup(name)}
}
