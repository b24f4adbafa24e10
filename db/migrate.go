package db

import (
	"context"
	"database/sql"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/gofrs/flock"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
	"github.com/pressly/goose/v3/lock"
)

//go:embed migrations/*.sql
var migrationFiles embed.FS

// Migrate brings the schema up to date. Replicas may call it together: they take turns.
func (s *Store) Migrate(ctx context.Context) error {
	migrate := s.migratePostgres
	if s.postgres == nil {
		migrate = s.migrateSQLite
	}
	if err := migrate(ctx); err != nil {
		return fmt.Errorf("migrate the database: %w", err)
	}
	if err := s.CheckSchema(ctx); err != nil {
		return fmt.Errorf("the migrations ran, but DATABASE_URL does not show them (does DATABASE_DIRECT_URL name another database?): %w", err)
	}
	return nil
}

func (s *Store) migrateSQLite(ctx context.Context) error {
	turn := flock.New(s.sqlitePath + ".lock")
	if err := turn.Lock(); err != nil {
		return fmt.Errorf("wait for another migration: %w", err)
	}
	defer turn.Close()
	return s.runMigrations(ctx, goose.DialectSQLite3, s.pool)
}

// migratePostgres takes the direct way, because the lock belongs to a session.
func (s *Store) migratePostgres(ctx context.Context) error {
	// Try each second, for up to ten minutes.
	locker, err := lock.NewPostgresSessionLocker(lock.WithLockTimeout(1, 600))
	if err != nil {
		return err
	}
	direct := stdlib.OpenDB(*s.postgres)
	defer direct.Close()
	return s.runMigrations(ctx, goose.DialectPostgres, direct, goose.WithSessionLocker(locker))
}

func (s *Store) runMigrations(ctx context.Context, dialect goose.Dialect, database *sql.DB, options ...goose.ProviderOption) error {
	migrations, err := s.migrations()
	if err != nil {
		return err
	}
	migrator, err := goose.NewProvider(dialect, database, nil, append(options, goose.WithGoMigrations(migrations...))...)
	if err != nil {
		return err
	}
	_, err = migrator.Up(ctx)
	return err
}

// CheckSchema returns an error if a migration is still to be run. It writes nothing.
func (s *Store) CheckSchema(ctx context.Context) error {
	migrations, err := s.migrations()
	if err != nil {
		return err
	}
	// GORM's HasTable would answer "no" to any error.
	tables, err := s.with(ctx).Migrator().GetTables()
	if err != nil {
		return fmt.Errorf("list the database's tables: %w", err)
	}
	if !slices.Contains(tables, goose.DefaultTablename) {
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
