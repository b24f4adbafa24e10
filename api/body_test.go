package api

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/api/internal/wire"
	"github.com/kaitsu/kaitsu/internal/input"
)

func decodeCart(body string) (wire.OrderRequest, input.Problems, error) {
	// A reader of unknown length, as a chunked body is.
	return decode[wire.OrderRequest](httptest.NewRequest(http.MethodPost, "/", io.MultiReader(strings.NewReader(body))))
}

func TestDecodeNamesEveryMisshapenField(t *testing.T) {
	t.Parallel()
	cart, problems, err := decodeCart(`{"PromoCode": "x", "notes": 5, "activation": "now", "items": [
		{"sku": "VPN-USA", "quantity": 1.5, "price": 1, "productId": 301},
		{"quantity": "2", "configOptions": {"accessMode": true}, "internet": {"weekendInstall": "yes"}, "productId": []},
		{"sim": {"mnp": {"gender": [], "pin": 1}}, "quantity": 99999999999999999999, "notes": null},
		"VPN-UK"]}`)
	require.NoError(t, err)
	items := cartOf(cart, problems).Items

	assert.Equal(t, input.Problems{
		"PromoCode": unknownField, "notes": wantString, "activation": wantObject,
		"items[0].quantity": wantInteger, "items[0].price": unknownField,
		"items[1].quantity": wantInteger, "items[1].configOptions.accessMode": wantString,
		"items[1].internet.weekendInstall": wantBoolean, "items[1].productId": wantProductID,
		"items[2].sim.mnp.gender": wantString, "items[2].sim.mnp.pin": unknownField, "items[2].quantity": wantInteger,
		"items[3]": wantObject,
	}, problems)
	assert.Equal(t, "VPN-USA", items[0].SKU, "sound fields are still read, to be checked too")
	assert.Equal(t, "301", items[0].ProductID)
}

func TestDecodeTakesOneJSONObject(t *testing.T) {
	t.Parallel()
	for _, body := range []string{"", " \r\n", "{}", "\ufeff{\"items\": null}\r\n", "{}" + strings.Repeat(" ", maxBodyBytes-2)} {
		_, problems, err := decodeCart(body)
		assert.NoError(t, err, "%.20q", body)
		assert.Empty(t, problems, "%.20q", body)
	}
	shiftJIS := "{\"notes\": \"\x8eR\x93c\"}"
	for _, body := range []string{"null", "[]", `"x"`, "{", "{}{}", "{} x", `{"items": [,]}`, "{'notes': 'x'}", shiftJIS, `{"a":` + strings.Repeat("[", 20000)} {
		_, _, err := decodeCart(body)
		assert.Same(t, errMalformedJSON, err, "%.20q", body)
	}
	_, _, err := decodeCart("{}" + strings.Repeat(" ", maxBodyBytes-1))
	assert.Same(t, errBodyTooLarge, err)
}

func TestARefusalStaysSmall(t *testing.T) {
	t.Parallel()
	_, problems, err := decodeCart(`{"items": [` + strings.Repeat("1,", 5000) + `1]}`)
	require.NoError(t, err)
	assert.Len(t, problems, maxShapeProblems)

	_, problems, err = decodeCart(`{"` + strings.Repeat("k", 5000) + `": 1}`)
	require.NoError(t, err)
	assert.Equal(t, input.Problems{strings.Repeat("k", 64): unknownField}, problems)
}
