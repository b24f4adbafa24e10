package harness

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sandbox/child"
)

// buildCommands installs the commands once, with the race detector if the tests have it.
var buildCommands = sync.OnceValues(func() (string, error) {
	// Go caches a test's result by the files that it opened, and these are in none of its imports.
	if err := filepath.WalkDir(filepath.Join(Root(), "cmd"), func(_ string, _ fs.DirEntry, err error) error { return err }); err != nil {
		return "", err
	}
	args := []string{"install", "-buildvcs=false", "-ldflags=-w"}
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		args = append(args, "-race")
	}
	bin := filepath.Join(scratch, "bin")
	build := exec.Command("go", append(args, "./cmd/...")...)
	build.Dir, build.Env = Root(), append(os.Environ(), "GOBIN="+bin)
	if output, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w\n%s", err, output)
	}
	return bin, nil
})

// ofKaitsu matches the variables that a command must not inherit from whoever runs the tests.
var ofKaitsu = regexp.MustCompile(`^(DATABASE_URL|(KAITSU|TEMPORAL|SF|WHMCS|FREEBIT|SMTP|SENDGRID|OTEL)_)`)

var raceReport = regexp.MustCompile(`(?s)WARNING: DATA RACE.*?={18}`)

// Process is a running kaitsu or kaitsu-sandbox. It is killed when the test ends.
type Process struct {
	*child.Process
	t   testing.TB
	dir string
}

// Result is how a process ended.
type Result struct {
	// Code is the exit status, or -1 after a kill.
	Code           int
	Stdout, Stderr string
}

// Start runs "kaitsu" or "kaitsu-sandbox" in an empty folder, with settings as its only ones.
func Start(t testing.TB, command string, settings map[string]string, args ...string) *Process {
	t.Helper()
	return StartBinary(t, Program(t, command), settings, args...)
}

// Program is the path of "kaitsu" or "kaitsu-sandbox", freshly built.
func Program(t testing.TB, command string) string {
	t.Helper()
	bin, err := buildCommands()
	require.NoError(t, err, "build the commands")
	return filepath.Join(bin, command)
}

// StartBinary is Start for a binary that the test has built itself.
func StartBinary(t testing.TB, path string, settings map[string]string, args ...string) *Process {
	t.Helper()
	p := &Process{t: t, dir: Folder(t)}
	cmd := exec.Command(path, args...)
	cmd.Dir, cmd.Env = Folder(t), slices.DeleteFunc(os.Environ(), ofKaitsu.MatchString)
	for name, value := range settings {
		if value != "" {
			cmd.Env = append(cmd.Env, name+"="+value)
		}
	}
	stdout, err := os.Create(filepath.Join(p.dir, "stdout"))
	require.NoError(t, err)
	defer stdout.Close()
	stderr, err := os.Create(filepath.Join(p.dir, "stderr"))
	require.NoError(t, err)
	defer stderr.Close()
	cmd.Stdout, cmd.Stderr = stdout, stderr

	p.Process, err = child.Start(cmd)
	require.NoError(t, err)
	t.Cleanup(func() {
		p.Kill()
		assert.Empty(t, raceReport.FindString(p.read("stderr")), "in %s", p.dir)
		if t.Failed() {
			t.Logf("%s %q ended its output, kept in %s, with:\n%s", filepath.Base(path), args, p.dir, last(strings.Split(p.Output(), "\n")))
		}
	})
	return p
}

func (p *Process) read(stream string) string {
	text, err := os.ReadFile(filepath.Join(p.dir, stream))
	require.NoError(p.t, err)
	return string(text)
}

// Output is all that the process has printed or logged so far.
func (p *Process) Output() string { return p.read("stdout") + p.read("stderr") }

// AwaitOutput waits until the process has printed words.
func (p *Process) AwaitOutput(words string) {
	p.t.Helper()
	p.await(func() error {
		if !strings.Contains(p.Output(), words) {
			return fmt.Errorf("it has not printed %q", words)
		}
		return nil
	})
}

// await is Eventually, but does not wait for a process that has ended.
func (p *Process) await(check func() error) {
	p.t.Helper()
	Eventually(p.t, func() error {
		select {
		case <-p.Done():
			require.NoError(p.t, check(), "the process has ended")
			return nil
		default:
			return check()
		}
	})
}

// Result waits for the process to end by itself.
func (p *Process) Result() Result {
	p.t.Helper()
	select {
	case <-p.Done():
	case <-time.After(2 * Patience):
		require.FailNow(p.t, "the process did not end")
	}
	result := Result{Stdout: p.read("stdout"), Stderr: p.read("stderr")}
	if exit, ok := errors.AsType[*exec.ExitError](p.Wait()); ok {
		result.Code = exit.ExitCode()
	}
	return result
}

// Interrupt presses Ctrl-C and waits for the process to end.
func (p *Process) Interrupt() Result {
	p.t.Helper()
	_ = p.Stop(Patience) // Result says how it ended
	return p.Result()
}
