package mail

import (
	"net"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sandbox/mailsim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

var brand = Brand{Name: "Sora & Co", PortalURL: "https://portal.example.com/"}

// postOffice is the simulated mail servers, with settings that reach both of them.
type postOffice struct {
	*mailsim.Simulator

	cfg   Config
	board *sim.Switchboard
}

func newPostOffice(t *testing.T, tlsMode string, traits ...func(*mailsim.Config)) *postOffice {
	t.Helper()
	dir, board := t.TempDir(), &sim.Switchboard{}
	certificate, caFile, err := sim.Certificate(dir)
	require.NoError(t, err)
	credentials := mailsim.Config{Username: "kaitsu", Password: "smtp-secret", APIKey: "SG.key"}
	if tlsMode != tlsNone {
		credentials.Certificate = certificate
	}
	for _, apply := range traits {
		apply(&credentials)
	}
	simulator, err := mailsim.Open(dir, board, credentials)
	require.NoError(t, err)

	listener, serve := listen(t), simulator.ServeSMTP
	if tlsMode == tlsImplicit {
		serve = simulator.ServeSMTPS
	}
	go func() { _ = serve(listener) }()
	api := httptest.NewServer(simulator.Handler())
	t.Cleanup(func() {
		api.Close()
		require.NoError(t, simulator.Close())
	})
	return &postOffice{Simulator: simulator, board: board, cfg: Config{
		SMTPHost: "127.0.0.1", SMTPPort: portOf(listener), SMTPTLS: tlsMode, SMTPCAFile: caFile,
		SMTPUsername: credentials.Username, SMTPPassword: credentials.Password,
		SendGridAPIKey: credentials.APIKey, SendGridURL: api.URL,
		From: "no-reply@example.com", ReplyTo: "help@example.com",
		SupportCC: "Support <support@example.com>", BCC: "archive@example.com, SUPPORT@example.com",
	}}
}

func listen(t *testing.T) net.Listener {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	return listener
}

func portOf(listener net.Listener) int { return listener.Addr().(*net.TCPAddr).Port }

// onEachRoute runs a test with only SendGrid set, and with only SMTP in each of its TLS modes.
func onEachRoute(t *testing.T, test func(*testing.T, *postOffice)) {
	t.Helper()
	t.Run("sendgrid", func(t *testing.T) {
		t.Parallel()
		office := newPostOffice(t, tlsNone)
		office.cfg.SMTPHost = ""
		test(t, office)
	})
	for _, mode := range []string{tlsStartTLS, tlsImplicit, tlsNone} {
		t.Run("smtp "+mode, func(t *testing.T) {
			t.Parallel()
			office := newPostOffice(t, mode)
			office.cfg.SendGridAPIKey = ""
			test(t, office)
		})
	}
}

func newMailer(t *testing.T, cfg Config) *Mailer {
	t.Helper()
	mailer, err := New(cfg, brand, upstream.NewCaller(upstream.Mail, time.Minute, upstream.Hooks{}))
	require.NoError(t, err)
	return mailer
}

// deliver sends a message and returns it as it arrived.
func (o *postOffice) deliver(t *testing.T, message Message) mailsim.Message {
	t.Helper()
	before := len(o.Inbox())
	require.NoError(t, newMailer(t, o.cfg).Send(t.Context(), message))
	inbox := o.Inbox()
	require.Len(t, inbox, before+1)
	return inbox[before]
}

func (o *postOffice) fail(t *testing.T, op string, mode sim.Mode) {
	t.Helper()
	require.NoError(t, o.board.Add(sim.Fault{System: sim.Mail, Op: op, Mode: mode, Count: 1}))
}
