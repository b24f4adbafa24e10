package e2e

import (
	"context"
	"io"
	"net"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/wait"
)

func TestOneCustomersLoopsShutNobodyElseOut(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{RateLimits: true, Settings: map[string]string{"WHMCS_CALL_CAP": "20"}})
	looping, other := s.Prospect().SignUp(), s.Customer()

	var limited atomic.Bool
	var loops sync.WaitGroup
	ctx, stop := context.WithCancel(t.Context())
	defer loops.Wait()
	defer stop()
	for range 150 {
		loops.Go(func() {
			// The pause spares the machine. The loops still ask for several times the cap.
			for wait.For(ctx, time.Second) == nil {
				response, err := looping.API.GetMe(ctx)
				if err != nil {
					continue
				}
				if response.StatusCode == http.StatusTooManyRequests {
					limited.Store(true)
				}
				assert.NoError(t, response.Body.Close())
			}
		})
	}
	harness.Await(t, limited.Load, func(limited bool) bool { return limited })

	for range 3 {
		other.Get("/me").Expect(http.StatusOK)
	}
	other.Activate(drive.VPN())
}

func TestAHalfSentBodyIsNotHeld(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Customer()
	id := c.Place(drive.VPN())
	stream := readEvents(t, c, s.App+"/api/orders/"+id+"/events", 0)

	connection, err := net.Dial("tcp", strings.TrimPrefix(s.App, "http://"))
	require.NoError(t, err)
	defer connection.Close()
	_, err = io.WriteString(connection, "POST /api/auth/login HTTP/1.1\r\nHost: kaitsu\r\nContent-Length: 100\r\n\r\n{")
	require.NoError(t, err)
	require.NoError(t, connection.SetReadDeadline(time.Now().Add(harness.Patience)))
	_, err = io.ReadAll(connection)
	require.NoError(t, err, "the server did not hang up")

	s.Edit(id, drive.Fields{"Status": drive.Rejected})
	for !strings.Contains(stream.skipTo("data: "), `"status":"Cancelled"`) {
		t.Log("a stream as old as that connection is still open")
	}
}
