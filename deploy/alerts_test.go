package deploy_test

import (
	"context"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/telemetry"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

var (
	// series matches a metric's name and what stands in its braces.
	series = regexp.MustCompile(`(kaitsu_\w+)(?:\{([^}]*)\})?`)
	label  = regexp.MustCompile(`(\w+)[=!]~?"`)
)

// exported records one of everything, and gives what Prometheus would scrape.
func exported(t *testing.T) string {
	t.Helper()
	tel, err := telemetry.Setup(t.Context(), telemetry.Config{}, slog.New(slog.DiscardHandler))
	require.NoError(t, err)
	tel.OrderActivated(time.Second)
	tel.EventHandled("topic", time.Second)
	tel.Listening(true)
	tel.VendorRetry("activity")
	tel.Gauges(func(context.Context) (telemetry.Gauges, error) { return telemetry.Gauges{SalesforceCallsLimit: 1}, nil })
	_, ended := tel.ObserveVendorCall(t.Context(), upstream.Mail, "smtp")
	ended(nil)

	request := httptest.NewRequest(http.MethodGet, "/", http.NoBody)
	tel.HTTP(http.NotFoundHandler()).ServeHTTP(httptest.NewRecorder(), request)
	reply := httptest.NewRecorder()
	tel.MetricsHandler().ServeHTTP(reply, request)
	return reply.Body.String()
}

func read(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(content)
}

// labelsByMetric gives each metric that text names, with the labels that it is given.
func labelsByMetric(text string) map[string][]string {
	metrics := map[string][]string{}
	for _, match := range series.FindAllStringSubmatch(text, -1) {
		labels := metrics[match[1]]
		for _, name := range label.FindAllStringSubmatch(match[2], -1) {
			labels = append(labels, name[1])
		}
		metrics[match[1]] = labels
	}
	return metrics
}

func TestAlertsNameOnlyWhatIsExported(t *testing.T) {
	t.Parallel()
	have, named := labelsByMetric(exported(t)), labelsByMetric(read(t, "prometheus/alerts.yml"))
	require.NotEmpty(t, named)
	for metric, labels := range named {
		if assert.Contains(t, have, metric) {
			assert.Subset(t, have[metric], labels, "labels of %s", metric)
		}
	}
}

func TestEveryMetricAndAlertIsDocumented(t *testing.T) {
	t.Parallel()
	page := read(t, "../docs/monitoring.md")
	found := regexp.MustCompile(`(?:# TYPE|alert:) ([kK]aitsu\w+)`).FindAllStringSubmatch(exported(t)+read(t, "prometheus/alerts.yml"), -1)
	require.NotEmpty(t, found)
	for _, match := range found {
		assert.Contains(t, page, "`"+match[1]+"`")
	}
}
