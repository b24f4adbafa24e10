//go:build mailpit

package mail

import (
	"encoding/json"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sandbox/loopback"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// The simulator shares this project's reading of SMTP and MIME. Mailpit does not.
func TestMailpitReadsEveryMailAsWritten(t *testing.T) {
	t.Parallel()
	server := startMailpit(t)
	mailer := newMailer(t, server.cfg)

	for _, language := range languages {
		for _, kind := range kinds {
			message := specimen(kind, language)
			message.Key = language
			written, err := mailer.compose(message)
			require.NoError(t, err)
			require.NoError(t, mailer.Send(t.Context(), message), "%s %s", kind, language)

			got := server.latest(t)
			assert.Equal(t, written.messageID, got.MessageID)
			assert.Equal(t, mailpitAddress{Name: "そら通信", Address: "no-reply@example.com"}, got.From)
			assert.Equal(t, []mailpitAddress{{Address: message.To}}, got.To)
			assert.Len(t, got.Cc, len(written.cc))
			assert.Len(t, got.Bcc, len(written.bcc))
			assert.Equal(t, written.subject, got.Subject)
			assert.Equal(t, strings.Fields(written.text), strings.Fields(got.Text))
			assert.Equal(t, strings.Fields(written.html), strings.Fields(got.HTML))
		}
	}

	require.NoError(t, mailer.TellOperators(t.Context(), "key", "2 orders need a person", "00000101\n00000102\n"))
	assert.Contains(t, server.latest(t).Text, "00000102")

	require.NoError(t, mailer.SendTest(t.Context(), "operator@example.com"))
	assert.Equal(t, "Test mail from "+brand.Name, server.latest(t).Subject)
}

// mailpit is a running server that asks for STARTTLS and a login, and settings that reach it.
type mailpit struct {
	cfg Config
	api string
}

type mailpitAddress struct{ Name, Address string }

type mailpitMessage struct {
	MessageID           string
	From                mailpitAddress
	To, Cc, Bcc         []mailpitAddress
	Subject, Text, HTML string
}

func startMailpit(t *testing.T) mailpit {
	t.Helper()
	dir := t.TempDir()
	_, caFile, err := sim.Certificate(dir)
	require.NoError(t, err)
	smtpPort, err := loopback.FreePort(t.Context())
	require.NoError(t, err)
	apiPort, err := loopback.FreePort(t.Context())
	require.NoError(t, err)

	process := exec.CommandContext(t.Context(), "mailpit",
		"--smtp", loopback.Address(smtpPort), "--listen", loopback.Address(apiPort), "--database", filepath.Join(dir, "mailpit.db"),
		"--smtp-tls-cert", caFile, "--smtp-tls-key", filepath.Join(dir, "loopback.key"), "--smtp-require-starttls",
		"--smtp-strict-rfc-headers", "--smtp-disable-rdns", "--disable-version-check", "--quiet")
	process.Env = []string{"MP_SMTP_AUTH=kaitsu:smtp-secret"}
	process.Stderr = os.Stderr
	require.NoError(t, process.Start(), "`bash .ci/run mail` installs Mailpit and runs this test")
	t.Cleanup(func() { _ = process.Wait() })

	server := mailpit{api: loopback.URL(apiPort) + "/api/v1", cfg: Config{
		SMTPHost: loopback.Host, SMTPPort: smtpPort, SMTPTLS: tlsStartTLS, SMTPCAFile: caFile,
		SMTPUsername: "kaitsu", SMTPPassword: "smtp-secret",
		From: "そら通信 <no-reply@example.com>", ReplyTo: "help@example.com", SupportCC: "support@example.com", BCC: "archive@example.com",
	}}
	mailer := newMailer(t, server.cfg)
	require.EventuallyWithT(t, func(attempt *assert.CollectT) {
		assert.NoError(attempt, mailer.Check(t.Context()))
		assert.NoError(attempt, server.get(t, "/messages", &struct{}{}))
	}, time.Minute, 50*time.Millisecond)
	return server
}

func (m mailpit) latest(t *testing.T) mailpitMessage {
	t.Helper()
	var message mailpitMessage
	require.NoError(t, m.get(t, "/message/latest", &message))
	// Two mails can share a millisecond, so the inbox is emptied for the next.
	require.NoError(t, m.empty(t))
	return message
}

func (m mailpit) get(t *testing.T, path string, result any) error {
	t.Helper()
	reply, err := m.call(t, http.MethodGet, path)
	if err != nil {
		return err
	}
	defer reply.Body.Close()
	return json.NewDecoder(reply.Body).Decode(result)
}

func (m mailpit) empty(t *testing.T) error {
	t.Helper()
	reply, err := m.call(t, http.MethodDelete, "/messages")
	if err != nil {
		return err
	}
	return reply.Body.Close()
}

func (m mailpit) call(t *testing.T, method, path string) (*http.Response, error) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, m.api+path, nil)
	if err != nil {
		return nil, err
	}
	return http.DefaultClient.Do(request)
}
