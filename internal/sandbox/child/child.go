// Package child runs processes that never outlive their parent, even one that is killed outright.
// They do not see the terminal's Ctrl-C, so the parent can stop them in its own order.
package child

import (
	"fmt"
	"os"
	"os/exec"
	"time"
)

// Process is a running child.
type Process struct {
	process *os.Process
	done    chan struct{}
	err     error
}

// Start starts cmd. The caller must not call cmd.Wait.
func Start(cmd *exec.Cmd) (*Process, error) {
	release, err := startTethered(cmd)
	if err != nil {
		return nil, fmt.Errorf("start %s: %w", cmd.Path, err)
	}
	p := &Process{process: cmd.Process, done: make(chan struct{})}
	go func() {
		defer close(p.done)
		p.err = cmd.Wait()
		release()
	}()
	return p, nil
}

// PID is the process id.
func (p *Process) PID() int { return p.process.Pid }

// Done is closed when the process has ended.
func (p *Process) Done() <-chan struct{} { return p.done }

// Wait waits for the process to end, and returns what exec.Cmd.Wait does.
func (p *Process) Wait() error {
	<-p.done
	return p.err
}

// Stop interrupts the process, kills it if it has not ended within grace, and returns as Wait does.
// Windows has no interrupt, so there it kills at once.
func (p *Process) Stop(grace time.Duration) error {
	if p.process.Signal(os.Interrupt) == nil {
		select {
		case <-p.done:
		case <-time.After(grace):
		}
	}
	p.Kill()
	return p.err
}

// Kill ends the process with no chance to clean up, and waits until it is gone.
func (p *Process) Kill() {
	_ = p.process.Kill() // fails only if it has already ended
	<-p.done
}
