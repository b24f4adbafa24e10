package chaos

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"strings"
	"time"
)

const commandTimeout = 3 * time.Minute

// run is one kaitsu command.
func (r *rig) run(ctx context.Context, args ...string) ([]byte, error) {
	return r.runProgram(ctx, r.options.Kaitsu, args...)
}

func (r *rig) runProgram(ctx context.Context, program string, args ...string) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, commandTimeout)
	defer cancel()
	output, err := r.Command(ctx, program, args...).Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		err = fmt.Errorf("kaitsu %s: %w: %s", strings.Join(args, " "), err, bytes.TrimSpace(exit.Stderr))
	}
	return output, err
}

// read decodes a command's --json.
func (r *rig) read(ctx context.Context, result any, args ...string) error {
	output, err := r.run(ctx, append(args, "--json")...)
	if err != nil {
		return err
	}
	return json.Unmarshal(output, result)
}
