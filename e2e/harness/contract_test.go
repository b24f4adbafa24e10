package harness

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// complaints is a test that collects its failures.
type complaints struct {
	testing.TB
	made []string
}

func (c *complaints) Errorf(format string, args ...any) {
	c.made = append(c.made, fmt.Sprintf(format, args...))
}

func TestAReplyThatBreaksTheContractFailsTheTest(t *testing.T) {
	t.Parallel()
	for body, broken := range map[string]bool{`{"hasPaymentMethod":true}`: false, `{"hasPaymentMethod":"yes"}`: true, `{}`: true} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", "application/json")
			_, _ = io.WriteString(w, body)
		}))
		t.Cleanup(server.Close)
		test := &complaints{TB: t}

		response, err := contractClient(test, server.Client()).Get(server.URL + "/api/billing/payment-methods/summary")

		require.NoError(t, err)
		passedOn, err := io.ReadAll(response.Body)
		require.NoError(t, err)
		assert.Equal(t, body, string(passedOn))
		assert.Equal(t, broken, len(test.made) > 0, "%s: %q", body, test.made)
	}
}
