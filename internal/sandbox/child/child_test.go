//go:build unix

package child_test

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sandbox/child"
)

const actAsParent = "CHILD_TEST_PARENT"

func TestMain(m *testing.M) {
	if os.Getenv(actAsParent) == "" {
		m.Run()
		return
	}
	cmd := exec.Command("/bin/sh", "-c", "sleep 600 & echo up; wait")
	cmd.Stdout = os.Stdout
	process, err := child.Start(cmd)
	if err != nil {
		panic(err)
	}
	_ = process.Wait()
}

// untilUp has start run cmd and waits for its first line. The rest of its output ends when
// every process that inherited it has ended.
func untilUp(t *testing.T, cmd *exec.Cmd, start func() error) io.Reader {
	t.Helper()
	output, input, err := os.Pipe()
	require.NoError(t, err)
	t.Cleanup(func() { output.Close() })
	cmd.Stdout = input
	require.NoError(t, start())
	require.NoError(t, input.Close())
	require.NoError(t, output.SetReadDeadline(time.Now().Add(time.Minute)))

	lines := bufio.NewReader(output)
	first, err := lines.ReadString('\n')
	require.NoError(t, err)
	require.Equal(t, "up\n", first)
	return lines
}

func TestChildAndItsChildrenEndWhenTheParentIsKilled(t *testing.T) {
	t.Parallel()
	parent := exec.Command(os.Args[0])
	parent.Env = append(os.Environ(), actAsParent+"=1")
	output := untilUp(t, parent, parent.Start)

	require.NoError(t, parent.Process.Kill())
	require.Error(t, parent.Wait())

	_, err := io.ReadAll(output)
	assert.NoError(t, err, "a descendant still holds the pipe")
}

func TestStopKillsAChildThatIgnoresTheInterrupt(t *testing.T) {
	t.Parallel()
	cmd := exec.Command("/bin/sh", "-c", "trap '' INT; echo up; sleep 600")
	var process *child.Process
	output := untilUp(t, cmd, func() (err error) {
		process, err = child.Start(cmd)
		return err
	})

	assert.ErrorContains(t, process.Stop(10*time.Millisecond), "killed")
	_, err := io.ReadAll(output)
	assert.NoError(t, err, "a descendant still holds the pipe")
}
