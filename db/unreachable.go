package db

import (
	"database/sql/driver"
	"errors"
	"io"
	"net"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
)

// IsUnreachable reports whether an error means that the database is restarting or cut off, and not that something is wrong with the work.
func IsUnreachable(err error) bool {
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		// A broken connection, too many of them, and a server that is stopping or starting.
		return strings.HasPrefix(refusal.Code, "08") || refusal.Code == "53300" || strings.HasPrefix(refusal.Code, "57P")
	}
	_, notConnected := errors.AsType[*pgconn.ConnectError](err)
	_, cutOff := errors.AsType[*net.OpError](err)
	return notConnected || cutOff || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, driver.ErrBadConn) || errors.Is(err, pgconn.ErrConnClosed)
}
