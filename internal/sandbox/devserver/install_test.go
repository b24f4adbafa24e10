//go:build unix

package devserver

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// machineWithGo gives the test an empty cache folder, and a PATH with only a go that runs script.
func machineWithGo(t *testing.T, script string) (home string) {
	t.Helper()
	home = t.TempDir()
	t.Setenv("HOME", home)
	t.Setenv("XDG_CACHE_HOME", home)
	t.Setenv("PATH", home)
	require.NoError(t, os.WriteFile(filepath.Join(home, "go"), []byte("#!/bin/sh\nPATH=/usr/bin:/bin\n"+script), 0o700))
	return home
}

func TestSimultaneousStartsInstallOnce(t *testing.T) {
	home := machineWithGo(t, `echo "$@" >>"$HOME/runs"; mkdir -p "$GOBIN"; touch "$GOBIN/temporal"; chmod +x "$GOBIN/temporal"`)

	var starts sync.WaitGroup
	for range 3 {
		starts.Go(func() {
			path, err := findCLI(t.Context(), io.Discard)
			assert.NoError(t, err)
			assert.FileExists(t, path)
		})
	}
	starts.Wait()

	runs, err := os.ReadFile(filepath.Join(home, "runs"))
	require.NoError(t, err)
	assert.Equal(t, "install -v -mod=mod github.com/temporalio/cli/cmd/temporal\n", string(runs))
}

func TestTheCLIIsBuiltWithANewerSQLiteDriver(t *testing.T) {
	machineWithGo(t, `mkdir -p "$GOBIN"; cp go.mod "$GOBIN/temporal"; chmod +x "$GOBIN/temporal"`)

	path, err := findCLI(t.Context(), io.Discard)
	require.NoError(t, err)

	builtFrom, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Contains(t, string(builtFrom), "require github.com/temporalio/cli v1.5.1\n")
	assert.Contains(t, string(builtFrom), "require modernc.org/sqlite "+sqliteVersion+"\n")
}

func TestFailedInstallShowsWhy(t *testing.T) {
	machineWithGo(t, `echo "no network" >&2; exit 1`)

	var progress strings.Builder
	_, err := findCLI(t.Context(), &progress)
	assert.ErrorContains(t, err, "no network")
	assert.Contains(t, progress.String(), "Installing the Temporal CLI")
}
