//go:build unix

package e2e

import (
	"io/fs"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sample"
)

func TestTheInstalledDemoRunsWithItsCloneDeleted(t *testing.T) {
	t.Parallel()
	clone, bin := t.TempDir(), t.TempDir()
	copySources(t, clone)
	install := exec.Command("go", "install", "-ldflags=-w", "./cmd/...")
	install.Dir, install.Env = clone, append(os.Environ(), "GOBIN="+bin)
	output, err := install.CombinedOutput()
	require.NoError(t, err, "%s", output)
	require.NoError(t, os.RemoveAll(clone))

	result := harness.StartBinary(t, filepath.Join(bin, "kaitsu-sandbox"), nil, "--demo", "--exit", "--port", "0").Result()

	require.Zero(t, result.Code)
	assert.Empty(t, result.Stderr)
	assert.Regexp(t, `(?s)Signup.*Card.*Address.*Order.*Approval.*OrderProvisionRequested__e.*AddOrder.*Freebit.*AcceptOrder.*Activated.*Mail.*/workflows/fulfill-801`, result.Stdout)
}

// copySources copies the module, but for what is hidden or installed in it.
func copySources(t *testing.T, to string) {
	t.Helper()
	module := os.DirFS(harness.Root())
	require.NoError(t, fs.WalkDir(module, ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || path == ".":
			return err
		case entry.IsDir() && (strings.HasPrefix(entry.Name(), ".") || entry.Name() == "node_modules" || path == "bin"):
			return fs.SkipDir
		case entry.IsDir():
			return os.Mkdir(filepath.Join(to, path), 0o700)
		}
		content, err := fs.ReadFile(module, path)
		if err != nil {
			return err
		}
		return os.WriteFile(filepath.Join(to, path), content, 0o600)
	}))
}

func TestTheDemoKeepsRunningUntilCtrlCAndCanBeRepeated(t *testing.T) {
	t.Parallel()
	data := harness.Folder(t)
	args := []string{"--demo", "--port", "0", "--data", data}
	first := harness.Start(t, "kaitsu-sandbox", nil, args...)
	first.AwaitOutput("Press Ctrl-C")
	s := harness.Attach(t, data)

	printed := regexp.MustCompile(`(?s)/orders/(\w+).*Log in as +(\S+) with password (\S+)`).FindStringSubmatch(first.Output())
	require.NotNil(t, printed)
	hanako := s.Person(drive.Account{Email: printed[2]})
	hanako.Password = printed[3]
	require.NoError(t, hanako.LogIn(t.Context()))
	assert.Equal(t, apiclient.OrderStatusActivated, hanako.Order(printed[1]).Status)

	for _, account := range sample.Accounts() {
		s.Person(drive.Account{
			CustomerNumber: account.CustomerNumber, Email: account.Email, FirstName: account.FirstName, LastName: account.LastName,
		}).SignUp()
	}

	rival := harness.Start(t, "kaitsu-sandbox", nil, args...).Result()
	assert.Equal(t, 1, rival.Code)
	assert.Contains(t, rival.Stderr, "another sandbox is running")

	stopped := first.Interrupt()
	assert.Zero(t, stopped.Code)
	assert.Empty(t, stopped.Stderr)
	require.NoError(t, temporalIsGone(s))

	assert.Zero(t, harness.Start(t, "kaitsu-sandbox", nil, append(args, "--exit")...).Result().Code)
	assert.Equal(t, s.Manifest, harness.Attach(t, data).Manifest, "ports, keys and secrets")
}

func TestAKilledSandboxTakesTemporalWithIt(t *testing.T) {
	t.Parallel()
	data := harness.Folder(t)
	process := harness.Start(t, "kaitsu-sandbox", nil, "--no-app", "--port", "0", "--data", data)
	process.AwaitOutput("Press Ctrl-C")
	s := harness.Attach(t, data)
	require.Error(t, temporalIsGone(s))

	process.Kill()

	harness.Eventually(t, func() error { return temporalIsGone(s) })
}

func temporalIsGone(s *harness.Sandbox) error {
	listener, err := net.Listen("tcp", s.Env["TEMPORAL_ADDRESS"])
	if err != nil {
		return err
	}
	return listener.Close()
}

func TestTheDemoFailsWhenAStepDoesNotHappen(t *testing.T) {
	t.Parallel()
	result := harness.Start(t, "kaitsu-sandbox", nil, "--demo", "--exit", "--port", "0",
		"--temporal-address", harness.Shared(t).Env["TEMPORAL_ADDRESS"],
		"--set", "WHMCS_PAYMENT_METHOD=no-such-gateway").Result()

	assert.Equal(t, 1, result.Code)
	assert.Contains(t, result.Stderr, "the demo stopped at Billing")
	assert.Contains(t, result.Stderr, "BILLING_REJECTED")
	assert.NotContains(t, result.Stdout, "Log in as")
}
