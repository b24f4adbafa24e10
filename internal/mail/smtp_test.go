package mail

import (
	"context"
	"io"
	"testing"

	smtpserver "github.com/emersion/go-smtp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/upstream"
)

// pickyServer is an SMTP session that answers some addresses with an error code.
type pickyServer struct {
	refuses   map[string]int
	status    smtpserver.EnhancedCode
	accepted  []string
	delivered chan []string
}

func (s *pickyServer) judge(address string) error {
	if code, refused := s.refuses[address]; refused {
		return &smtpserver.SMTPError{Code: code, EnhancedCode: s.status, Message: "not " + address}
	}
	return nil
}

func (s *pickyServer) Mail(from string, _ *smtpserver.MailOptions) error { return s.judge(from) }

func (s *pickyServer) Rcpt(to string, _ *smtpserver.RcptOptions) error {
	err := s.judge(to)
	if err == nil {
		s.accepted = append(s.accepted, to)
	}
	return err
}

func (s *pickyServer) Data(content io.Reader) error {
	_, err := io.Copy(io.Discard, content)
	s.delivered <- s.accepted
	return err
}

func (*pickyServer) Reset()        {}
func (*pickyServer) Logout() error { return nil }

func relayAt(port int) Config {
	return Config{
		SMTPHost: "127.0.0.1", SMTPPort: port, SMTPTLS: tlsNone,
		From: "no-reply@example.com", SupportCC: "support@example.com", BCC: "archive@example.com",
	}
}

func TestSMTPRefusesSomeAddresses(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		refuses map[string]int
		status  smtpserver.EnhancedCode
		want    upstream.Kind
	}{
		"the copies":             {refuses: map[string]int{"support@example.com": 550, "archive@example.com": 450}},
		"the customer":           {map[string]int{"hanako@example.com": 550}, [3]int{5, 1, 1}, upstream.Refused},
		"the customer, for now":  {map[string]int{"hanako@example.com": 450}, [3]int{4, 7, 1}, upstream.Unavailable},
		"anyone without a login": {map[string]int{"hanako@example.com": 530}, smtpserver.NoEnhancedCode, upstream.Misconfigured},
		"to relay":               {map[string]int{"hanako@example.com": 554}, [3]int{5, 7, 1}, upstream.Misconfigured},
		"the sender":             {map[string]int{"no-reply@example.com": 553}, smtpserver.NoEnhancedCode, upstream.Misconfigured},
		"the sender, late":       {map[string]int{"hanako@example.com": 550}, [3]int{5, 1, 8}, upstream.Misconfigured},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			session := &pickyServer{refuses: c.refuses, status: c.status, delivered: make(chan []string, 1)}
			server := smtpserver.NewServer(smtpserver.BackendFunc(func(*smtpserver.Conn) (smtpserver.Session, error) { return session, nil }))
			listener := listen(t)
			go func() { _ = server.Serve(listener) }()
			defer server.Close()

			err := newMailer(t, relayAt(portOf(listener))).Send(t.Context(), specimen(Welcome, english))
			require.Equal(t, c.want, upstream.KindOf(err), err)
			if err == nil {
				assert.Equal(t, []string{"hanako@example.com"}, <-session.delivered)
				return
			}
			assert.Empty(t, session.delivered)
			assert.NotContains(t, err.Error(), "@", "addresses stay out of logs")
		})
	}
}

func TestSMTPSendsNothingInClear(t *testing.T) {
	t.Parallel()
	untrusted, untrustedImplicit, noStartTLS := newPostOffice(t, tlsStartTLS), newPostOffice(t, tlsImplicit), newPostOffice(t, tlsNone)
	untrusted.cfg.SMTPCAFile, untrustedImplicit.cfg.SMTPCAFile, noStartTLS.cfg.SMTPTLS = "", "", tlsStartTLS
	for _, office := range []*postOffice{untrusted, untrustedImplicit, noStartTLS} {
		office.cfg.SendGridAPIKey = ""
		err := newMailer(t, office.cfg).Send(t.Context(), specimen(Welcome, english))
		assert.Equal(t, upstream.Misconfigured, upstream.KindOf(err), err)
		assert.Empty(t, office.Inbox())
	}
}

func TestSilentSMTPServerIsLeftWhenTheCallEnds(t *testing.T) {
	t.Parallel()
	listener := listen(t)
	defer listener.Close()
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		conn, err := listener.Accept()
		cancel()
		if err == nil {
			_, _ = io.Copy(io.Discard, conn)
			_ = conn.Close()
		}
	}()
	err := newMailer(t, relayAt(portOf(listener))).Send(ctx, specimen(Welcome, english))
	assert.Equal(t, upstream.Unavailable, upstream.KindOf(err), err)
}
