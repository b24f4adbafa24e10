package devserver

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"github.com/kaitsu/kaitsu/internal/sandbox/child"
)

const (
	progressInterval = 15 * time.Second
	tailLines        = 15
)

// sqliteVersion is the oldest SQLite driver that a tool is built with. In the one that the CLI asks for,
// a cancelled query can leave the dev server's only connection unusable.
const sqliteVersion = "v1.51.0"

// tool is one of Temporal's programs, which go install can build.
type tool struct {
	title, module, version string
	// folder is where its main package is in the module.
	folder string
}

var cliTool = tool{"the Temporal CLI", "github.com/temporalio/cli", "v1.5.1", "cmd/temporal"}

// findCLI returns the temporal binary: the one on PATH, else the one in the user's cache folder.
func findCLI(ctx context.Context, progress io.Writer) (string, error) {
	if path, err := exec.LookPath("temporal"); err == nil {
		return path, nil
	}
	path, err := cliTool.cached(ctx, progress)
	if err != nil {
		return "", fmt.Errorf("install Temporal (or put a temporal binary on PATH): %w", err)
	}
	return path, nil
}

func (t tool) binary() string { return filepath.Base(t.folder) }

// goMod is the module in which the tool is built.
func (t tool) goMod() string {
	return fmt.Sprintf("module tool\n\ngo 1.26\n\nrequire %s %s\nrequire modernc.org/sqlite %s\n", t.module, t.version, sqliteVersion)
}

// cached returns the binary in the user's cache folder, which it builds there first if need be.
func (t tool) cached(ctx context.Context, progress io.Writer) (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", fmt.Errorf("there is no folder to install in: %w", err)
	}
	dir := filepath.Join(cache, "kaitsu", "temporal-"+t.version+"-sqlite-"+sqliteVersion)
	cached := filepath.Join(dir, t.binary())
	if path, err := exec.LookPath(cached); err == nil {
		return path, nil
	}

	unlock, err := lockFolder(ctx, dir, progress)
	if err != nil {
		return "", err
	}
	defer unlock()
	if path, err := exec.LookPath(cached); err == nil {
		return path, nil
	}
	if err := t.install(ctx, dir, progress); err != nil {
		return "", err
	}
	return exec.LookPath(cached)
}

func lockFolder(ctx context.Context, dir string, progress io.Writer) (unlock func(), err error) {
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return nil, err
	}
	lock := flock.New(filepath.Join(dir, "install.lock"))
	locked, err := lock.TryLock()
	if err == nil && !locked {
		fmt.Fprintln(progress, "Waiting for another process that is installing Temporal.")
		_, err = lock.TryLockContext(ctx, time.Second)
	}
	if err != nil {
		return nil, fmt.Errorf("lock %s: %w", dir, err)
	}
	return func() { _ = lock.Unlock() }, nil
}

// install builds in a folder of its own and then renames, so that nobody runs half a binary.
func (t tool) install(ctx context.Context, dir string, progress io.Writer) error {
	fmt.Fprintf(progress, "Installing %s %s in %s.\nThis happens once, and takes a few minutes.\n", t.title, t.version, dir)
	staging := filepath.Join(dir, "staging")
	defer os.RemoveAll(staging)
	log, err := os.Create(filepath.Join(dir, "install.log"))
	if err != nil {
		return err
	}
	defer log.Close()

	if err := os.WriteFile(filepath.Join(dir, "go.mod"), []byte(t.goMod()), 0o600); err != nil {
		return err
	}
	cmd := exec.CommandContext(ctx, "go", "install", "-v", "-mod=mod", t.module+"/"+t.folder)
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, log, log
	cmd.Env = append(os.Environ(), "GOBIN="+staging, "CGO_ENABLED=0", "GOWORK=off")
	build, err := child.Start(cmd)
	if err != nil {
		return err
	}
	reportProgress(build, log.Name(), progress)
	if err := build.Wait(); err != nil {
		return fmt.Errorf("%w\n%s", err, tail(log.Name(), tailLines))
	}

	built, err := exec.LookPath(filepath.Join(staging, t.binary()))
	if err != nil {
		return err
	}
	return os.Rename(built, filepath.Join(dir, filepath.Base(built)))
}

func reportProgress(build *child.Process, logFile string, progress io.Writer) {
	began := time.Now()
	for {
		select {
		case <-build.Done():
			return
		case <-time.After(progressInterval):
			fmt.Fprintf(progress, "  %6s  %s\n", time.Since(began).Round(time.Second), tail(logFile, 1))
		}
	}
}

// tail returns the last lines of a log, or nothing if it cannot be read.
func tail(logFile string, count int) string {
	text, _ := os.ReadFile(logFile)
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")
	return strings.Join(lines[max(0, len(lines)-count):], "\n")
}
