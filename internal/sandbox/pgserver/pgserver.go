// Package pgserver runs a throwaway PostgreSQL server on loopback, as a child process.
package pgserver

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

const startTimeout = 2 * time.Minute

// ErrNotInstalled means that the server's programs were not found.
var ErrNotInstalled = errors.New("PostgreSQL is not installed: initdb is neither on PATH nor in /usr/lib/postgresql")

// Server is a PostgreSQL whose data is deleted when it is closed.
type Server struct {
	bin, dir, logFile string
	port              int
	settings          []string
	// asOwner makes a command run as the user who owns dir.
	asOwner func(*exec.Cmd)
	process *child.Process
}

// Find returns the folder of PostgreSQL's programs, or ErrNotInstalled.
func Find() (string, error) {
	initdb, err := exec.LookPath("initdb")
	if err != nil {
		installed, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb") // the pattern is sound
		if len(installed) == 0 {
			return "", ErrNotInstalled
		}
		initdb = installed[len(installed)-1]
	}
	// PATH may have links to only some of the programs.
	initdb, err = filepath.EvalSymlinks(initdb)
	return filepath.Dir(initdb), err
}

// Start makes a new server and waits until it answers. settings are as in "fsync=off".
func Start(ctx context.Context, logFile string, settings ...string) (_ *Server, err error) {
	p := &Server{logFile: logFile, settings: settings}
	if p.bin, err = Find(); err != nil {
		return nil, err
	}
	if p.port, err = loopback.FreePort(ctx); err != nil {
		return nil, err
	}
	// Not in the log's folder, which the server's user may be unable to enter.
	if p.dir, err = os.MkdirTemp("", "kaitsu-postgres-"); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			err = errors.Join(err, p.Close())
		}
	}()
	if p.asOwner, err = handOver(p.dir); err != nil {
		return nil, err
	}
	initdb := p.command(ctx, "initdb", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
	if output, err := initdb.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("initdb: %w\n%s", err, output)
	}
	return p, p.Resume(ctx)
}

// BackUp dumps a database into a file, as docs/deployment.md has operators do.
func BackUp(ctx context.Context, url, file string) error {
	return runTool(ctx, "pg_dump", "--format=custom", "--file", file, url)
}

// Restore puts a dump in the place of a database's contents.
func Restore(ctx context.Context, url, file string) error {
	return runTool(ctx, "pg_restore", "--clean", "--single-transaction", "--dbname", url, file)
}

func runTool(ctx context.Context, name string, args ...string) error {
	bin, err := Find()
	if err != nil {
		return err
	}
	output, err := exec.CommandContext(ctx, filepath.Join(bin, name), args...).CombinedOutput()
	if err != nil {
		return fmt.Errorf("%s: %w\n%s", name, err, output)
	}
	return nil
}

func (p *Server) command(ctx context.Context, program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, filepath.Join(p.bin, program), append([]string{"-D", p.dir}, args...)...)
	cmd.Dir = p.dir
	p.asOwner(cmd)
	return cmd
}

// URL leads to the database "postgres", as the superuser.
func (p *Server) URL() string {
	return "postgres://postgres@" + loopback.Address(p.port) + "/postgres?sslmode=disable"
}

// PID is the id of the process whose children do the work.
func (p *Server) PID() int { return p.process.PID() }

// Resume starts the server on its data, as after a Crash.
func (p *Server) Resume(ctx context.Context) (err error) {
	server := p.command(context.WithoutCancel(ctx), "postgres", "-h", loopback.Host, "-p", strconv.Itoa(p.port), "-k", "")
	for _, setting := range p.settings {
		server.Args = append(server.Args, "-c", setting)
	}
	log, err := os.OpenFile(p.logFile, os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	defer log.Close()
	server.Stdout, server.Stderr = log, log
	if p.process, err = child.Start(server); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	return drive.Until(ctx, func() error {
		conn, err := pgx.Connect(ctx, p.URL())
		if err != nil {
			return fmt.Errorf("PostgreSQL is not up (see %s): %w", p.logFile, err)
		}
		return conn.Close(ctx)
	})
}

// Crash ends the server with no checkpoint, so that its next start is a recovery.
func (p *Server) Crash() {
	if process, err := os.FindProcess(p.process.PID()); err == nil && process.Signal(syscall.SIGQUIT) == nil {
		select {
		case <-p.process.Done():
		case <-time.After(startTimeout):
		}
	}
	p.process.Kill()
}

// Close stops the server and deletes its data.
func (p *Server) Close() error {
	if p.process != nil {
		_ = p.process.Stop(startTimeout) // its data is about to be deleted
	}
	return os.RemoveAll(p.dir)
}
