package sim_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// reopen gives what the journal at path holds, and then appends more.
func reopen(t *testing.T, path string, more ...string) (held []string) {
	t.Helper()
	journal, err := sim.OpenJournal(path, func(entry string) { held = append(held, entry) })
	require.NoError(t, err)
	for _, entry := range more {
		require.NoError(t, journal.Append(entry))
	}
	require.NoError(t, journal.Close())
	return held
}

func TestAJournalReplaysInOrder(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "journal")
	assert.Empty(t, reopen(t, path, "one", "two\nlines"))
	reopen(t, path, "three")
	assert.Equal(t, []string{"one", "two\nlines", "three"}, reopen(t, path))
}

func TestAJournalDropsTheHalfLineThatAKillLeaves(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "journal")
	require.NoError(t, os.WriteFile(path, []byte("\"whole\"\n\"hal"), 0o600))
	assert.Equal(t, []string{"whole"}, reopen(t, path, "next"))
	assert.Equal(t, []string{"whole", "next"}, reopen(t, path))
}

func TestADamagedJournalIsNamedAndNotOpened(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "journal")
	require.NoError(t, os.WriteFile(path, []byte("damaged\n\"whole\"\n"), 0o600))
	_, err := sim.OpenJournal(path, func(string) {})
	assert.ErrorContains(t, err, path)
}
