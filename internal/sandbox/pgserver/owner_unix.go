//go:build unix

package pgserver

import (
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"syscall"
)

// handOver gives dir to a user whom PostgreSQL will run as, which root is not.
func handOver(dir string) (asOwner func(*exec.Cmd), err error) {
	if os.Geteuid() != 0 {
		return func(*exec.Cmd) {}, nil
	}
	owner, err := user.Lookup("postgres")
	if err != nil {
		owner, err = user.Lookup("nobody")
	}
	if err != nil {
		return nil, fmt.Errorf("PostgreSQL will not run as root, and there is no user postgres or nobody: %w", err)
	}
	var id syscall.Credential
	if _, err := fmt.Sscan(owner.Uid+" "+owner.Gid, &id.Uid, &id.Gid); err != nil {
		return nil, err
	}
	return func(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &id} }, os.Chown(dir, int(id.Uid), int(id.Gid))
}
