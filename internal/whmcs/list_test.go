package whmcs_test

import (
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/upstream"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

func orderRow(id int) string { return fmt.Sprintf(`{"id":"%d","userid":7,"status":"Pending"}`, id) }

func idsOf(orders []whmcs.Order) []int {
	var ids []int
	for _, order := range orders {
		ids = append(ids, order.ID)
	}
	return ids
}

func TestListForms(t *testing.T) {
	t.Parallel()
	one, two := orderRow(1), orderRow(2)
	for members, want := range map[string][]int{
		`"totalresults":0`:                         nil,
		`"totalresults":"0","orders":""`:           nil,
		`"totalresults":0,"orders":null`:           nil,
		`"totalresults":0,"orders":[]`:             nil,
		`"totalresults":0,"orders":{}`:             nil,
		`"totalresults":0,"orders":{"order":[]}`:   nil,
		`"totalresults":0,"orders":{"order": "" }`: nil,
		`"orders":{"order":{}}`:                    nil,

		`"totalresults":1,"orders":{"order":` + one + `}`:                          {1},
		`"totalresults":1,"orders":{"0":` + one + `}`:                              {1},
		`"totalresults":1,"orders":` + one:                                         {1},
		`"totalresults":"2","orders":[` + one + `,` + two + `]`:                    {1, 2},
		`"totalresults":2,"orders":{"order":{"10":` + two + `,"9":` + one + `}}`:   {1, 2},
		`"totalresults":2,"orders":[` + one + `,{"id":3,"userid":8,"status":"x"}]`: {1},
	} {
		orders, err := succeeding(t, members).Orders(t.Context(), 7)
		require.NoError(t, err, members)
		assert.Equal(t, want, idsOf(orders), members)
	}
}

func TestUnreadableListIsNeverEmpty(t *testing.T) {
	t.Parallel()
	for _, members := range []string{
		`"other":1`,
		`"totalresults":1`,
		`"totalresults":"many","orders":[]`,
		`"totalresults":1,"orders":{"order":[]}`,
		`"totalresults":0,"orders":"unavailable"`,
		`"totalresults":0,"orders":{"error":"try later"}`,
		`"totalresults":1,"orders":[null]`,
		`"totalresults":1,"orders":[{"id":1,"status":"Pending"}]`,
		`"totalresults":9,"orders":[` + orderRow(1) + `]`, // the same page at every offset
	} {
		orders, err := succeeding(t, members).Orders(t.Context(), 7)
		assert.Equal(t, upstream.Uncertain, upstream.KindOf(err), members)
		assert.Empty(t, orders, members)
	}

	for _, members := range []string{`"other":1`, `"totalresults":2`} {
		client := succeeding(t, members)
		_, credits := client.Credits(t.Context(), 7)
		_, payMethods := client.HasPayMethod(t.Context(), 7)
		_, products := client.Products(t.Context())
		_, promotion := client.Promotion(t.Context(), "SPRING", 1)
		for _, err := range []error{credits, payMethods, products, promotion} {
			assert.Equal(t, upstream.Uncertain, upstream.KindOf(err), members)
		}
	}
}

func TestPaging(t *testing.T) {
	t.Parallel()
	// capped gives two rows a page, whatever is asked: from first on the first call, then from later.
	capped := func(first, later []int, withTotal bool) *whmcs.Client {
		var calls atomic.Int32
		return serving(t, func(w http.ResponseWriter, r *http.Request) {
			ids := later
			if calls.Add(1) == 1 {
				ids = first
			}
			start, _ := strconv.Atoi(r.PostFormValue("limitstart"))
			var rows []string
			for _, id := range ids[start:min(start+2, len(ids))] {
				rows = append(rows, orderRow(id))
			}
			total := ""
			if withTotal {
				total = fmt.Sprintf(`"totalresults":%d,`, len(ids))
			}
			fmt.Fprintf(w, `{"result":"success",%s"orders":{"order":[%s]}}`, total, strings.Join(rows, ","))
		})
	}
	five := []int{5, 4, 3, 2, 1}

	for name, client := range map[string]*whmcs.Client{
		"the server caps pages":    capped(five, five, true),
		"the server gives no sum":  capped(five, five, false),
		"a row is added meanwhile": capped(five, []int{6, 5, 4, 3, 2, 1}, true),
	} {
		orders, err := client.Orders(t.Context(), 7)
		require.NoError(t, err, name)
		assert.Equal(t, five, idsOf(orders), name)
	}

	_, err := capped(five, five[1:], true).Orders(t.Context(), 7)
	assert.Equal(t, upstream.Unavailable, upstream.KindOf(err), "a deletion would have hidden order 3")
}
