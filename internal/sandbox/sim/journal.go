package sim

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"sync"
)

// Journal keeps a simulator's state as a file of changes, one JSON line each. A line is written
// whole or not at all, so put all that one call changed in one entry.
type Journal[Entry any] struct {
	mu   sync.Mutex
	file *os.File
}

// OpenJournal hands each stored entry to replay, oldest first, and returns the journal for more.
func OpenJournal[Entry any](path string, replay func(Entry)) (*Journal[Entry], error) {
	stored, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	// A kill can leave half a line at the end; its call was never answered.
	whole := stored[:bytes.LastIndexByte(stored, '\n')+1]
	for line := range bytes.Lines(whole) {
		var entry Entry
		if err := json.Unmarshal(line, &entry); err != nil {
			return nil, fmt.Errorf("read %s: %w", path, err)
		}
		replay(entry)
	}

	file, err := os.OpenFile(path, os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o600)
	if err != nil {
		return nil, err
	}
	if len(whole) < len(stored) {
		if err := os.Truncate(path, int64(len(whole))); err != nil {
			return nil, errors.Join(err, file.Close())
		}
	}
	return &Journal[Entry]{file: file}, nil
}

// Append stores one entry.
func (j *Journal[Entry]) Append(entry Entry) error {
	line, err := json.Marshal(entry)
	if err != nil {
		return err
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	_, err = j.file.Write(append(line, '\n'))
	return err
}

// Close releases the file.
func (j *Journal[Entry]) Close() error {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.file.Close()
}
