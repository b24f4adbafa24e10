//go:build unix

package child

import (
	"os/exec"
	"syscall"
)

// startTethered starts cmd in the process group of a shell that waits on a pipe from this process.
// However this process ends, the pipe closes and the shell kills its group. Linux's parent-death
// signal would do for one platform only, and would miss the child's own children.
func startTethered(cmd *exec.Cmd) (release func(), err error) {
	watchdog := exec.Command("/bin/sh", "-c", "read -r _; kill -s KILL 0") //nolint:noctx // it ends with its pipe
	watchdog.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	pipe, err := watchdog.StdinPipe()
	if err != nil {
		return nil, err
	}
	if err := watchdog.Start(); err != nil {
		return nil, err
	}
	release = func() {
		_ = pipe.Close()
		_ = watchdog.Wait() // it ends by its own kill
	}

	if cmd.SysProcAttr == nil {
		cmd.SysProcAttr = &syscall.SysProcAttr{}
	}
	cmd.SysProcAttr.Setpgid, cmd.SysProcAttr.Pgid = true, watchdog.Process.Pid
	if err := cmd.Start(); err != nil {
		release()
		return nil, err
	}
	return release, nil
}
