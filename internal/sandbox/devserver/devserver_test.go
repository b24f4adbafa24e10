package devserver

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/api/workflowservice/v1"

	"github.com/kaitsu/kaitsu/internal/sandbox/loopback"
)

func TestServerKeepsItsStateOverARestart(t *testing.T) {
	t.Parallel()
	ctx := t.Context()
	server, err := Start(ctx, Config{Dir: t.TempDir()})
	require.NoError(t, err)
	t.Cleanup(server.Stop)
	require.NoError(t, EnsureNamespace(ctx, server.Address(), "kept"))

	server.Stop()
	require.Error(t, server.ping(ctx))
	require.NoError(t, server.Restart(ctx))

	temporal, err := dial(ctx, server.Address())
	require.NoError(t, err)
	defer temporal.Close()
	_, err = temporal.WorkflowService().DescribeNamespace(ctx, &workflowservice.DescribeNamespaceRequest{Namespace: "kept"})
	assert.NoError(t, err)
	assert.NoError(t, EnsureNamespace(ctx, server.Address(), "kept"))
}

func TestStartGivesTemporalsReasonForNotStarting(t *testing.T) {
	t.Parallel()
	taken, err := loopback.Listen(t.Context())
	require.NoError(t, err)
	defer taken.Close()

	_, err = Start(t.Context(), Config{Dir: t.TempDir(), UIPort: loopback.Port(taken)})
	assert.ErrorContains(t, err, "can't set UI port")
}
