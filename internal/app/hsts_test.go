package app

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestHSTSIsSentOnlyWhenThePublicURLIsHTTPS(t *testing.T) {
	t.Parallel()
	for publicURL, want := range map[string]string{"https://my.example.com": "max-age=31536000", "http://127.0.0.1:8080": ""} {
		reply := httptest.NewRecorder()
		withHSTS(publicURL, http.NotFoundHandler()).ServeHTTP(reply, httptest.NewRequest(http.MethodGet, "/", nil))
		assert.Equal(t, want, reply.Header().Get("Strict-Transport-Security"), publicURL)
	}
}
