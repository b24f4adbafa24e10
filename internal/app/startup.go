package app

import (
	"context"
	"errors"
	"fmt"

	"github.com/kaitsu/kaitsu/internal/sealing"
)

// checkDatabase keeps a process from starting if it could only answer with errors.
func (s *System) checkDatabase(ctx context.Context) error {
	if err := s.Store.CheckSchema(ctx); err != nil {
		return err
	}
	if err := s.checkKeys(ctx); err != nil {
		return err
	}
	if err := s.Store.RecordKey(ctx); err != nil {
		return err
	}
	_, err := s.Store.FirstStart(ctx)
	return err
}

func (s *System) checkKeys(ctx context.Context) error {
	err := s.Store.CheckKeys(ctx)
	if errors.Is(err, sealing.ErrUnknownKey) || errors.Is(err, sealing.ErrDamaged) {
		return fmt.Errorf("KAITSU_ENCRYPTION_KEYS does not open this database: %w. Put the key back; drop one only after `kaitsu keys reseal`", err)
	}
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
