package harness

import (
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"

	collectorpb "go.opentelemetry.io/proto/otlp/collector/trace/v1"
	tracepb "go.opentelemetry.io/proto/otlp/trace/v1"
	"google.golang.org/protobuf/proto"
)

// Collector is an OTLP/HTTP receiver on loopback.
type Collector struct {
	// URL is for KAITSU_OTLP_ENDPOINT.
	URL string

	mu    sync.Mutex
	raw   []byte
	spans map[string]*tracepb.Span
}

// NewCollector starts a Collector that lasts as long as the test.
func NewCollector(t testing.TB) *Collector {
	c := &Collector{spans: map[string]*tracepb.Span{}}
	server := httptest.NewServer(http.HandlerFunc(c.receive))
	t.Cleanup(server.Close)
	c.URL = server.URL
	return c
}

func (c *Collector) receive(w http.ResponseWriter, r *http.Request) {
	var export collectorpb.ExportTraceServiceRequest
	body, err := io.ReadAll(r.Body)
	if err != nil || r.URL.Path != "/v1/traces" || proto.Unmarshal(body, &export) != nil {
		w.WriteHeader(http.StatusBadRequest)
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.raw = append(c.raw, body...)
	for _, resource := range export.GetResourceSpans() {
		for _, scope := range resource.GetScopeSpans() {
			for _, span := range scope.GetSpans() {
				c.spans[string(span.GetSpanId())] = span
			}
		}
	}
}

// Received is every byte that has arrived.
func (c *Collector) Received() string {
	c.mu.Lock()
	defer c.mu.Unlock()
	return string(c.raw)
}

// Lineage names a span called leaf and those of its ancestors that have arrived, oldest first.
func (c *Collector) Lineage(leaf string) (names []string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, span := range c.spans {
		if span.GetName() != leaf {
			continue
		}
		for ; span != nil; span = c.spans[string(span.GetParentSpanId())] {
			names = append(names, span.GetName())
		}
		break
	}
	slices.Reverse(names)
	return names
}
