package telemetry_test

import (
	"bufio"
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/telemetry"
)

func TestRequestLabelsComeFromFixedSets(t *testing.T) {
	t.Parallel()
	tel := setup(t, telemetry.Config{})
	mux := http.NewServeMux()
	mux.HandleFunc("GET /orders/{id}", func(http.ResponseWriter, *http.Request) {})
	mux.HandleFunc("/panic", func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) })
	mux.HandleFunc("/api/", func(w http.ResponseWriter, r *http.Request) {
		telemetry.SetRoute(r.Context(), "/api/orders/:id")
		telemetry.SetRoute(r.Context(), "/api/inner-call")
		w.WriteHeader(http.StatusAccepted)
	})
	handler := tel.HTTP(mux)

	serve(t, handler, http.MethodGet, "/orders/marked-1")
	serve(t, handler, http.MethodGet, "/orders/marked-2?token=marked")
	serve(t, handler, http.MethodPost, "/api/orders/marked")
	serve(t, handler, "marked", "/marked")
	assert.Panics(t, func() { serve(t, handler, http.MethodGet, "/panic") })

	metrics := scrape(t, tel)
	assertLines(t, metrics,
		`kaitsu_http_request_duration_seconds_count{method="GET",route="/orders/{id}",status="200"} 2`,
		`kaitsu_http_request_duration_seconds_count{method="POST",route="/api/orders/:id",status="202"} 1`,
		`kaitsu_http_request_duration_seconds_count{method="OTHER",route="unmatched",status="404"} 1`,
		`kaitsu_http_request_duration_seconds_count{method="GET",route="/panic",status="500"} 1`,
	)
	assert.NotContains(t, metrics, "marked")
}

func TestStreamsCanFlushAndSetDeadlines(t *testing.T) {
	t.Parallel()
	server := httptest.NewServer(setup(t, telemetry.Config{}).HTTP(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		stream := http.NewResponseController(w)
		assert.Implements(t, (*http.Flusher)(nil), w)
		assert.NoError(t, stream.SetWriteDeadline(time.Now().Add(time.Minute)))
		fmt.Fprintln(w, "data: first")
		assert.NoError(t, stream.Flush())
		<-r.Context().Done()
	})))
	t.Cleanup(server.Close)

	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, server.URL, http.NoBody)
	require.NoError(t, err)
	reply, err := server.Client().Do(request)
	require.NoError(t, err)
	defer reply.Body.Close()

	line, err := bufio.NewReader(reply.Body).ReadString('\n')
	require.NoError(t, err)
	assert.Equal(t, "data: first\n", line)
}
