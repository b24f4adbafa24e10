package chaos

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/kaitsu/kaitsu/internal/sandbox/child"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/loopback"
)

// ErrNoPostgres means that the server's programs were not found.
var ErrNoPostgres = errors.New("PostgreSQL is not installed: initdb is neither on PATH nor in /usr/lib/postgresql")

// postgres is a server that a campaign has to itself, and may crash.
type postgres struct {
	bin, dir, logFile string
	port              int
	// asOwner makes a command run as the user who owns dir.
	asOwner func(*exec.Cmd)
	process *child.Process
}

// FindPostgres returns the folder of PostgreSQL's programs, or ErrNoPostgres.
func FindPostgres() (string, error) {
	initdb, err := exec.LookPath("initdb")
	if err != nil {
		installed, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb") // the pattern is sound
		if len(installed) == 0 {
			return "", ErrNoPostgres
		}
		initdb = installed[len(installed)-1]
	}
	return filepath.Dir(initdb), nil
}

func startPostgres(ctx context.Context, logFile string) (_ *postgres, err error) {
	p := &postgres{logFile: logFile}
	if p.bin, err = FindPostgres(); err != nil {
		return nil, err
	}
	if p.port, err = loopback.FreePort(ctx); err != nil {
		return nil, err
	}
	// Not in the campaign's folder, which the server's user may be unable to enter.
	if p.dir, err = os.MkdirTemp("", "kaitsu-chaos-postgres-"); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			err = errors.Join(err, p.close())
		}
	}()
	if p.asOwner, err = handOver(p.dir); err != nil {
		return nil, err
	}
	initdb := p.command(ctx, "initdb", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
	if output, err := initdb.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("initdb: %w\n%s", err, output)
	}
	return p, p.start(ctx)
}

func (p *postgres) command(ctx context.Context, program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, filepath.Join(p.bin, program), append([]string{"-D", p.dir}, args...)...) //nolint:gosec // PostgreSQL's own programs
	cmd.Dir = p.dir
	p.asOwner(cmd)
	return cmd
}

func (p *postgres) url() string {
	return "postgres://postgres@" + loopback.Address(p.port) + "/postgres?sslmode=disable"
}

func (p *postgres) start(ctx context.Context) (err error) {
	// fsync guards against the machine's crash, and only the server's is staged.
	server := p.command(context.WithoutCancel(ctx), "postgres", "-h", loopback.Host, "-p", strconv.Itoa(p.port), "-k", "", "-c", "fsync=off")
	if p.process, err = startLogged(server, p.logFile); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	return drive.Until(ctx, func() error {
		conn, err := pgx.Connect(ctx, p.url())
		if err != nil {
			return fmt.Errorf("PostgreSQL is not up (see %s): %w", p.logFile, err)
		}
		return conn.Close(ctx)
	})
}

// crash ends the server with no checkpoint, so that its next start is a recovery.
func (p *postgres) crash() {
	if process, err := os.FindProcess(p.process.PID()); err == nil && process.Signal(syscall.SIGQUIT) == nil {
		select {
		case <-p.process.Done():
		case <-time.After(startTimeout):
		}
	}
	p.process.Kill()
}

func (p *postgres) close() error {
	if p.process != nil {
		_ = p.process.Stop(startTimeout) // its data is about to be deleted
	}
	return os.RemoveAll(p.dir)
}
