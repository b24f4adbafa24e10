package bench

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/kaitsu/kaitsu/internal/sandbox/child"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/loopback"
)

const (
	readyTimeout = 2 * time.Minute
	stopGrace    = 30 * time.Second
)

// replica is a kaitsu serve process.
type replica struct {
	*child.Process
	// address is the host and port of its API.
	address string
}

// serve starts kaitsu serve on ports of its own, and waits until it is ready.
func (b *bench) serve(ctx context.Context, s *shop, roles string) (replica, error) {
	cmd := s.driver.Command(context.WithoutCancel(ctx), b.Kaitsu, "serve", "--only", roles)
	app, appErr := loopback.FreePort(ctx)
	ops, opsErr := loopback.FreePort(ctx)
	log, logErr := os.CreateTemp(s.Dir, "serve-*.log")
	if err := errors.Join(appErr, opsErr, logErr); err != nil {
		return replica{}, err
	}
	defer log.Close()
	cmd.Env = append(cmd.Env, "KAITSU_ADDR="+loopback.Address(app), "KAITSU_OPS_ADDR="+loopback.Address(ops))
	cmd.Stdout, cmd.Stderr = log, log
	process, err := child.Start(cmd)
	if err != nil {
		return replica{}, err
	}
	b.onClose(func() error { return process.Stop(stopGrace) })

	ctx, cancel := context.WithTimeout(ctx, readyTimeout)
	defer cancel()
	if err := drive.AwaitReady(ctx, loopback.URL(ops)); err != nil {
		return replica{}, fmt.Errorf("kaitsu serve --only %s is not ready: %w", roles, err)
	}
	return replica{process, loopback.Address(app)}, nil
}
