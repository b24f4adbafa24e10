package soql_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sandbox/salesforcesim/soql"
)

func TestOrderIsAnObjectAndAKeyword(t *testing.T) {
	t.Parallel()
	query, err := soql.Parse("select Order.Status from Order order by Order.Status desc limit 1")
	require.NoError(t, err)
	assert.Equal(t, &soql.Query{
		Fields: []string{"Order.Status"}, From: "Order", Limit: 1,
		OrderBy: []soql.Ordering{{Field: "Order.Status", Descending: true}},
	}, query)
}

func jumble(random *rand.Rand, pieces []string) string {
	var text strings.Builder
	for range random.IntN(12) {
		text.WriteString(pieces[random.IntN(len(pieces))])
	}
	return text.String()
}

func TestEscapedTextComesBackWhole(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 1))
	escape := strings.NewReplacer(`\`, `\\`, `'`, `\'`, "\n", `\n`, "𠮷", `\uD842\uDFB7`)
	for range 500 {
		text := jumble(random, []string{`\`, `'`, `"`, "\n", "%", "_", "u0041", " OR ", "(", "山", "𠮷"})
		query, err := soql.Parse("SELECT Id FROM Account WHERE Name = '" + escape.Replace(text) + "'")
		require.NoError(t, err, text)
		assert.Equal(t, text, query.Where.Values[0].Text)
	}
}

func TestAnyInputGivesAQueryOrAnError(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(2, 2))
	pieces := []string{
		"SELECT ", "FROM ", "Id ", "Name = ", "IN ", "NOT ", "AND ", "OR ", "LIKE ", "ORDER BY ", "LIMIT ",
		"(", ")", ",", "'", `\`, `\u12`, "'a' ", "1 ", "null ", "LAST_N_DAYS:",
	}
	for range 5000 {
		source := "SELECT Id FROM Account WHERE " + jumble(random, pieces)
		query, err := soql.Parse(source)
		assert.NotEqual(t, query == nil, err == nil, source)
	}
}
