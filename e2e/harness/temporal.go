package harness

import (
	"log/slog"

	"github.com/stretchr/testify/require"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/log"

	"github.com/kaitsu/kaitsu/internal/sealing"
)

// Keys are the sandbox's encryption keys.
func (s *Sandbox) Keys() *sealing.Keyring {
	s.t.Helper()
	keys, err := sealing.ParseKeyring(s.Env["KAITSU_ENCRYPTION_KEYS"])
	require.NoError(s.t, err)
	return keys
}

// Temporal connects to the sandbox's namespace with its keys, as an operator's tool would.
// Histories come back as they are stored: sealed.
func (s *Sandbox) Temporal() client.Client {
	s.t.Helper()
	keys := s.Keys()
	temporal, err := client.DialContext(patiently(s.t), client.Options{
		HostPort:         s.Env["TEMPORAL_ADDRESS"],
		Namespace:        s.Env["TEMPORAL_NAMESPACE"],
		DataConverter:    keys.DataConverter(),
		FailureConverter: keys.FailureConverter(),
		Logger:           log.NewStructuredLogger(slog.New(slog.DiscardHandler)),
	})
	require.NoError(s.t, err)
	s.t.Cleanup(temporal.Close)
	return temporal
}

// AwaitWorkflow waits until a workflow that has started, such as "fulfill-"+orderID, has completed.
func (s *Sandbox) AwaitWorkflow(id string) {
	s.t.Helper()
	require.NoError(s.t, s.Temporal().GetWorkflow(s.t.Context(), id, "").Get(patiently(s.t), nil), "workflow %s", id)
}
