package chaos

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/log"

	"github.com/kaitsu/kaitsu/internal/sandbox"
	"github.com/kaitsu/kaitsu/internal/sandbox/audit"
	"github.com/kaitsu/kaitsu/internal/sandbox/child"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/loopback"
	"github.com/kaitsu/kaitsu/internal/sandbox/pgserver"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

const (
	startTimeout = 3 * time.Minute
	replicaCount = 2
)

// rig is a deployment to ill-treat: the simulators, Temporal, a database and two kaitsu serve processes.
type rig struct {
	*drive.Driver
	options Options
	box     *sandbox.Sandbox
	board   *sim.Switchboard
	// postgres is nil on SQLite.
	postgres *pgserver.Server
	temporal client.Client
	replicas [replicaCount]replica
	// program is the kaitsu that the replicas run.
	program     string
	startedAt   time.Time
	history     audit.History
	operatorLog *os.File
}

type replica struct {
	appPort, opsPort int
	process          *child.Process
}

func startRig(ctx context.Context, options Options, settings map[string]string) (_ *rig, err error) {
	r := &rig{options: options, program: cmp.Or(options.Released, options.Kaitsu)}
	defer func() {
		if err != nil {
			err = errors.Join(err, r.close())
		}
	}()
	// A run may outlast a token, and logging in again is not what is being tested.
	settings["KAITSU_ACCESS_TOKEN_TTL"] = "12h"
	settings["KAITSU_MAIL_OPERATORS"] = "operators@kaitsu.example"
	r.box, err = sandbox.Start(ctx, sandbox.Options{Dir: options.Dir, NoApp: true, NoRateLimits: true, Settings: settings, Progress: options.Progress})
	if err != nil {
		return nil, err
	}
	r.Driver = r.box.Driver()
	r.board = r.box.Simulators.Board
	r.operatorLog, err = os.Create(filepath.Join(options.Dir, "operator.log"))
	if err != nil {
		return nil, err
	}
	if err := r.createDatabase(ctx); err != nil {
		return nil, err
	}
	r.temporal, err = client.DialContext(ctx, client.Options{
		HostPort: r.Env["TEMPORAL_ADDRESS"], Namespace: r.Env["TEMPORAL_NAMESPACE"],
		Logger: log.NewStructuredLogger(slog.New(slog.DiscardHandler)),
	})
	if err != nil {
		return nil, err
	}

	var addresses []string
	for i := range r.replicas {
		r.replicas[i].appPort, r.replicas[i].opsPort, err = twoFreePorts(ctx)
		if err != nil {
			return nil, err
		}
		if err := r.serve(ctx, i); err != nil {
			return nil, err
		}
		addresses = append(addresses, loopback.Address(r.replicas[i].appPort))
	}
	r.Balance(addresses...)
	r.startedAt = time.Now()
	return r, nil
}

// createDatabase does not use the sandbox's own, which is migrated past what a released version can open.
func (r *rig) createDatabase(ctx context.Context) (err error) {
	r.Env["DATABASE_URL"] = "sqlite:" + filepath.Join(r.options.Dir, "campaign.db")
	if !r.options.SQLite {
		// fsync guards against the machine's crash, and only the server's is staged.
		r.postgres, err = pgserver.Start(ctx, filepath.Join(r.options.Dir, "postgres.log"), "fsync=off")
		if err != nil {
			return err
		}
		r.Env["DATABASE_URL"] = r.postgres.URL()
	}
	_, err = r.runProgram(ctx, r.program, "migrate")
	return err
}

func twoFreePorts(ctx context.Context) (first, second int, err error) {
	held, err := loopback.Listen(ctx)
	if err != nil {
		return 0, 0, err
	}
	second, err = loopback.FreePort(ctx)
	return loopback.Port(held), second, errors.Join(err, held.Close())
}

func (r *rig) close() error {
	for _, replica := range r.replicas {
		if replica.process != nil {
			replica.process.Kill()
		}
	}
	if r.temporal != nil {
		r.temporal.Close()
	}
	var err error
	if r.box != nil {
		err = r.box.Close()
	}
	if r.postgres != nil {
		err = errors.Join(err, r.postgres.Close())
	}
	if r.operatorLog != nil {
		err = errors.Join(err, r.operatorLog.Close())
	}
	return err
}

func (r *rig) database() string {
	if r.postgres == nil {
		return "SQLite"
	}
	return "PostgreSQL"
}

// serve starts a replica, and waits until it is ready.
func (r *rig) serve(ctx context.Context, i int) (err error) {
	replica, logFile := &r.replicas[i], filepath.Join(r.box.Dir, fmt.Sprintf("kaitsu-%d.log", i+1))
	cmd := r.Command(context.WithoutCancel(ctx), r.program, "serve")
	cmd.Env = append(cmd.Env, "KAITSU_ADDR="+loopback.Address(replica.appPort), "KAITSU_OPS_ADDR="+loopback.Address(replica.opsPort))
	if replica.process, err = startLogged(cmd, logFile); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	if err := drive.AwaitReady(ctx, loopback.URL(replica.opsPort)); err != nil {
		return fmt.Errorf("kaitsu serve is not ready (see %s): %w", logFile, err)
	}
	return nil
}

// checkAlive fails if a replica has ended by itself, which no fault is an excuse for.
func (r *rig) checkAlive() error {
	for i, replica := range r.replicas {
		select {
		case <-replica.process.Done():
			return errors.Join(fmt.Errorf("kaitsu serve %d ended by itself", i+1), replica.process.Wait())
		default:
		}
	}
	return nil
}

func startLogged(cmd *exec.Cmd, logFile string) (*child.Process, error) {
	output, err := os.OpenFile(logFile, os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o600)
	if err != nil {
		return nil, err
	}
	defer output.Close()
	cmd.Stdout, cmd.Stderr = output, output
	return child.Start(cmd)
}
