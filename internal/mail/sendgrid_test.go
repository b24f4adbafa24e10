package mail

import (
	"bytes"
	"encoding/json"
	"io"
	"log" //nolint:depguard // slog.SetDefault redirects log, which the test must put back
	"log/slog"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/upstream"
)

func sendGridAt(t *testing.T, handler http.HandlerFunc) *Mailer {
	t.Helper()
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return newMailer(t, Config{SendGridAPIKey: "key", SendGridURL: server.URL, From: "no-reply@example.com", SupportCC: "support@example.com"})
}

func TestSendGridRefusingACopyDoesNotCostTheMail(t *testing.T) {
	t.Parallel()
	queued := make(chan personalization, 2)
	mailer := sendGridAt(t, func(w http.ResponseWriter, r *http.Request) {
		var body sendGridMail
		assert.NoError(t, json.NewDecoder(r.Body).Decode(&body))
		if len(body.Personalizations[0].CC) > 0 {
			http.Error(w, `{"errors":[{"message":"Invalid","field":"personalizations.0.cc.0.email","help":"x"}]}`, http.StatusBadRequest)
			return
		}
		queued <- body.Personalizations[0]
		w.WriteHeader(http.StatusAccepted)
	})
	require.NoError(t, mailer.Send(t.Context(), specimen(Welcome, english)))
	require.Len(t, queued, 1)
	assert.Equal(t, []mailbox{{Email: "hanako@example.com"}}, (<-queued).To)
}

// It replaces the default logger, so it does not run beside other tests.
func TestSendGridsMessageIDIsLogged(t *testing.T) {
	var logged bytes.Buffer
	defer slog.SetDefault(slog.Default())
	defer log.SetOutput(log.Writer())
	slog.SetDefault(slog.New(slog.NewTextHandler(&logged, nil)))

	require.NoError(t, sendGridAt(t, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("X-Message-Id", "queued-as-this")
		w.WriteHeader(http.StatusAccepted)
	}).Send(t.Context(), specimen(Welcome, english)))
	assert.Contains(t, logged.String(), "sendGridMessageId=queued-as-this")
	assert.NotContains(t, logged.String(), "hanako")
}

func TestOddSendGridReplies(t *testing.T) {
	t.Parallel()
	for status, want := range map[int]upstream.Kind{
		200: upstream.Uncertain, 400: upstream.Refused, 401: upstream.Misconfigured, 403: upstream.Misconfigured,
		413: upstream.Refused, 429: upstream.Unavailable, 500: upstream.Uncertain,
	} {
		err := sendGridAt(t, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("X-Ratelimit-Reset", "99999999999")
			w.WriteHeader(status)
			_, _ = io.WriteString(w, `{"errors":[{"message":"No","field":null}]}`)
		}).Send(t.Context(), specimen(Welcome, english))

		var failed *upstream.Error
		require.ErrorAs(t, err, &failed)
		assert.Equal(t, want, failed.Kind, status)
		assert.Equal(t, status == http.StatusTooManyRequests, failed.RetryAfter == maxRateLimitWait, status)
	}
}

func TestSendGridRefusingTheSenderIsMisconfigured(t *testing.T) {
	t.Parallel()
	for field, want := range map[string]upstream.Kind{
		"from.email": upstream.Misconfigured, "reply_to.email": upstream.Misconfigured, "personalizations.0.to.0.email": upstream.Refused,
	} {
		err := sendGridAt(t, func(w http.ResponseWriter, _ *http.Request) {
			http.Error(w, `{"errors":[{"message":"Invalid","field":"`+field+`"}]}`, http.StatusBadRequest)
		}).Send(t.Context(), specimen(Welcome, english))
		assert.Equal(t, want, upstream.KindOf(err), field)
	}
}

func TestCheckNeedsTheMailSendPermission(t *testing.T) {
	t.Parallel()
	err := sendGridAt(t, func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, `{"scopes":["stats.read"]}`)
	}).Check(t.Context())
	assert.Equal(t, upstream.Misconfigured, upstream.KindOf(err))
}
