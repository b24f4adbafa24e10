package ordering_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/ordering"
)

func TestAResolutionIsTakenOnlyIfItCanMeanOneThing(t *testing.T) {
	t.Parallel()
	yes := ordering.Resolution{Happened: new(true)}
	no := ordering.Resolution{Happened: new(false)}
	for typed, want := range map[string]ordering.Resolution{
		`true`: yes, `false`: no, `"False"`: no, `"yes"`: yes,
		`{"happened":"true"}`: yes, `{"Happened":false,"reason":"looked"}`: no, `"{\"happened\":false}"`: no,
		`{"whmcs_order_id":"12"}`: {Happened: new(true), WHMCSOrderID: 12},
		`{"happened":true,"phone-number":"090-1234-5678","iccid":89811000000123456786}`: {
			Happened: new(true), PhoneNumber: "09012345678", ICCID: "89811000000123456786",
		},
	} {
		got, err := ordering.ParseResolution([]byte(typed))
		require.NoError(t, err, typed)
		assert.Equal(t, want, got, typed)
	}

	for typed, complaint := range map[string]string{
		``: "must be true, false", `1`: "must be true, false", `"it did not happen"`: "must be true, false", `[true]`: "must be true, false",
		`{}`: "must be true or false", `{"happened":null}`: "must be true or false", `{"happened":"maybe"}`: "must be true or false",
		`{"happpened":true}`: `"happpened" is not one of`, `{"happened":true,"Happened":false}`: "given twice",
		`{"happened":true,"whmcsOrderId":-1}`: "id in WHMCS", `{"happened":true,"phoneNumber":"12"}`: "phoneNumber",
	} {
		_, err := ordering.ParseResolution([]byte(typed))
		assert.ErrorContains(t, err, complaint, typed)
	}
}
