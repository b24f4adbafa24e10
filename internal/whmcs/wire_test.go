package whmcs

import (
	"math/rand/v2"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/fuzztest"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

func TestSerializedCountsBytes(t *testing.T) {
	t.Parallel()
	// a:2:{i:5;s:6:"山田";i:7;s:5:"C-001";}
	assert.Equal(t, "YToyOntpOjU7czo2OiLlsbHnlLAiO2k6NztzOjU6IkMtMDAxIjt9", serialized(map[int]string{7: "C-001", 5: "山田"}))
}

func TestAddress2IsReadable(t *testing.T) {
	t.Parallel()
	assert.Equal(t, "Apt #5", joinAddress2("Apt #5", "", ""))
	assert.Equal(t, "[さくらタワー #301]", joinAddress2("", "さくらタワー", "301"))
	assert.Equal(t, "c/o Sato [#301]", joinAddress2("c/o Sato", "", "301"))
}

func TestAddress2RoundTrips(t *testing.T) {
	t.Parallel()
	random, alphabet := rand.New(rand.NewPCG(1, 2)), []rune(`[]#\ a号`)
	word := func() string {
		runes := make([]rune, random.IntN(6))
		for i := range runes {
			runes[i] = alphabet[random.IntN(len(alphabet))]
		}
		return strings.TrimSpace(string(runes))
	}
	for range 10_000 {
		var got [3]string
		want := [3]string{word(), word(), word()}
		got[0], got[1], got[2] = splitAddress2(joinAddress2(want[0], want[1], want[2]))
		require.Equal(t, want, got)
	}
}

// FuzzReply holds that any reply gives either a whole answer or a classified error.
func FuzzReply(f *testing.F) {
	fuzztest.Add(f,
		`{"result":"success","totalresults":"1","orders":{"order":[{"id":"1","userid":2,"status":"Active","notes":"A&amp;B"}]}}`,
		`{"result":"success","totalresults":1,"products":{"product":{"0":{"id":1,"pid":2,"clientid":3,"status":"Active",`+
			`"billingcycle":"One Time","nextduedate":"0000-00-00","customfields":{"customfield":[]},"pricing":{"JPY":{"monthly":"-1.00"}}}}}}`,
		`{"result":"success","invoiceid":1,"userid":2,"status":"Paid","total":"¥1,100 JPY","datepaid":"2030-01-05 10:00:00","transactions":""}`,
		`{"result":"success","client":{"id":1,"phonecc":81,"address2":"[a #1]","customfields":[{"id":198,"value":null}]}}`,
		`{"result":"success","promotions":{"promotion":{"id":1,"appliesto":"1,A2","cycles":"Monthly"}}}`,
		`{"result":"success","orderid":1,"serviceids":"1,2"}`,
		`{"result":"error","message":"Client Not Found"}`,
		`{"result":"success","orders":{"order":[[`, `null`, `[]`, ``,
	)
	caller := upstream.NewCaller(upstream.WHMCS, time.Second, upstream.Hooks{})
	f.Fuzz(func(t *testing.T, text string) {
		body := []byte(text)
		reply := upstream.Reply{Status: http.StatusOK, Body: body}
		convert(judge[page[orderRow]](t, caller, reply).Orders, orderRow.order)
		convert(judge[page[serviceRow]](t, caller, reply).Services, serviceRow.service)
		convert(judge[productList](t, caller, reply).Products, productRow.product)
		judge[invoiceRow](t, caller, reply).invoice()
		judge[clientDetails](t, caller, reply)
		judge[promotionList](t, caller, reply)
		judge[orderAdded](t, caller, reply)
	})
}

func judge[A answer](t *testing.T, caller *upstream.Caller, reply upstream.Reply) A {
	t.Helper()
	result, err := read[A](caller, "Fuzz", reply)
	if err == nil {
		require.True(t, result.whole())
		return result
	}
	require.NotEmpty(t, upstream.KindOf(err))
	require.Zero(t, result, "an error comes with no half-read answer")
	return result
}
