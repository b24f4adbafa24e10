// Package recorder saves workflow histories that tests have made, for package workflows to replay.
// It only ever adds: a history is saved if it takes a turn that no saved one takes.
package recorder

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/history/v1"
	"go.temporal.io/api/temporalproto"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/client"

	"github.com/kaitsu/kaitsu/internal/sealing"
)

// keyFile, beside the histories, holds the key that they are sealed with. It protects nothing.
const keyFile = "test.key"

// Recorder gathers histories from any number of sandboxes.
type Recorder struct {
	dir  string
	keys *sealing.Keyring

	mu   sync.Mutex
	runs []run
}

// New returns a Recorder for a folder of saved histories.
func New(dir string) (*Recorder, error) {
	keys, err := Keys(dir)
	return &Recorder{dir: dir, keys: keys}, err
}

// Keys open the histories in a folder.
func Keys(dir string) (*sealing.Keyring, error) {
	text, err := os.ReadFile(filepath.Join(dir, keyFile))
	if err != nil {
		return nil, err
	}
	return sealing.ParseKeyring(strings.TrimSpace(string(text)))
}

// Saved lists the history files in a folder. Each is in a subfolder named after its workflow.
func Saved(dir string) ([]string, error) { return filepath.Glob(filepath.Join(dir, "*", "*.json.gz")) }

// Load reads a saved history. Unzipped, it is the JSON that Temporal's own tools read.
func Load(path string) (*history.History, error) {
	zipped, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	text, err := gzip.NewReader(bytes.NewReader(zipped))
	if err != nil {
		return nil, err
	}
	return client.HistoryFromJSON(text, client.HistoryJSONOptions{})
}

// Collect takes in every run of the client's namespace, open or closed, that keys can open.
func (r *Recorder) Collect(ctx context.Context, temporal client.Client, keys *sealing.Keyring) error {
	for request := (&workflowservice.ListWorkflowExecutionsRequest{}); ; {
		page, err := temporal.ListWorkflow(ctx, request)
		if err != nil {
			return err
		}
		for _, info := range page.GetExecutions() {
			if err := r.collect(ctx, temporal, keys, info.GetExecution().GetWorkflowId(), info.GetExecution().GetRunId()); err != nil {
				return err
			}
		}
		if request.NextPageToken = page.GetNextPageToken(); len(request.NextPageToken) == 0 {
			return nil
		}
	}
}

func (r *Recorder) collect(ctx context.Context, temporal client.Client, keys *sealing.Keyring, workflowID, runID string) error {
	recorded := &history.History{}
	for events := temporal.GetWorkflowHistory(ctx, workflowID, runID, false, enums.HISTORY_EVENT_FILTER_TYPE_ALL_EVENT); events.HasNext(); {
		event, err := events.Next()
		if err != nil {
			return err
		}
		recorded.Events = append(recorded.Events, event)
	}
	if err := anonymize(recorded, keys, r.keys); errors.Is(err, sealing.ErrUnknownKey) {
		return nil
	} else if err != nil {
		return err
	}
	found, err := runOf(recorded, r.keys)
	if err == nil && len(found.steps) > 0 {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.runs = append(r.runs, found)
	}
	return err
}

// Save writes the fewest short histories that take every new turn, and returns how many.
func (r *Recorder) Save() (int, error) {
	taken, err := r.savedTurns()
	if err != nil {
		return 0, err
	}
	count := func(found run, by int) {
		for _, turn := range found.turns() {
			taken[turn] += by
		}
	}
	needed := func(found run) bool {
		return slices.ContainsFunc(found.turns(), func(turn string) bool { return taken[turn] == 0 })
	}

	// Start with all, and leave out each that the rest make up for, longest first.
	slices.SortFunc(r.runs, func(a, b run) int { return cmp.Compare(len(b.history.GetEvents()), len(a.history.GetEvents())) })
	for _, found := range r.runs {
		count(found, 1)
	}
	saved := 0
	for _, found := range r.runs {
		if count(found, -1); !needed(found) {
			continue
		}
		count(found, 1)
		if err := r.write(found); err != nil {
			return saved, err
		}
		saved++
	}
	return saved, nil
}

func (r *Recorder) savedTurns() (map[string]int, error) {
	paths, err := Saved(r.dir)
	taken := map[string]int{}
	for _, path := range paths {
		recorded, err := Load(path)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		found, err := runOf(recorded, r.keys)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		for _, turn := range found.turns() {
			taken[turn]++
		}
	}
	return taken, err
}

func (r *Recorder) write(found run) error {
	text, err := temporalproto.CustomJSONMarshalOptions{}.Marshal(found.history)
	if err != nil {
		return err
	}
	var compact, zipped bytes.Buffer
	if err := json.Compact(&compact, text); err != nil {
		return err
	}
	zipper := gzip.NewWriter(&zipped)
	_, err = compact.WriteTo(zipper)
	folder := filepath.Join(r.dir, found.workflow)
	if err := errors.Join(err, zipper.Close(), os.MkdirAll(folder, 0o750)); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(folder, found.name()+".json.gz"), zipped.Bytes(), 0o600)
}
