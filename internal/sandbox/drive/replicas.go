package drive

import (
	"context"
	"net/http"
	"os/exec"
	"sync/atomic"
)

// Command prepares a run of the kaitsu program with the sandbox's settings, and none of this process's.
func (m Manifest) Command(ctx context.Context, kaitsu string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, kaitsu, args...)
	for name, value := range m.Env {
		cmd.Env = append(cmd.Env, name+"="+value)
	}
	return cmd
}

// Balance sends the calls for Kaitsu to the addresses in turn, dead or alive, with no stickiness.
func (d *Driver) Balance(addresses ...string) {
	d.Kaitsu = &http.Client{Timeout: d.Kaitsu.Timeout, Transport: &inTurn{addresses: addresses, next: d.Kaitsu.Transport}}
}

type inTurn struct {
	addresses []string
	next      http.RoundTripper
	calls     atomic.Uint64
}

func (t *inTurn) RoundTrip(request *http.Request) (*http.Response, error) {
	request = request.Clone(request.Context())
	request.URL.Host = t.addresses[t.calls.Add(1)%uint64(len(t.addresses))]
	return t.next.RoundTrip(request)
}
