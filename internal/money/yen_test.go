package money_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/money"
)

func TestParseReadsVendorNumerals(t *testing.T) {
	for numeral, want := range map[string]money.Yen{"1100.00": 1100, "9.0E7": 90_000_000, "550": 550, "-1.00": -1, "0": 0} {
		got, err := money.Parse(numeral)
		require.NoError(t, err, numeral)
		assert.Equal(t, want, got, numeral)
	}
}

func TestParseRefusesWhatIsNotWholeYen(t *testing.T) {
	for _, numeral := range []string{"", "1100.50", "¥5", "1E400", "1E-400", "99999999999999999999"} {
		_, err := money.Parse(numeral)
		assert.Error(t, err, numeral)
	}
}

func TestStringGroupsThousands(t *testing.T) {
	for amount, want := range map[money.Yen]string{0: "¥0", 550: "¥550", 22800: "¥22,800", -1234567: "-¥1,234,567"} {
		assert.Equal(t, want, amount.String())
	}
}
