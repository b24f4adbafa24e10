package upstream_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/kaitsu/kaitsu/internal/upstream"
)

func TestCheckURL(t *testing.T) {
	t.Parallel()
	for _, good := range []string{"https://example.com", "https://example.com:8443/billing/", "http://localhost:1", "http://127.0.0.1:1/a", "http://[::1]:1"} {
		assert.NoError(t, upstream.CheckURL("VENDOR_URL", good), good)
	}
	for _, bad := range []string{
		"", "example.com", "https://", "ftp://example.com", "http://example.com", "http://localhost.example.com",
		"http://127.0.0.1.example.com", "https://user:hunter2@example.com", "https://example.com?key=hunter2", "https://exa mple.com",
	} {
		if err := upstream.CheckURL("VENDOR_URL", bad); assert.ErrorContains(t, err, "VENDOR_URL", bad) {
			assert.NotContains(t, err.Error(), "hunter2")
		}
	}
}
