package harness

import (
	"context"
	"flag"
	"fmt"
	"sync"

	"go.temporal.io/sdk/client"

	"github.com/kaitsu/kaitsu/e2e/recorder"
	"github.com/kaitsu/kaitsu/internal/sandbox"
	"github.com/kaitsu/kaitsu/internal/sealing"
)

var (
	historiesDir = flag.String("histories", "", "add the workflow histories that the tests make to this folder")
	histories    = sync.OnceValues(func() (*recorder.Recorder, error) { return recorder.New(*historiesDir) })
)

// collectHistories takes in a sandbox's runs before it closes, if the flag asks for that.
// One that a test has left broken is only mentioned: the replay test tells if a history is missing.
func collectHistories(box *sandbox.Sandbox) {
	if *historiesDir == "" {
		return
	}
	ctx, cancel := context.WithTimeout(context.Background(), Patience)
	defer cancel()
	if err := collectFrom(ctx, box.Env); err != nil {
		fmt.Println("collect the histories of", box.Dir+":", err)
	}
}

func collectFrom(ctx context.Context, settings map[string]string) error {
	into, err := histories()
	if err != nil {
		return err
	}
	keys, err := sealing.ParseKeyring(settings["KAITSU_ENCRYPTION_KEYS"])
	if err != nil {
		return err
	}
	temporal, err := client.DialContext(ctx, temporalOptions(settings))
	if err != nil {
		return err
	}
	defer temporal.Close()
	return into.Collect(ctx, temporal, keys)
}

func saveHistories() error {
	if *historiesDir == "" {
		return nil
	}
	collected, err := histories()
	if err != nil {
		return err
	}
	count, err := collected.Save()
	fmt.Println("Added", count, "histories to", *historiesDir)
	return err
}
