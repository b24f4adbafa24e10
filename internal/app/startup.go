package app

import (
	"context"
)

// checkDatabase keeps a process from starting if it could only answer with errors.
func (s *System) checkDatabase(ctx context.Context) error {
	if err := s.Store.CheckSchema(ctx); err != nil {
		return err
	}
	_, err := s.Store.FirstStart(ctx)
	return err
}

// warnOfMistakes logs what `kaitsu doctor` fails on, but Kaitsu can run with.
func (s *System) warnOfMistakes(ctx context.Context) {
	for _, unknown := range s.Config.Unknown {
		s.Logger.WarnContext(ctx, "an unknown setting has no effect", "setting", unknown.Name, "nearest", unknown.Nearest)
	}
	err := s.Store.CheckNotifications(ctx)
	if ctx.Err() != nil {
		return
	}
	if err != nil {
		s.Logger.WarnContext(ctx, "this process will not hear of other processes' changes: behind a pooler, set DATABASE_DIRECT_URL", "error", err)
	}
}
