package chaos

// An upgrade and a restore follow the steps in docs/deployment.md, with the work in full flow.

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/kaitsu/kaitsu/internal/sandbox/audit"
	"github.com/kaitsu/kaitsu/internal/sandbox/pgserver"
)

const stopGrace = 30 * time.Second

func (r *rig) stopReplicas() error {
	var stopping errgroup.Group
	for _, replica := range r.replicas {
		stopping.Go(func() error { return replica.process.Stop(stopGrace) })
	}
	return stopping.Wait()
}

func (r *rig) startReplicas(ctx context.Context) error {
	for i := range r.replicas {
		if err := r.serve(ctx, i); err != nil {
			return err
		}
	}
	return nil
}

// upgrade goes from the released version to the one under test. It does nothing if that is running already.
func (s *saboteur) upgrade(ctx context.Context) error {
	if s.program == s.options.Kaitsu {
		return nil
	}
	if err := s.stopReplicas(); err != nil {
		return fmt.Errorf("stop the released version: %w", err)
	}
	s.program = s.options.Kaitsu
	if _, err := s.run(ctx, "migrate"); err != nil {
		return err
	}
	if err := s.startReplicas(ctx); err != nil {
		return err
	}
	// The released version tells nobody of anything.
	s.history.Unwatched = append(s.history.Unwatched, audit.Span{From: s.startedAt, Until: time.Now()})
	s.dealt.Upgrades++
	close(s.upgraded)
	return nil
}

func (r *rig) dumpFile() string { return filepath.Join(r.options.Dir, "kaitsu.dump") }

func (s *saboteur) backUp(ctx context.Context) error {
	s.history.Forgotten.From = time.Now()
	return pgserver.BackUp(ctx, s.Env["DATABASE_URL"], s.dumpFile())
}

// restore takes Kaitsu's database back to the backup. Temporal and the vendors keep what has happened since.
func (s *saboteur) restore(ctx context.Context) error {
	// Whoever restores is not answering messages meanwhile.
	s.operator.working.Lock()
	defer s.operator.working.Unlock()
	stoppedAt := time.Now()
	if err := s.stopReplicas(); err != nil {
		return fmt.Errorf("stop for the restore: %w", err)
	}
	s.history.Forgotten.Until = time.Now()
	if err := pgserver.Restore(ctx, s.Env["DATABASE_URL"], s.dumpFile()); err != nil {
		return err
	}
	if _, err := s.run(ctx, "migrate"); err != nil {
		return err
	}
	if err := s.recover(ctx); err != nil {
		return err
	}
	if err := s.startReplicas(ctx); err != nil {
		return err
	}
	s.history.Unwatched = append(s.history.Unwatched, audit.Span{From: stoppedAt, Until: time.Now()})
	s.operator.orders.noteRestore()
	s.dealt.Restores++

	// The Schedule's reconcile makes up for one that meets a fault, and the audit exits with 1 for its findings.
	_, reconcileErr := s.run(ctx, "reconcile")
	_, auditErr := s.run(ctx, "audit")
	s.operator.log.InfoContext(ctx, "restored the database", "error", errors.Join(reconcileErr, auditErr))
	return nil
}

// recover runs the command again until it finishes, as its error says to.
func (r *rig) recover(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, journeyPatience)
	defer cancel()
	return poll(ctx, func() error {
		_, err := r.run(ctx, "recover", "--since", r.history.Forgotten.From.Format(time.RFC3339))
		return err
	})
}
