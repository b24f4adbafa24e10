// Package orgtest gives a test a simulated Salesforce org of its own, reached over loopback.
package orgtest

import (
	"net/http"
	"net/http/httptest"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/internal/sandbox/loopback"
	"github.com/kaitsu/kaitsu/internal/sandbox/salesforcesim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

// Org is a running org. Its helpers fail the test on any error.
type Org struct {
	*salesforcesim.Org
	Board *sim.Switchboard
	// Config reaches the org. Change it before calling Client.
	Config salesforce.Config
	t      *testing.T
}

// Start runs an org with the sample data until the test ends.
func Start(t *testing.T, cfg salesforcesim.Config) *Org {
	t.Helper()
	dir, board := t.TempDir(), &sim.Switchboard{}
	org, err := salesforcesim.Open(dir, board, cfg)
	require.NoError(t, err)
	certificate, caFile, err := sim.Certificate(dir)
	require.NoError(t, err)
	listener, err := loopback.Listen(t.Context())
	require.NoError(t, err)

	rest, served := httptest.NewServer(org.Handler()), make(chan error, 1)
	go func() { served <- org.ServePubSub(listener, certificate) }()
	t.Cleanup(func() {
		rest.Close()
		assert.NoError(t, org.Close())
		assert.NoError(t, <-served)
	})
	return &Org{Org: org, Board: board, t: t, Config: salesforce.Config{
		LoginURL: rest.URL, ClientID: salesforcesim.DefaultClientID, ClientSecret: salesforcesim.DefaultClientSecret,
		APIVersion: "66.0", PriceBook: "Portal",
		EventsEnabled: true, PubSubAddress: listener.Addr().String(), PubSubCAFile: caFile,
		PubSubSilence: time.Minute, ListenerLease: time.Minute,
	}}
}

// Client returns a new client, as another process would have.
func (o *Org) Client() *salesforce.Client {
	o.t.Helper()
	require.Empty(o.t, o.Config.Validate())
	client, err := salesforce.New(o.Config, upstream.NewCaller(upstream.Salesforce, time.Minute, upstream.Hooks{}))
	require.NoError(o.t, err)
	return client
}

// Fault switches a fault on.
func (o *Org) Fault(fault sim.Fault) {
	o.t.Helper()
	require.NoError(o.t, o.Board.Add(fault))
}

// Calls counts the calls of one operation whose subject holds match.
func (o *Org) Calls(op, match string) int {
	return len(slices.DeleteFunc(o.Board.Calls(match), func(call sim.Call) bool { return call.Op != op }))
}

// Add creates a record as staff would, and returns its id.
func (o *Org) Add(object string, values salesforcesim.Values) string {
	o.t.Helper()
	id, err := o.Create(object, values)
	require.NoError(o.t, err)
	return id
}

// Edit changes records as staff would, in one transaction.
func (o *Org) Edit(values salesforcesim.Values, ids ...string) {
	o.t.Helper()
	require.NoError(o.t, o.Update(values, ids...))
}

// Delete removes a record through the REST API.
func (o *Org) Delete(object, id string) {
	o.t.Helper()
	credentials := clientcredentials.Config{
		ClientID: o.Config.ClientID, ClientSecret: o.Config.ClientSecret, TokenURL: o.Config.LoginURL + "/services/oauth2/token",
	}
	req, err := http.NewRequestWithContext(o.t.Context(), http.MethodDelete, o.Config.LoginURL+"/services/data/v66.0/sobjects/"+object+"/"+id, nil)
	require.NoError(o.t, err)
	resp, err := credentials.Client(o.t.Context()).Do(req)
	require.NoError(o.t, err)
	defer resp.Body.Close()
	require.Equal(o.t, http.StatusNoContent, resp.StatusCode)
}

// Checkout plans, for the first sample customer, one Order with a line of each SKU.
func (o *Org) Checkout(client *salesforce.Client, key string, skus ...string) ordering.Checkout {
	o.t.Helper()
	account, err := client.AccountByNumber(o.t.Context(), "C-1001")
	require.NoError(o.t, err)
	records, err := client.Products(o.t.Context())
	require.NoError(o.t, err)

	order := ordering.Order{RequestKey: key, Type: ordering.TypeVPN}
	for _, sku := range skus {
		i := slices.IndexFunc(records, func(r catalog.Record) bool { return r.SKU == sku })
		require.NotEqual(o.t, -1, i, sku)
		product, err := catalog.Parse(records[i])
		require.NoError(o.t, err)
		order.Lines = append(order.Lines, ordering.Line{
			Product: product, ItemType: product.ItemType, Quantity: 1, UnitPrice: product.Price, Cycle: product.Cycle,
		})
	}
	return ordering.Checkout{
		AccountID: account.ID, ContactID: account.Contacts[0].ID, PriceBookID: order.Lines[0].Product.PriceBookID, Date: "2026-04-01",
		Address: ordering.Address{
			Street: "見本町1-1", BuildingName: "見本ビル", RoomNumber: "101", City: "千代田区", State: "東京都", PostalCode: "100-0001", Country: "JP",
		},
		Orders: []ordering.Order{order},
	}
}

// PlaceOrder creates a VPN Order of two lines, as checkout would.
func (o *Org) PlaceOrder(client *salesforce.Client, key string) ordering.Order {
	o.t.Helper()
	orders, err := client.CreateOrders(o.t.Context(), o.Checkout(client, key, "VPN-USA", "VPN-ACTIVATION"))
	require.NoError(o.t, err)
	return orders[0]
}
