package activities

import (
	"io"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/upstream"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

// The simulator sells no free product, so WHMCS's replies are spelled out.
func TestAFreeProductIsOrderedOnAnyCycleButOnlyForNothing(t *testing.T) {
	t.Parallel()
	replies := map[string]string{
		"GetProducts": `{"result":"success","totalresults":1,"products":{"product":[{"pid":3,"paytype":"free","pricing":[]}]}}`,
		"GetClientsProducts": `{"result":"success","clientid":7,"totalresults":1,"startnumber":0,"numreturned":1,"products":{"product":[
			{"id":21,"clientid":7,"orderid":9,"pid":3,"status":"Pending","billingcycle":"Free Account","recurringamount":"0.00"}]}}`,
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		_, _ = io.WriteString(w, replies[r.FormValue("action")])
	}))
	t.Cleanup(server.Close)
	a := New(Deps{WHMCS: whmcs.New(whmcs.Config{URL: server.URL}, upstream.NewCaller(upstream.WHMCS, time.Minute, upstream.Hooks{}))})
	bill := func(line ordering.Line) ([]db.OrderItem, error) {
		return a.checkBill(t.Context(), billingPlan{
			Items: db.ItemsOf([]ordering.Line{line}),
			Order: whmcs.NewOrder{ClientID: 7, Lines: []whmcs.NewLine{{ProductID: 3, Cycle: line.Cycle}}},
		}, Billing{ClientID: 7, WHMCSOrderID: 9})
	}

	for _, cycle := range []catalog.Cycle{catalog.OneTime, catalog.Monthly} {
		line := ordering.Line{Product: catalog.Product{SKU: "GIFT", WHMCSProductID: 3}, Quantity: 1, Cycle: cycle}
		require.NoError(t, a.checkPrices(t.Context(), ordering.Order{Lines: []ordering.Line{line}}), cycle)
		items, err := bill(line)
		require.NoError(t, err, cycle)
		assert.Equal(t, []int{21}, items[0].ServiceIDs)

		line.UnitPrice = 500
		require.ErrorContains(t, a.checkPrices(t.Context(), ordering.Order{Lines: []ordering.Line{line}}), string(ordering.CodePriceMismatch))
		_, err = bill(line)
		require.ErrorContains(t, err, string(ordering.CodeBillingRejected), "a free service does not stand for a line with a price")
	}
}
