package db

import (
	"context"
	"database/sql"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"strings"

	"github.com/gofrs/flock"
	"github.com/pressly/goose/v3"
	"github.com/pressly/goose/v3/lock"
)

//go:embed migrations/*.sql
var migrationFiles embed.FS

// Migrate brings the schema up to date. Replicas may call it together: they take turns.
func (s *Store) Migrate(ctx context.Context) error {
	if s.postgres == nil {
		turn := flock.New(s.sqlitePath + ".lock")
		if err := turn.Lock(); err != nil {
			return fmt.Errorf("wait for another migration: %w", err)
		}
		defer turn.Close()
	}
	migrator, err := s.migrator()
	if err != nil {
		return err
	}
	if _, err := migrator.Up(ctx); err != nil {
		return fmt.Errorf("migrate the database: %w", err)
	}
	return nil
}

// CheckSchema returns an error if a migration is still to be run. It writes nothing.
func (s *Store) CheckSchema(ctx context.Context) error {
	migrations, err := s.migrations()
	if err != nil {
		return err
	}
	if err := s.Ping(ctx); err != nil {
		return err
	}
	if !s.with(ctx).Migrator().HasTable(goose.DefaultTablename) {
		return errors.New("the database has no schema: run `kaitsu migrate`")
	}
	var applied int64
	if err := s.with(ctx).Table(goose.DefaultTablename).Select("COALESCE(MAX(version_id), 0)").Scan(&applied).Error; err != nil {
		return err
	}
	if latest := migrations[len(migrations)-1].Version; applied < latest {
		return fmt.Errorf("the database is at migration %d of %d: run `kaitsu migrate`", applied, latest)
	}
	return nil
}

func (s *Store) migrator() (*goose.Provider, error) {
	migrations, err := s.migrations()
	if err != nil {
		return nil, err
	}
	if s.postgres == nil {
		return goose.NewProvider(goose.DialectSQLite3, s.pool, nil, goose.WithGoMigrations(migrations...))
	}
	// Try each second, for up to ten minutes.
	locker, err := lock.NewPostgresSessionLocker(lock.WithLockTimeout(1, 600))
	if err != nil {
		return nil, err
	}
	return goose.NewProvider(goose.DialectPostgres, s.pool, nil, goose.WithGoMigrations(migrations...), goose.WithSessionLocker(locker))
}

// migrations serves both databases from one set of files.
func (s *Store) migrations() ([]*goose.Migration, error) {
	names, err := fs.Glob(migrationFiles, "migrations/*.sql")
	if err != nil {
		return nil, err
	}
	var migrations []*goose.Migration
	for _, name := range names {
		version, err := goose.NumericComponent(name)
		if err != nil {
			return nil, err
		}
		text, err := migrationFiles.ReadFile(name)
		if err != nil {
			return nil, err
		}
		script := string(text)
		if s.postgres == nil {
			// The driver reads a column as a time only under this type name.
			script = strings.ReplaceAll(script, "TIMESTAMPTZ", "TIMESTAMP")
		}
		migrations = append(migrations, goose.NewGoMigration(version, &goose.GoFunc{
			RunTx: func(ctx context.Context, tx *sql.Tx) error {
				_, err := tx.ExecContext(ctx, script)
				return err
			},
		}, nil))
	}
	return migrations, nil
}
