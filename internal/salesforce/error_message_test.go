package salesforce

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/ordering"
)

func TestEveryRemedyFitsTheErrorMessageAfterTheDetail(t *testing.T) {
	t.Parallel()
	for _, code := range ordering.Codes() {
		for _, detail := range []string{"Short.", strings.Repeat("𠮷", 300), strings.Repeat("Vendor says Fix: this. ", 30)} {
			message := ErrorMessage(code, detail)

			assert.LessOrEqual(t, lengthOf(message), orderErrorMessage.Length, code)
			split := strings.LastIndex(message, remedyLead)
			require.Positive(t, split, code)
			assert.True(t, strings.HasPrefix(detail, strings.TrimSuffix(message[:split], "…")), message)
			assert.True(t, strings.HasPrefix(code.Remedy(), strings.TrimSuffix(message[split+len(remedyLead):], "…")), message)
		}
	}
	assert.Empty(t, ErrorMessage("", ""), "no failure clears the field")
}

func TestTheCardSplitsTheMessageWhereKaitsuJoinsIt(t *testing.T) {
	t.Parallel()
	card, err := os.ReadFile("../../deploy/salesforce/force-app/main/default/lwc/orderActivation/orderActivation.js")
	require.NoError(t, err)
	assert.Contains(t, string(card), `const REMEDY_LEAD = "`+remedyLead+`";`)
}
