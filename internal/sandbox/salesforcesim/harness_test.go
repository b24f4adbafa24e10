package salesforcesim_test

import (
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sandbox/salesforcesim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

const api = "/services/data/v66.0"

type values = salesforcesim.Values

// org is a simulated org on loopback, with a session.
type org struct {
	*salesforcesim.Org
	t     *testing.T
	board *sim.Switchboard
	url   string
	token string
}

func start(t *testing.T, cfg salesforcesim.Config) *org {
	t.Helper()
	o := open(t, t.TempDir(), cfg)
	o.logIn()
	return o
}

func open(t *testing.T, dir string, cfg salesforcesim.Config) *org {
	t.Helper()
	cfg.KeepAlive = 20 * time.Millisecond
	o := &org{t: t, board: &sim.Switchboard{}}
	var err error
	o.Org, err = salesforcesim.Open(dir, o.board, cfg)
	require.NoError(t, err)
	server := httptest.NewServer(o.Handler())
	o.url = server.URL
	t.Cleanup(func() {
		server.Close()
		_ = o.Close() // The test may have closed it already.
	})
	return o
}

type reply struct {
	status int
	header http.Header
	body   string
}

func read(t *testing.T, res *http.Response, err error) reply {
	t.Helper()
	require.NoError(t, err)
	defer res.Body.Close()
	body, err := io.ReadAll(res.Body)
	require.NoError(t, err)
	return reply{res.StatusCode, res.Header, string(body)}
}

func decode[T any](t *testing.T, r reply) T {
	t.Helper()
	var value T
	require.NoError(t, json.Unmarshal([]byte(r.body), &value), r.body)
	return value
}

func errorCode(t *testing.T, r reply) string {
	t.Helper()
	require.GreaterOrEqual(t, r.status, 400, r.body)
	return decode[[]struct{ ErrorCode string }](t, r)[0].ErrorCode
}

func (o *org) requestToken(form url.Values) reply {
	o.t.Helper()
	res, err := http.PostForm(o.url+"/services/oauth2/token", form)
	return read(o.t, res, err)
}

func (o *org) logIn() {
	o.t.Helper()
	o.token = decode[map[string]string](o.t, o.requestToken(url.Values{
		"grant_type": {"client_credentials"},
		"client_id":  {salesforcesim.DefaultClientID}, "client_secret": {salesforcesim.DefaultClientSecret},
	}))["access_token"]
}

func (o *org) call(method, path string, body any) reply {
	o.t.Helper()
	var encoded []byte
	if body != nil {
		var err error
		encoded, err = json.Marshal(body)
		require.NoError(o.t, err)
	}
	req, err := http.NewRequestWithContext(o.t.Context(), method, o.url+path, strings.NewReader(string(encoded)))
	require.NoError(o.t, err)
	req.Header.Set("Authorization", "Bearer "+o.token)
	req.Header.Set("Content-Type", "application/json")
	res, err := http.DefaultClient.Do(req)
	return read(o.t, res, err)
}

func (o *org) soql(statement string) reply {
	o.t.Helper()
	return o.call(http.MethodGet, api+"/query?q="+url.QueryEscape(statement), nil)
}

// column gives one field of each record that a query finds.
func (o *org) column(field, from string) []any {
	o.t.Helper()
	var records []values
	require.NoError(o.t, o.Query("SELECT "+field+" FROM "+from, &records))
	found := []any{}
	for _, record := range records {
		found = append(found, record[field])
	}
	return found
}

func (o *org) id(from string) string {
	o.t.Helper()
	ids := o.column("Id", from)
	require.Len(o.t, ids, 1)
	return ids[0].(string)
}

func (o *org) create(object string, fields values) string {
	o.t.Helper()
	id, err := o.Create(object, fields)
	require.NoError(o.t, err)
	return id
}

func (o *org) update(fields values, ids ...string) {
	o.t.Helper()
	require.NoError(o.t, o.Update(fields, ids...))
}

func (o *org) fault(fault sim.Fault) {
	o.t.Helper()
	require.NoError(o.t, o.board.Add(fault))
}

// order gives a sound Order for a sample customer.
func (o *org) order(customer string) values {
	return values{
		"AccountId":     o.id("Account WHERE Customer_Number__c = '" + customer + "'"),
		"Pricebook2Id":  o.id("Pricebook2 WHERE Name = 'Portal'"),
		"EffectiveDate": "2026-04-01", "Status": "Pending Review",
	}
}

// item gives a sound line for an Order.
func (o *org) item(orderID string) values {
	return values{
		"attributes": values{"type": "OrderItem"}, "OrderId": orderID, "Quantity": 2, "UnitPrice": 2500,
		"PricebookEntryId": o.id("PricebookEntry WHERE Pricebook2.Name = 'Portal' AND Product2.StockKeepingUnit = 'VPN-UK'"),
	}
}

func with(base values, key string, value any) values {
	changed := maps.Clone(base)
	changed[key] = value
	return changed
}
