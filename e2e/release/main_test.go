//go:build release

// Package release compares this version with the released one, which .ci/release builds from git history.
// Tests named TestTheReleased… need no running system; the others upgrade one.
package release

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }

var buildRelease = sync.OnceValues(func() (string, error) {
	build := exec.Command("bash", filepath.Join(harness.Root(), ".ci", "release"))
	build.Stderr = os.Stderr
	dir, err := build.Output()
	return strings.TrimSpace(string(dir)), err
})

func releaseDir(t *testing.T) string {
	t.Helper()
	dir, err := buildRelease()
	require.NoError(t, err, "build the release")
	return dir
}

// releasedSource is the path that a file or folder of the repository has in the release.
func releasedSource(t *testing.T, path string) string {
	t.Helper()
	return filepath.Join(releaseDir(t), "src", path)
}

// releasedProgram is the path of the released "kaitsu" or "kaitsu-sandbox".
func releasedProgram(t *testing.T, command string) string {
	t.Helper()
	return filepath.Join(releaseDir(t), "bin", command)
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(text)
}
