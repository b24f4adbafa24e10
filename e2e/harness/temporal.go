package harness

import (
	"context"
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
	options := temporalOptions(s.Env)
	options.DataConverter = keys.DataConverter()
	options.FailureConverter = keys.FailureConverter()
	temporal, err := client.DialContext(patiently(s.t), options)
	require.NoError(s.t, err)
	s.t.Cleanup(temporal.Close)
	return temporal
}

// temporalOptions reach a sandbox's namespace, without its keys.
func temporalOptions(settings map[string]string) client.Options {
	return client.Options{
		HostPort:  settings["TEMPORAL_ADDRESS"],
		Namespace: settings["TEMPORAL_NAMESPACE"],
		Logger:    log.NewStructuredLogger(slog.New(slog.DiscardHandler)),
	}
}

// deleteSchedules stops the Schedules of a sandbox that has ended. Left on the shared server,
// those of every earlier test would all fire in the same second, and stall the tests that are running.
func deleteSchedules(settings map[string]string) error {
	ctx, cancel := context.WithTimeout(context.Background(), Patience)
	defer cancel()
	temporal, err := client.DialContext(ctx, temporalOptions(settings))
	if err != nil {
		return err
	}
	defer temporal.Close()

	schedules, err := temporal.ScheduleClient().List(ctx, client.ScheduleListOptions{})
	if err != nil {
		return err
	}
	for schedules.HasNext() {
		schedule, err := schedules.Next()
		if err != nil {
			return err
		}
		if err := temporal.ScheduleClient().GetHandle(ctx, schedule.ID).Delete(ctx); err != nil {
			return err
		}
	}
	return nil
}

// AwaitWorkflow waits until a workflow that has started, such as "fulfill-"+orderID, has completed.
func (s *Sandbox) AwaitWorkflow(id string) {
	s.t.Helper()
	require.NoError(s.t, s.Temporal().GetWorkflow(s.t.Context(), id, "").Get(patiently(s.t), nil), "workflow %s", id)
}
