package mailsim_test

import (
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sandbox/mailsim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

const sendBody = `{
	"personalizations":[{"to":[{"email":"\"taro..yamada\"@example.jp"}],"cc":[{"email":"support@example.com"}],"bcc":[{"email":"archive@example.com"}]}],
	"from":{"email":"shop@example.com"},"subject":"Hello","headers":{"Message-ID":"<1@example.com>","X-Correlation-Id":"c-1"},
	"content":[{"type":"text/plain","value":"hi"},{"type":"text/html","value":"<b>hi</b>"}]}`

func (o *office) request(method, path, key, body string) *httptest.ResponseRecorder {
	req, reply := httptest.NewRequest(method, path, strings.NewReader(body)), httptest.NewRecorder()
	req.Header.Set("Authorization", "Bearer "+key)
	req.Header.Set("Content-Type", "application/json")
	o.Handler().ServeHTTP(reply, req)
	return reply
}

func (o *office) send(body string) *httptest.ResponseRecorder {
	return o.request(http.MethodPost, "/v3/mail/send", "key", body)
}

func TestSendGridQueuesAMailEachTimeItIsSent(t *testing.T) {
	t.Parallel()
	o := newOffice(t)
	o.send(sendBody)
	reply := o.send(sendBody)

	assert.Equal(t, http.StatusAccepted, reply.Code)
	assert.Empty(t, reply.Body.String())
	assert.NotEmpty(t, reply.Header().Get("X-Message-Id"))
	require.Len(t, o.Inbox(), 2)
	got := o.Inbox()[0]
	assert.Equal(t, mailsim.Message{
		To: []string{"taro..yamada@example.jp"}, Cc: []string{"support@example.com"},
		Recipients: []string{"taro..yamada@example.jp", "support@example.com", "archive@example.com"},
		From:       "shop@example.com", Subject: "Hello", Text: "hi", HTML: "<b>hi</b>",
		MessageID: "<1@example.com>", CorrelationID: "c-1", Via: "sendgrid", At: got.At,
	}, got)
}

func TestSendGridRefusesABadRequest(t *testing.T) {
	t.Parallel()
	o := newOffice(t)
	for _, tc := range []struct{ good, bad, says string }{
		{"archive@", "SUPPORT@", "should be unique between to, cc, and bcc"},
		{`\"taro..yamada\"`, "taro..yamada", "personalizations.0.to.0.email"},
		{`[{"email":"support@example.com"}]`, `[]`, "personalizations.0.cc"},
		{`"content":[`, `"content":[{"type":"text/html","value":"x"},`, "text/plain must be first"},
		{`"hi"`, `""`, "content.0.value"},
		{`"Hello"`, `""`, "subject is required"},
		{"Message-ID", "Reply-To", "reserved"},
		{"{", "[", `"field":null`},
	} {
		reply := o.send(strings.Replace(sendBody, tc.good, tc.bad, 1))
		assert.Equal(t, http.StatusBadRequest, reply.Code, tc.bad)
		assert.Contains(t, reply.Body.String(), tc.says)
	}
	assert.Empty(t, o.Inbox())
}

func TestSendGridChecksTheKey(t *testing.T) {
	t.Parallel()
	o := newOffice(t)
	assert.Equal(t, http.StatusUnauthorized, o.request(http.MethodPost, "/v3/mail/send", "wrong", sendBody).Code)
	assert.Equal(t, http.StatusUnauthorized, o.request(http.MethodGet, "/v3/scopes", "wrong", "").Code)
	assert.Contains(t, o.request(http.MethodGet, "/v3/scopes", "key", "").Body.String(), "mail.send")
	assert.Empty(t, o.Inbox())
}

func TestSendGridStatesItsRateLimitInItsOwnHeaders(t *testing.T) {
	t.Parallel()
	o := newOffice(t)
	o.fault(sim.Fault{Mode: sim.RateLimit, Op: "sendgrid", Seconds: 30})
	sent := time.Now().Unix()
	reply := o.send(sendBody)

	assert.Equal(t, http.StatusTooManyRequests, reply.Code)
	assert.Empty(t, reply.Header().Get("Retry-After"))
	reset, err := strconv.ParseInt(reply.Header().Get("X-RateLimit-Reset"), 10, 64)
	require.NoError(t, err)
	assert.GreaterOrEqual(t, reset, sent+30)
}
