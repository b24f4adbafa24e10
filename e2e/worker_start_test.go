package e2e

import (
	"net/http"
	"path"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/emptypb"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/loopback"
)

// failingTemporal stands in front of a sandbox's Temporal, and fails the calls that are named in failing.
type failingTemporal struct {
	address string
	failing sync.Map
}

func startFailingTemporal(t *testing.T, s *harness.Sandbox, calls ...string) *failingTemporal {
	t.Helper()
	behind, err := grpc.NewClient(s.Env["TEMPORAL_ADDRESS"], grpc.WithTransportCredentials(insecure.NewCredentials()))
	require.NoError(t, err)
	t.Cleanup(func() { _ = behind.Close() })
	listener, err := loopback.Listen(t.Context())
	require.NoError(t, err)
	front := &failingTemporal{address: listener.Addr().String()}
	for _, call := range calls {
		front.failing.Store(call, true)
	}

	server := grpc.NewServer(grpc.UnknownServiceHandler(func(_ any, stream grpc.ServerStream) error {
		method, _ := grpc.MethodFromServerStream(stream)
		if _, fails := front.failing.Load(path.Base(method)); fails {
			return status.Error(codes.DeadlineExceeded, "no reply to "+path.Base(method))
		}
		// An empty message keeps the fields that it does not know, so it can carry any other.
		var request, reply emptypb.Empty
		if err := stream.RecvMsg(&request); err != nil {
			return err
		}
		if err := behind.Invoke(stream.Context(), method, &request, &reply); err != nil {
			return err
		}
		return stream.SendMsg(&reply)
	}))
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(server.Stop)
	return front
}

func TestAWorkerWaitsOutTemporalAtEachStepOfItsStart(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{NoApp: true})
	s.Serve(nil, "--only", "api,listener")
	temporal := startFailingTemporal(t, s, "CountWorkflowExecutions", "DescribeNamespace", "CreateSchedule")
	worker := s.StartServing(map[string]string{"TEMPORAL_ADDRESS": temporal.address}, "--only", "worker")
	readiness := func() int {
		return s.Do(http.MethodGet, worker.Ops+"/readyz", nil).Status
	}

	worker.AwaitOutput("search namespace")
	temporal.failing.Delete("CountWorkflowExecutions")
	worker.AwaitOutput("start the worker")
	assert.Equal(t, http.StatusServiceUnavailable, readiness())
	temporal.failing.Delete("DescribeNamespace")
	worker.AwaitOutput("set up the Schedule")

	c := s.Customer()
	id := c.Place(drive.VPN())
	s.Approve(id)
	c.Await(id, apiclient.OrderStatusActivated)
	assert.Equal(t, http.StatusServiceUnavailable, readiness())

	temporal.failing.Delete("CreateSchedule")
	harness.Await(t, readiness, func(status int) bool { return status == http.StatusOK })
}
