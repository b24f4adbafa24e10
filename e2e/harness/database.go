package harness

import (
	"database/sql"
	"fmt"
	"strings"

	"github.com/stretchr/testify/require"
)

// Database opens Kaitsu's database as an administrator would: with no keys.
func (s *Sandbox) Database() *sql.DB {
	s.t.Helper()
	driver, source := "pgx", s.Env["DATABASE_URL"]
	if path, embedded := strings.CutPrefix(source, "sqlite:"); embedded {
		driver, source = "sqlite", path+"?_pragma=busy_timeout(60000)&_time_format=sqlite"
	}
	database, err := sql.Open(driver, source)
	require.NoError(s.t, err)
	s.t.Cleanup(func() { require.NoError(s.t, database.Close()) })
	return database
}

// Dump returns every row of every table, one a line, each after its table's name.
func (s *Sandbox) Dump() string {
	s.t.Helper()
	database := s.Database()
	tables := `SELECT tablename FROM pg_tables WHERE schemaname = current_schema() ORDER BY 1`
	if strings.HasPrefix(s.Env["DATABASE_URL"], "sqlite:") {
		tables = `SELECT name FROM sqlite_master WHERE type = 'table' ORDER BY 1`
	}
	var dump strings.Builder
	for _, table := range s.rows(database, tables) {
		for _, row := range s.rows(database, "SELECT * FROM "+table+" ORDER BY 1") {
			fmt.Fprintf(&dump, "%s: %s\n", table, row)
		}
	}
	return dump.String()
}

func (s *Sandbox) rows(database *sql.DB, query string) (lines []string) {
	s.t.Helper()
	rows, err := database.QueryContext(s.t.Context(), query)
	require.NoError(s.t, err)
	defer rows.Close()
	columns, err := rows.Columns()
	require.NoError(s.t, err)
	for rows.Next() {
		cells, texts := make([]any, len(columns)), make([]string, len(columns))
		for i := range cells {
			cells[i] = new(sql.NullString)
		}
		require.NoError(s.t, rows.Scan(cells...))
		for i, cell := range cells {
			texts[i] = cell.(*sql.NullString).String
		}
		lines = append(lines, strings.Join(texts, " "))
	}
	require.NoError(s.t, rows.Err())
	return lines
}
