// Package devserver runs Temporal as a child process: its own development server, with the Web UI,
// or the production server on PostgreSQL.
package devserver

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"sync"
	"time"

	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/log"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/kaitsu/kaitsu/internal/sandbox/child"
	"github.com/kaitsu/kaitsu/internal/sandbox/loopback"
)

const (
	startTimeout = 2 * time.Minute
	startPoll    = 25 * time.Millisecond
	// stopGrace is short because the server's store survives a kill.
	stopGrace = 2 * time.Second
)

// Config says where a server keeps its state and listens.
type Config struct {
	// Dir holds the database and the log.
	Dir string
	// Port is the gRPC port; 0 picks a free one.
	Port int
	// UIPort is the Web UI's port; 0 runs without it.
	UIPort int
	// CodecURL is where the Web UI sends payloads to be decoded.
	CodecURL string
	// Progress is told how a first installation is going; nil means standard error.
	Progress io.Writer
}

// Server is a dev server whose "default" namespace is ready.
type Server struct {
	cfg Config
	cli string

	mu        sync.Mutex
	process   *child.Process
	revivedAt time.Time
}

// Start installs Temporal if need be, starts it and waits until it answers. ctx bounds only the start.
func Start(ctx context.Context, cfg Config) (*Server, error) {
	if cfg.Progress == nil {
		cfg.Progress = os.Stderr
	}
	cli, err := findCLI(ctx, cfg.Progress)
	if err != nil {
		return nil, err
	}
	if cfg.Port == 0 {
		if cfg.Port, err = loopback.FreePort(ctx); err != nil {
			return nil, err
		}
	}
	if err := os.MkdirAll(cfg.Dir, 0o700); err != nil {
		return nil, err
	}

	s := &Server{cfg: cfg, cli: cli}
	_, err = os.Stat(s.database())
	fresh := errors.Is(err, fs.ErrNotExist)
	if err := s.Restart(ctx); err != nil {
		if fresh {
			// Temporal would take a database with half a schema for a whole one.
			for _, suffix := range []string{"", "-wal", "-shm"} {
				_ = os.Remove(s.database() + suffix)
			}
		}
		return nil, err
	}
	return s, nil
}

// Address is the host and port that clients dial.
func (s *Server) Address() string { return loopback.Address(s.cfg.Port) }

// PID is the process id of a server that is running.
func (s *Server) PID() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.process.PID()
}

// Stop ends the server. Restart brings it back.
func (s *Server) Stop() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stop()
}

// Restart stops the server if it is running, and starts it on the same ports and database.
func (s *Server) Restart(ctx context.Context) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.restart(ctx)
}

func (s *Server) restart(ctx context.Context) error {
	s.stop()

	logFile, err := os.OpenFile(filepath.Join(s.cfg.Dir, "temporal.log"), os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	defer logFile.Close()
	cmd := exec.CommandContext(context.WithoutCancel(ctx), s.cli, s.arguments()...)
	cmd.Stdout, cmd.Stderr = logFile, logFile
	if s.process, err = child.Start(cmd); err != nil {
		return err
	}
	if err := awaitReady(ctx, s.process, s.ping); err != nil {
		s.stop()
		return fmt.Errorf("start Temporal: %w\n%s", err, tail(logFile.Name(), tailLines))
	}
	go s.watch(context.WithoutCancel(ctx), s.process)
	return nil
}

func (s *Server) stop() {
	if s.process != nil {
		_ = s.process.Stop(stopGrace) // how it ends makes no difference
		s.process = nil
	}
}

func (s *Server) database() string { return filepath.Join(s.cfg.Dir, "temporal.db") }

func (s *Server) arguments() []string {
	args := []string{
		"server", "start-dev",
		"--ip", loopback.Host,
		"--port", strconv.Itoa(s.cfg.Port),
		"--db-filename", s.database(),
		"--sqlite-pragma", "journal_mode=WAL",
		"--sqlite-pragma", "synchronous=NORMAL",
		// At the default of 20, each activity waits 50 ms for its task.
		"--dynamic-config-value", "history.transferProcessorMaxPollRPS=1000",
		// A search attribute is unusable until this cache has seen it.
		"--dynamic-config-value", `system.namespaceCacheRefreshInterval="500ms"`,
	}
	if s.cfg.UIPort == 0 {
		return append(args, "--headless")
	}
	return append(args, "--ui-port", strconv.Itoa(s.cfg.UIPort), "--ui-codec-endpoint", s.cfg.CodecURL)
}

func awaitReady(ctx context.Context, process *child.Process, ping func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	for {
		err := ping(ctx)
		if err == nil {
			return nil
		}
		select {
		case <-process.Done():
			return errors.Join(errors.New("it ended"), process.Wait())
		case <-ctx.Done():
			return fmt.Errorf("%w: %w", ctx.Err(), err)
		case <-time.After(startPoll):
		}
	}
}

func (s *Server) ping(ctx context.Context) error {
	// A bare connection, because the SDK's would retry, and report a timeout in place of the cause.
	conn, err := grpc.NewClient(s.Address(), grpc.WithTransportCredentials(insecure.NewCredentials()))
	if err != nil {
		return err
	}
	defer conn.Close()
	_, err = workflowservice.NewWorkflowServiceClient(conn).DescribeNamespace(ctx, &workflowservice.DescribeNamespaceRequest{Namespace: client.DefaultNamespace})
	return err
}

func dial(ctx context.Context, address string) (client.Client, error) {
	return client.DialContext(ctx, client.Options{HostPort: address, Logger: log.NewStructuredLogger(slog.New(slog.DiscardHandler))})
}
