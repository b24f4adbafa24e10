package pgserver

import "os/exec"

// handOver has nothing to do here: PostgreSQL drops an administrator's rights by itself.
func handOver(string) (asOwner func(*exec.Cmd), err error) { return func(*exec.Cmd) {}, nil }
