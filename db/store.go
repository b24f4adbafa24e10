// Package db is Kaitsu's own database: logins, mappings, and the record of every order,
// request and vendor write. It runs on PostgreSQL and, for one machine, on embedded SQLite.
package db

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"gorm.io/driver/postgres"
	"gorm.io/driver/sqlite"
	"gorm.io/gorm"
	"gorm.io/gorm/clause"
	"gorm.io/gorm/logger"
	_ "modernc.org/sqlite" // registers the driver "sqlite", which needs no cgo

	"github.com/kaitsu/kaitsu/internal/errs"
	"github.com/kaitsu/kaitsu/internal/sealing"
)

// ErrNotFound means that there is no such row.
var ErrNotFound = errors.New("not found")

// Config says which database to use.
type Config struct {
	// URL is postgres://… or sqlite:PATH.
	URL string `env:"DATABASE_URL" secret:"true"`
	// DirectURL leads to the same database past a pooler in transaction mode, which can
	// neither LISTEN nor hold a migration's lock. Empty means URL.
	DirectURL string `env:"DATABASE_DIRECT_URL" secret:"true"`
	MaxConns  int    `env:"KAITSU_DB_MAX_CONNS" envDefault:"20"`
}

// Validate names each bad setting.
func (c Config) Validate() []error {
	var problems []error
	if !isPostgres(c.URL) && !c.namesSQLiteFile() {
		problems = append(problems, errors.New("DATABASE_URL must be postgres://… or sqlite:PATH"))
	}
	if c.DirectURL != "" && !isPostgres(c.DirectURL) {
		problems = append(problems, errors.New("DATABASE_DIRECT_URL must be postgres://…"))
	}
	if c.DirectURL != "" && c.namesSQLiteFile() {
		problems = append(problems, errors.New("DATABASE_DIRECT_URL is only for PostgreSQL, and DATABASE_URL names SQLite"))
	}
	if c.MaxConns < 1 {
		problems = append(problems, errors.New("KAITSU_DB_MAX_CONNS must be at least 1"))
	}
	return problems
}

func (c Config) sqlitePath() (string, bool) { return strings.CutPrefix(c.URL, "sqlite:") }

func (c Config) namesSQLiteFile() bool {
	path, embedded := c.sqlitePath()
	return embedded && path != ""
}

func isPostgres(databaseURL string) bool {
	return strings.HasPrefix(databaseURL, "postgres://") || strings.HasPrefix(databaseURL, "postgresql://")
}

// Store is an open database. It is safe for concurrent use.
type Store struct {
	gorm *gorm.DB
	pool *sql.DB
	keys *sealing.Keyring
	// One of postgres and sqlitePath is set. postgres is the direct way to the server, which pool may not be.
	postgres   *pgx.ConnConfig
	sqlitePath string
	board      *noticeBoard
}

// Open connects to the database. keys seal and open the sealed columns.
func Open(ctx context.Context, cfg Config, keys *sealing.Keyring) (*Store, error) {
	return open(ctx, cfg, keys, "journal_mode(WAL)", "synchronous(NORMAL)", "foreign_keys(1)")
}

// OpenToRead is Open for a caller that only reads: it neither creates nor converts an SQLite file.
func OpenToRead(ctx context.Context, cfg Config, keys *sealing.Keyring) (*Store, error) {
	if path, embedded := cfg.sqlitePath(); embedded {
		if _, err := os.Stat(path); err != nil {
			return nil, fmt.Errorf("open the database: %w", err)
		}
	}
	return open(ctx, cfg, keys, "query_only(1)")
}

func open(ctx context.Context, cfg Config, keys *sealing.Keyring, sqlitePragmas ...string) (*Store, error) {
	s := &Store{keys: keys}
	dialect, err := s.connect(cfg, sqlitePragmas)
	if err != nil {
		return nil, fmt.Errorf("open the database: %w", err)
	}
	if err = s.pool.PingContext(ctx); err == nil {
		s.gorm, err = gorm.Open(dialect, &gorm.Config{
			// GORM's log would print the values of a failed statement.
			Logger:                 logger.Discard,
			SkipDefaultTransaction: true,
			NowFunc:                now,
		})
	}
	if err == nil {
		err = s.openNoticeBoard(ctx)
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("open the database: %w", err), s.pool.Close())
	}
	return s, nil
}

func (s *Store) connect(cfg Config, sqlitePragmas []string) (dialect gorm.Dialector, err error) {
	if path, embedded := cfg.sqlitePath(); embedded {
		s.sqlitePath = path
		options := url.Values{
			"_pragma":      append([]string{"busy_timeout(15000)"}, sqlitePragmas...),
			"_txlock":      {"immediate"},
			"_time_format": {"sqlite"},
		}
		if s.pool, err = sql.Open("sqlite", path+"?"+options.Encode()); err != nil {
			return nil, err
		}
		// SQLite has one writer, and a queue in Go is fairer than its busy-wait.
		s.pool.SetMaxOpenConns(1)
		return sqlite.New(sqlite.Config{DriverName: "sqlite", Conn: s.pool}), nil
	}

	pooled, err := parsePostgresURL(cfg.URL)
	if err != nil {
		return nil, err
	}
	if s.postgres, err = parsePostgresURL(cmp.Or(cfg.DirectURL, cfg.URL)); err != nil {
		return nil, err
	}
	s.pool = stdlib.OpenDB(*pooled)
	s.pool.SetMaxOpenConns(cfg.MaxConns)
	s.pool.SetMaxIdleConns(cfg.MaxConns)
	s.pool.SetConnMaxIdleTime(time.Minute)
	return postgres.New(postgres.Config{Conn: s.pool}), nil
}

// parsePostgresURL keeps prepared statements off the server. Behind a pooler in transaction mode,
// the next query may reach a connection that lacks the statement, or has another client's of that name.
func parsePostgresURL(databaseURL string) (*pgx.ConnConfig, error) {
	cfg, err := pgx.ParseConfig(databaseURL)
	if err != nil {
		return nil, err
	}
	if cfg.DefaultQueryExecMode == pgx.QueryExecModeCacheStatement {
		cfg.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
	}
	return cfg, nil
}

// Ping reports whether the database answers.
func (s *Store) Ping(ctx context.Context) error { return s.pool.PingContext(ctx) }

// Close releases every connection.
func (s *Store) Close() error {
	s.board.close()
	return s.pool.Close()
}

func (s *Store) with(ctx context.Context) *gorm.DB {
	return s.gorm.WithContext(context.WithValue(ctx, keyringKey{}, s.keys))
}

// now is in UTC because SQLite compares times as text, and in microseconds as PostgreSQL keeps them.
func now() time.Time { return time.Now().UTC().Truncate(time.Microsecond) }

// forUpdate locks the selected rows on PostgreSQL. On SQLite a transaction is already alone.
var forUpdate = clause.Locking{Strength: clause.LockingStrengthUpdate}

func take[Row any](query *gorm.DB) (Row, error) {
	var row Row
	err := query.Take(&row).Error
	if errors.Is(err, gorm.ErrRecordNotFound) {
		err = ErrNotFound
	}
	return row, err
}

func find[Row any](query *gorm.DB) ([]Row, error) {
	var rows []Row
	err := query.Find(&rows).Error
	return rows, err
}

// insertNew reports false where a unique index already has the row. It is the one test for
// a duplicate that reads the same on both databases.
func insertNew[Row any](tx *gorm.DB, row *Row) (bool, error) {
	result := tx.Clauses(clause.OnConflict{DoNothing: true}).Create(row)
	return result.RowsAffected > 0, result.Error
}

// IgnoreNotFound returns nil for ErrNotFound, and any other error as it is.
func IgnoreNotFound(err error) error { return errs.Ignore(err, ErrNotFound) }
