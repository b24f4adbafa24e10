package whmcs_test

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
	"github.com/kaitsu/kaitsu/internal/upstream"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

func TestFaultyWriteIsSentOnceAndJudgedByItsEffect(t *testing.T) {
	t.Parallel()
	for mode, want := range map[sim.Mode]upstream.Kind{
		sim.Down:      upstream.Unavailable,
		sim.RateLimit: upstream.Unavailable,
		sim.Refuse:    upstream.Refused,
		sim.Forbidden: upstream.Misconfigured,
		sim.LoseReply: upstream.Uncertain,
		sim.HTMLError: upstream.Uncertain,
		sim.Truncate:  upstream.Uncertain,
		sim.Endless:   upstream.Uncertain,
	} {
		t.Run(string(mode), func(t *testing.T) {
			t.Parallel()
			w := install(t, whmcssim.Config{})
			id := w.signUp(t, "hanako@example.com")
			require.NoError(t, w.board.Add(sim.Fault{System: sim.WHMCS, Op: "AddOrder", Mode: mode, Count: 1}))

			_, err := w.AddOrder(t.Context(), whmcs.NewOrder{
				ClientID: id, Gateway: whmcssim.Gateway,
				Lines: []whmcs.NewLine{{ProductID: product(t, "VPN-USA").WHMCSID, Cycle: catalog.Monthly}},
			})
			assert.Equal(t, want, upstream.KindOf(err), err)
			assert.Len(t, w.board.Calls("AddOrder"), 1)
			orders, err := w.Orders(t.Context(), id)
			require.NoError(t, err)
			assert.Equal(t, want == upstream.Uncertain, len(orders) == 1)
		})
	}
}

func TestBeingTurnedAwayIsMisconfigured(t *testing.T) {
	t.Parallel()
	w := install(t, whmcssim.Config{AccessKey: "key", DeniedActions: []string{"GetProducts"}})
	cfg := settings(w.url + "/")
	_, offTheList := connect(cfg).Gateways(t.Context())

	cfg.AccessKey = "key"
	_, err := connect(cfg).Gateways(t.Context())
	require.NoError(t, err)
	_, notPermitted := connect(cfg).Products(t.Context())

	cfg.Secret = "wrong"
	_, wrongSecret := connect(cfg).Gateways(t.Context())
	for _, err := range []error{offTheList, notPermitted, wrongSecret} {
		assert.Equal(t, upstream.Misconfigured, upstream.KindOf(err), err)
	}
}

func TestOddRepliesToAWrite(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		status int
		body   string
		want   upstream.Kind
	}{
		{200, `{"result":"success"}`, upstream.Uncertain},
		{200, `{"result":"success","orderid":0,"clientid":"","invoiceid":null}`, upstream.Uncertain},
		{200, ``, upstream.Uncertain},
		{200, `<b>Fatal error</b>`, upstream.Uncertain},
		{200, `{"orderid":1,"clientid":1,"invoiceid":1}`, upstream.Uncertain},
		{200, `{"result":"error","message":"SQLSTATE[40001]: hanako@example.com"}`, upstream.Uncertain},
		{500, `{"result":"error","message":"hanako@example.com"}`, upstream.Uncertain},
		{429, `{"result":"error","message":"Slow down"}`, upstream.Unavailable},
		{200, `{"result":"error","message":"COMMAND not found"}`, upstream.Misconfigured},
		{200, `{"result":"error","message":"Authentication Failed"}`, upstream.Misconfigured},
		{403, `{"result":"error","message":"Anything"}`, upstream.Misconfigured},
		{302, ``, upstream.Misconfigured},
		{200, `{"status":"error","message":"No, hanako@example.com"}`, upstream.Refused},
		{200, "\ufeff" + `{"result":"success","orderid":"1","clientid":1,"invoiceid":"1"}`, ""},
	} {
		client := replying(t, c.status, c.body)
		_, order := client.AddOrder(t.Context(), whmcs.NewOrder{})
		_, signup := client.AddClient(t.Context(), whmcs.NewClient{})
		_, invoice := client.CreateInvoice(t.Context(), whmcs.NewInvoice{})
		for _, err := range []error{order, signup, invoice} {
			assert.Equal(t, c.want, upstream.KindOf(err), c.body)
			if err != nil {
				assert.NotContains(t, err.Error(), "hanako", "vendor text stays out of logs")
			}
		}
	}
}

func TestValidateNamesEachBadSetting(t *testing.T) {
	t.Parallel()
	assert.Empty(t, settings("https://billing.example.com").Validate())
	err := errors.Join(whmcs.Config{URL: "http://billing.example.com"}.Validate()...)
	for _, name := range []string{"WHMCS_URL", "WHMCS_IDENTIFIER", "WHMCS_SECRET", "WHMCS_CUSTOMER_NUMBER_FIELD_ID"} {
		assert.ErrorContains(t, err, name)
	}
}
