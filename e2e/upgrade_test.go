package e2e

import (
	"archive/zip"
	"bytes"
	"database/sql"
	"encoding/json"
	"flag"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/freebitsim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

var saveInstallation = flag.String("save-installation", "", "also save an installation as testdata/installations/NAME.zip")

const (
	installationsDir = "testdata/installations"
	savedWorkFile    = "work.json"
	savedDatabase    = "kaitsu.db"
)

// savedWork says what a saved installation was in the middle of.
type savedWork struct {
	Account  drive.Account
	Password string
	// Orders are, in turn: activated, not yet approved, paused for a card, and billed with the reply lost.
	Orders [4]string
	// TopUp was paid for and not yet delivered; Checkout had not reached Salesforce.
	TopUp, Checkout     string
	LiveEID, WaitingEID string
}

// Each saved installation is a database with its keys and the vendors' records, as some version left
// them. They are only ever added to. Temporal's state is left out, so this also shows that the
// database alone is enough to finish the work; saved histories cover running workflows.
func TestSavedInstallationsOpenAndFinish(t *testing.T) {
	t.Parallel()
	if *saveInstallation != "" {
		saveBusyInstallation(t, filepath.Join(installationsDir, *saveInstallation+".zip"))
	}
	archives, err := filepath.Glob(filepath.Join(installationsDir, "*.zip"))
	require.NoError(t, err)
	require.NotEmpty(t, archives)

	for _, archive := range archives {
		t.Run(filepath.Base(archive), func(t *testing.T) {
			t.Parallel()
			var work savedWork
			box := harness.Private(t, harness.Options{Restore: func(dir, databaseURL string) { work = restoreInstallation(t, archive, dir, databaseURL) }})
			customer := box.Person(work.Account)
			customer.Password = work.Password
			require.NoError(t, customer.LogIn(t.Context()))
			customer.SetCard(drive.CardValid)
			box.Approve(work.Orders[1])

			for _, id := range work.Orders {
				order := customer.Await(id, apiclient.OrderStatusActivated)
				assert.Equal(t, "Pending Review", string(order.Timeline[0].Status))
			}
			for _, id := range []string{work.TopUp, work.Checkout} {
				harness.Await(t, func() string { return savedRequestOf(customer.Get("/requests/" + id)).Status }, func(s string) bool { return s == "Completed" })
			}

			assert.Len(t, customer.SalesforceOrders(), len(work.Orders)+1)
			assert.Len(t, customer.BillingOrders(), len(work.Orders))
			assert.Len(t, customer.Transactions(), 1, "the top-up is charged once")
			assert.Equal(t, 1024, harness.Only(t, savedLinesOf(box, work.LiveEID)).TopUpMB)
			assert.Len(t, savedLinesOf(box, work.WaitingEID), 1, "the sealed EID opened")
		})
	}
}

type savedRequest struct{ Status, RequestID string }

func savedRequestOf(reply harness.Reply) savedRequest { return harness.Decode[savedRequest](reply) }

func savedLinesOf(box *harness.Sandbox, eid string) (lines []freebitsim.Line) {
	for _, line := range box.System.Simulators.Freebit.Lines() {
		if line.EID == eid {
			lines = append(lines, line)
		}
	}
	return lines
}

func saveBusyInstallation(t *testing.T, archive string) {
	t.Helper()
	require.NoFileExists(t, archive, "a saved installation is never replaced")
	box := harness.Private(t, harness.Options{Settings: map[string]string{"KAITSU_RECHECK_MAX": "1h", "KAITSU_POLL_INTERVAL": "2s"}})
	customer := box.Customer()
	work := savedWork{Account: customer.Account, Password: customer.Password, LiveEID: customer.EID, WaitingEID: customer.NewEID()}

	live := customer.Activate(drive.ESIM(work.LiveEID))
	work.Orders = [4]string{live.SFOrderID, customer.Place(drive.ESIM(work.WaitingEID)), customer.Place(drive.Internet()), customer.Place(drive.VPN())}

	box.Break(sim.Fault{System: sim.Freebit, Op: "topup", Mode: sim.Down})
	topUp := fmt.Sprintf("/subscriptions/%d/topup", live.WHMCSServiceIDs[0])
	work.TopUp = savedRequestOf(customer.Do(http.MethodPost, topUp, map[string]int{"amount": 1}).Expect(http.StatusAccepted)).RequestID

	box.Break(sim.Fault{System: sim.Salesforce, Match: "create:Order", Mode: sim.Down})
	work.Checkout = savedRequestOf(customer.Do(http.MethodPost, "/orders", drive.Cart(apiclient.CartItem{SKU: "VPN-UK"})).Expect(http.StatusAccepted)).RequestID

	box.Break(sim.Fault{System: sim.WHMCS, Op: "AddOrder", Mode: sim.LoseReply})
	box.Break(sim.Fault{System: sim.WHMCS, Op: "GetOrders", Mode: sim.Down})
	box.Approve(work.Orders[3])
	harness.AwaitLen(t, customer.BillingOrders, 2)

	customer.SetCard(drive.CardNone)
	box.Approve(work.Orders[2])
	customer.Await(work.Orders[2], apiclient.OrderStatusAwaitingPaymentMethod)
	require.NoError(t, box.System.Close())

	staged := t.TempDir()
	for _, vendor := range []string{"salesforce", "whmcs", "freebit", "mail"} {
		require.NoError(t, os.CopyFS(filepath.Join(staged, vendor), os.DirFS(filepath.Join(box.System.Dir, vendor))))
	}
	for _, name := range []string{savedDatabase, "identity.json"} {
		content, err := os.ReadFile(filepath.Join(box.System.Dir, name))
		require.NoError(t, err, "save an installation on SQLite")
		require.NoError(t, os.WriteFile(filepath.Join(staged, name), content, 0o600))
	}
	described, err := json.Marshal(work)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(filepath.Join(staged, savedWorkFile), described, 0o600))

	var packed bytes.Buffer
	zipped := zip.NewWriter(&packed)
	require.NoError(t, zipped.AddFS(os.DirFS(staged)))
	require.NoError(t, zipped.Close())
	require.NoError(t, os.MkdirAll(installationsDir, 0o750))
	require.NoError(t, os.WriteFile(archive, packed.Bytes(), 0o600))
}

func restoreInstallation(t *testing.T, archive, dir, databaseURL string) (work savedWork) {
	t.Helper()
	saved, err := zip.OpenReader(archive)
	require.NoError(t, err)
	defer saved.Close()
	require.NoError(t, os.CopyFS(dir, saved))
	if !strings.HasPrefix(databaseURL, "sqlite:") {
		copyToPostgres(t, filepath.Join(dir, savedDatabase), databaseURL)
	}
	described, err := fs.ReadFile(saved, savedWorkFile)
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(described, &work))
	return work
}

// copyToPostgres rebuilds the saved schema and rows, so that later migrations are tried there too.
func copyToPostgres(t *testing.T, sqlitePath, databaseURL string) {
	t.Helper()
	from, err := sql.Open("sqlite", sqlitePath)
	require.NoError(t, err)
	defer from.Close()
	to, err := sql.Open("pgx", databaseURL)
	require.NoError(t, err)
	defer to.Close()

	dialect := strings.NewReplacer(
		"INTEGER PRIMARY KEY AUTOINCREMENT", "INTEGER PRIMARY KEY GENERATED BY DEFAULT AS IDENTITY (START WITH 1000)",
		"is_applied INTEGER", "is_applied BOOLEAN", "(datetime('now'))", "now()", "TIMESTAMP", "TIMESTAMPTZ",
	)
	for _, object := range savedRows(t, from, `SELECT type, name, sql FROM sqlite_master WHERE name NOT LIKE 'sqlite_%' ORDER BY rowid`) {
		_, err := to.Exec(dialect.Replace(object[2].(string)))
		require.NoError(t, err, object[1])
		if object[0] != "table" {
			continue
		}
		for _, row := range savedRows(t, from, fmt.Sprint("SELECT * FROM ", object[1])) {
			places := make([]string, len(row))
			for i, value := range row {
				places[i] = fmt.Sprint("$", i+1)
				// As text, a number also fits a BOOLEAN column.
				if number, ok := value.(int64); ok {
					row[i] = fmt.Sprint(number)
				}
			}
			_, err := to.Exec(fmt.Sprintf("INSERT INTO %s VALUES (%s)", object[1], strings.Join(places, ", ")), row...)
			require.NoError(t, err, object[1])
		}
	}
}

func savedRows(t *testing.T, database *sql.DB, query string) (all [][]any) {
	t.Helper()
	rows, err := database.Query(query)
	require.NoError(t, err)
	defer rows.Close()
	columns, err := rows.Columns()
	require.NoError(t, err)
	for rows.Next() {
		values, targets := make([]any, len(columns)), make([]any, len(columns))
		for i := range values {
			targets[i] = &values[i]
		}
		require.NoError(t, rows.Scan(targets...))
		all = append(all, values)
	}
	require.NoError(t, rows.Err())
	return all
}
