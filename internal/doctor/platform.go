package doctor

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"log/slog"

	"go.temporal.io/api/serviceerror"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/client"
	"google.golang.org/grpc/codes"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/app"
	"github.com/kaitsu/kaitsu/internal/config"
	"github.com/kaitsu/kaitsu/starter"
)

func (e examination) database(ctx context.Context) []Check {
	const connection, migrations, keys = "database", "migrations", "encryption keys"
	if len(e.cfg.Database.Validate()) > 0 {
		return skip(needsSettings, connection, migrations, keys)
	}
	ctx, cancel := context.WithTimeout(ctx, e.timeout())
	defer cancel()

	store, err := db.OpenToRead(ctx, e.cfg.Database, e.cfg.Keys)
	if err != nil {
		remedy := "Check DATABASE_URL (and DATABASE_DIRECT_URL, if it is set), that the database exists, and that this host may reach it."
		if errors.Is(err, fs.ErrNotExist) {
			remedy = "Check the path in DATABASE_URL. If it is right, `kaitsu migrate` makes the file."
		}
		return stop(fail(connection, err, remedy), needsConnection, migrations, keys)
	}
	defer store.Close()

	checks := []Check{checkNotifications(ctx, connection, store)}
	if err := store.CheckSchema(ctx); err != nil {
		return append(checks, stop(fail(migrations, err, "Run `kaitsu migrate` with this version of Kaitsu."), "needs the migrations", keys)...)
	}
	checks = append(checks, verdict(migrations, ""))
	if e.cfg.Keys == nil {
		return append(checks, skip(needsSettings, keys)...)
	}
	if err := store.CheckKeys(ctx); err != nil {
		return append(checks, fail(keys, err, "Put the key that sealed it back in KAITSU_ENCRYPTION_KEYS. Drop a key only after `kaitsu keys reseal`."))
	}
	return append(checks, verdict(keys, ""))
}

func checkNotifications(ctx context.Context, name string, store *db.Store) Check {
	if err := store.CheckNotifications(ctx); err != nil {
		return fail(name, err, "A pooler in transaction mode, such as PgBouncer, cannot LISTEN. "+
			"Set DATABASE_DIRECT_URL to the same database, reached directly or through a pool in session mode.")
	}
	return verdict(name, "processes can hear each other's changes")
}

func (e examination) temporal(ctx context.Context) []Check {
	const connection, attributes = "Temporal", "search attributes"
	if errors.Is(e.badSettings, config.ErrTemporalSettings) {
		return skip(needsSettings, connection, attributes)
	}
	ctx, cancel := context.WithTimeout(ctx, e.timeout())
	defer cancel()

	namespace, address := e.cfg.Temporal.Namespace, cmp.Or(e.cfg.Temporal.HostPort, client.DefaultHostPort)
	temporal, err := app.NewTemporal(e.cfg, nil, slog.New(slog.DiscardHandler))
	if err == nil {
		defer temporal.Close()
		_, err = temporal.WorkflowService().DescribeNamespace(ctx, &workflowservice.DescribeNamespaceRequest{Namespace: namespace})
	}
	if err != nil {
		return stop(fail(connection, err, temporalRemedy(err, address)), needsConnection, attributes)
	}

	connected := verdict(connection, "namespace "+namespace+" at "+address)
	if err := starter.New(starter.Deps{Temporal: temporal, Namespace: namespace}).CheckSearchAttributes(ctx); err != nil {
		return []Check{connected, fail(attributes, err,
			"Run `kaitsu migrate`. On Temporal Cloud, add SfOrderId, OrderStatus and ErrorCode to the namespace, each as Keyword.")}
	}
	return []Check{connected, verdict(attributes, "")}
}

func temporalRemedy(err error, address string) string {
	switch serviceerror.ToStatus(err).Code() {
	case codes.NotFound:
		return "Create the namespace, or correct TEMPORAL_NAMESPACE."
	case codes.Unauthenticated, codes.PermissionDenied:
		return "Check TEMPORAL_API_KEY or the client certificate, and that it has access to TEMPORAL_NAMESPACE."
	default:
		return "Check TEMPORAL_ADDRESS (" + address + ") and the TEMPORAL_TLS settings, and that the server is up."
	}
}
