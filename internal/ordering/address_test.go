package ordering_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/ordering"
)

func TestAJapaneseAddressHasOneNormalForm(t *testing.T) {
	clean, err := ordering.Address{
		Street: "千代田１ー２ー３", BuildingName: "見本ﾀﾜｰ", RoomNumber: "５０１", AddressLine2: "　",
		City: " 千代田区\n", State: "Tokyo", PostalCode: "〒１００ー０００１", Country: "日本",
	}.Normalize()

	require.NoError(t, err)
	assert.Equal(t, ordering.Address{
		Street: "千代田1-2-3", BuildingName: "見本タワー", RoomNumber: "501", City: "千代田区", State: "東京都", PostalCode: "100-0001", Country: "JP",
	}, clean)
	assert.True(t, clean.Complete())
	assert.Equal(t, "千代田1-2-3\n見本タワー 501", clean.StreetText())
}

func TestAForeignAddressStaysUsable(t *testing.T) {
	clean, err := ordering.Address{Street: "1 Example Road", City: "London", PostalCode: "sw1a 1aa", Country: "UK"}.Normalize()

	require.NoError(t, err)
	assert.Equal(t, ordering.Address{Street: "1 Example Road", City: "London", PostalCode: "SW1A 1AA", Country: "GB"}, clean)
	assert.True(t, clean.Complete())
}

func TestEveryBadPartOfAnAddressIsNamedAndKept(t *testing.T) {
	typed := ordering.Address{City: strings.Repeat("市", 41), State: "Narnia", PostalCode: "123", Country: "JP"}
	kept, err := typed.Normalize()

	assert.Equal(t, codes{"street": "REQUIRED", "city": "TOO_LONG", "state": "INVALID_PREFECTURE", "postalCode": "INVALID_POSTAL_CODE"}, problemCodes(t, err))
	assert.Equal(t, typed, kept)
	assert.False(t, typed.Complete())
	assert.False(t, ordering.Address{}.Complete())
}

func TestTheLongestStreetFitsSalesforce(t *testing.T) {
	address := ordering.Address{Street: "x", City: "x", Country: "US"}
	for _, part := range []*string{&address.Street, &address.AddressLine2, &address.BuildingName, &address.RoomNumber} {
		for address.Complete() {
			*part += "x"
		}
		*part = (*part)[1:]
	}

	assert.LessOrEqual(t, len(address.StreetText()), 255)
}
