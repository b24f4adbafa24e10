package harness

import (
	"database/sql"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sandbox/pgserver"
)

// Backup is a copy of a private sandbox's own data. The vendors' data is not in it.
type Backup struct {
	// Began is the time to give to kaitsu recover.
	Began time.Time

	s   *Sandbox
	dir string
}

// BackUp runs pg_dump on Kaitsu's database while the sandbox runs. If the sandbox has its own
// Temporal, that server's database is copied too: it is an SQLite file.
func (s *Sandbox) BackUp() Backup {
	s.t.Helper()
	backup := Backup{Began: time.Now(), s: s, dir: Folder(s.t)}
	require.NoError(s.t, pgserver.BackUp(s.t.Context(), s.Env["DATABASE_URL"], backup.dump()))
	if s.System.Temporal == nil {
		return backup
	}
	temporal, err := sql.Open("sqlite", s.temporalFile()+"?_pragma=busy_timeout(60000)")
	require.NoError(s.t, err)
	defer temporal.Close()
	_, err = temporal.ExecContext(s.t.Context(), "VACUUM INTO ?", backup.temporalCopy())
	require.NoError(s.t, err)
	return backup
}

// Restore stops the sandbox, puts the backup in place of its data, and starts it again. Kaitsu is not told. Faults are lost.
func (b Backup) Restore() {
	s := b.s
	s.t.Helper()
	s.restart(nil, func() {
		require.NoError(s.t, pgserver.Restore(s.t.Context(), s.Env["DATABASE_URL"], b.dump()))
		if s.System.Temporal == nil {
			return
		}
		require.NoError(s.t, os.RemoveAll(s.temporalFile()+"-wal"))
		require.NoError(s.t, os.RemoveAll(s.temporalFile()+"-shm"))
		require.NoError(s.t, os.Rename(b.temporalCopy(), s.temporalFile()))
	})
}

func (b Backup) dump() string { return filepath.Join(b.dir, "kaitsu.dump") }

func (b Backup) temporalCopy() string { return filepath.Join(b.dir, "temporal.db") }

func (s *Sandbox) temporalFile() string {
	return filepath.Join(s.System.Dir, "temporal", "temporal.db")
}

// startPostgres returns the URL of a server that lasts as long as the test. Without one installed, only CI fails the test.
func startPostgres(t testing.TB, dir string) string {
	t.Helper()
	if _, err := pgserver.Find(); err != nil {
		require.Empty(t, os.Getenv("CI"), "%v", err)
		t.Skip(err)
	}
	server, err := pgserver.Start(t.Context(), filepath.Join(dir, "postgres.log"), "fsync=off")
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, server.Close()) })
	return server.URL()
}
