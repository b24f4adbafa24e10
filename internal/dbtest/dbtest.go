// Package dbtest gives each test a database of its own: SQLite, or PostgreSQL when
// KAITSU_TEST_DATABASE_URL names a server on which it may create databases.
package dbtest

import (
	"context"
	"crypto/rand"
	"errors"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/sealing"
)

// Create makes an empty database, in dir if it is SQLite, and returns its URL and a way to drop it.
func Create(ctx context.Context, dir string) (databaseURL string, drop func() error, err error) {
	server := os.Getenv("KAITSU_TEST_DATABASE_URL")
	if server == "" {
		return "sqlite:" + filepath.Join(dir, "kaitsu.db"), func() error { return nil }, nil
	}
	address, err := url.Parse(server)
	if err != nil {
		return "", nil, err
	}
	name := "kaitsu_test_" + strings.ToLower(rand.Text())
	address.Path = "/" + name
	drop = func() error { return exec(context.WithoutCancel(ctx), server, "DROP DATABASE "+name+" WITH (FORCE)") }
	return address.String(), drop, exec(ctx, server, "CREATE DATABASE "+name)
}

func exec(ctx context.Context, server, statement string) error {
	conn, err := pgx.Connect(ctx, server)
	if err != nil {
		return err
	}
	_, err = conn.Exec(ctx, statement)
	return errors.Join(err, conn.Close(ctx))
}

// URL returns the URL of an empty database that lasts as long as the test.
func URL(t testing.TB) string {
	t.Helper()
	databaseURL, drop, err := Create(t.Context(), t.TempDir())
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, drop()) })
	return databaseURL
}

// Keys returns a keyring with one new key.
func Keys(t testing.TB) *sealing.Keyring {
	t.Helper()
	keys, err := sealing.ParseKeyring(sealing.NewKey("test"))
	require.NoError(t, err)
	return keys
}

// Open returns a migrated Store on databaseURL. Open it twice to play two processes.
func Open(t testing.TB, databaseURL string, keys *sealing.Keyring) *db.Store {
	t.Helper()
	store, err := db.Open(t.Context(), db.Config{URL: databaseURL, MaxConns: 5}, keys)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, store.Close()) })
	require.NoError(t, store.Migrate(t.Context()))
	return store
}

// New returns a Store on a database of its own.
func New(t testing.TB) *db.Store {
	t.Helper()
	return Open(t, URL(t), Keys(t))
}
