package mailsim_test

import (
	"crypto/tls"
	"crypto/x509"
	"io"
	"net"
	"net/smtp"
	"net/textproto"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sandbox/mailsim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

const letter = `From: Kaitsu <shop@example.com>
To: =?UTF-8?B?6Iqx5a2Q?= <hanako@example.com>
Cc: support@example.com
Reply-To: help@example.com
Subject: =?UTF-8?B?6ZaL6YCa?=
Message-ID: <1@example.com>
X-Correlation-Id: c-1
Content-Type: multipart/alternative; boundary=b

--b
Content-Type: text/plain; charset=UTF-8
Content-Transfer-Encoding: quoted-printable

=E9=96=8B=E9=80=9A
--b
Content-Type: text/html; charset=UTF-8
Content-Transfer-Encoding: base64

PGI+aGk8L2I+
--b--
`

type office struct {
	*mailsim.Simulator
	t     *testing.T
	dir   string
	board sim.Switchboard
	tls   *tls.Config
}

func newOffice(t *testing.T) *office {
	t.Helper()
	o := &office{t: t, dir: t.TempDir()}
	o.open()
	t.Cleanup(func() { assert.NoError(t, o.Close()) })
	return o
}

func (o *office) open() {
	cert, _, err := sim.Certificate(o.dir)
	require.NoError(o.t, err)
	o.tls = &tls.Config{ServerName: "localhost", RootCAs: x509.NewCertPool()}
	o.tls.RootCAs.AddCert(cert.Leaf)
	o.Simulator, err = mailsim.Open(o.dir, &o.board, mailsim.Config{Username: "user", Password: "pw", APIKey: "key", Certificate: cert})
	require.NoError(o.t, err)
}

func (o *office) fault(f sim.Fault) {
	f.System = sim.Mail
	require.NoError(o.t, o.board.Add(f))
}

func (o *office) dial(serve func(net.Listener) error) net.Conn {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(o.t, err)
	go func() { _ = serve(listener) }()
	conn, err := net.Dial("tcp", listener.Addr().String())
	require.NoError(o.t, err)
	o.t.Cleanup(func() { _ = conn.Close() })
	return conn
}

func (o *office) greeted(conn net.Conn) *smtp.Client {
	client, err := smtp.NewClient(conn, "localhost")
	require.NoError(o.t, err)
	return client
}

func (o *office) loggedIn() *smtp.Client {
	client := o.greeted(o.dial(o.ServeSMTP))
	require.NoError(o.t, client.StartTLS(o.tls))
	require.NoError(o.t, client.Auth(login("pw")))
	require.NoError(o.t, client.Mail("shop@example.com"))
	return client
}

func login(password string) smtp.Auth { return smtp.PlainAuth("", "user", password, "localhost") }

// write leaves the final dot to the caller, who closes the writer.
func write(t *testing.T, client *smtp.Client, message string) io.Closer {
	t.Helper()
	require.NoError(t, client.Rcpt("hanako@example.com"))
	data, err := client.Data()
	require.NoError(t, err)
	_, err = io.WriteString(data, message)
	require.NoError(t, err)
	return data
}

func code(t *testing.T, err error) int {
	t.Helper()
	var reply *textproto.Error
	require.ErrorAs(t, err, &reply)
	return reply.Code
}

func TestSMTPDecodesAndKeepsAMail(t *testing.T) {
	t.Parallel()
	o := newOffice(t)
	client := o.loggedIn()
	require.NoError(t, client.Rcpt("archive@example.com"))
	require.NoError(t, write(t, client, letter).Close())

	require.NoError(t, o.Close())
	o.open()

	require.Len(t, o.Inbox(), 1)
	got := o.Inbox()[0]
	assert.False(t, got.At.IsZero())
	assert.Equal(t, mailsim.Message{
		To: []string{"hanako@example.com"}, Cc: []string{"support@example.com"}, Recipients: []string{"archive@example.com", "hanako@example.com"},
		From: "shop@example.com", ReplyTo: "help@example.com", Subject: "開通", Text: "開通", HTML: "<b>hi</b>",
		MessageID: "<1@example.com>", CorrelationID: "c-1", Via: "smtp", At: got.At,
	}, got)
	assert.Equal(t, "c-1", o.board.Calls("smtp hanako@example.com")[0].CorrelationID)
}

func TestSMTPNeedsTLSAndALogin(t *testing.T) {
	t.Parallel()
	o := newOffice(t)
	secured := func() *smtp.Client { return o.greeted(tls.Client(o.dial(o.ServeSMTPS), o.tls)) }

	assert.Equal(t, 523, code(t, o.greeted(o.dial(o.ServeSMTP)).Auth(login("pw"))))
	assert.Equal(t, 530, code(t, secured().Mail("shop@example.com")))
	assert.Equal(t, 535, code(t, secured().Auth(login("wrong"))))
	assert.NoError(t, secured().Auth(login("pw")))
}

func TestSMTPRefusesWhatIsMalformed(t *testing.T) {
	t.Parallel()
	o := newOffice(t)
	client := o.loggedIn()
	assert.NoError(t, client.Rcpt(`"taro..yamada"@example.jp`))
	for _, address := range []string{"jiro..yamada@example.jp", "jiro.@example.jp", "ｊｉｒｏ@example.jp", "jiro@example", "jiro@example..jp"} {
		assert.Equal(t, 501, code(t, client.Rcpt(address)), address)
	}
	assert.Equal(t, 550, code(t, write(t, client, "To: hanako@example.com\n\nFrom nobody.").Close()))
	assert.Empty(t, o.Inbox())
}

func TestSMTPRejectionsDeliverNothing(t *testing.T) {
	t.Parallel()
	o := newOffice(t)
	for mode, want := range map[sim.Mode]int{sim.Down: 421, sim.RateLimit: 451, sim.ExpireToken: 454, sim.Refuse: 550, sim.Forbidden: 554} {
		o.fault(sim.Fault{Mode: mode, Op: "smtp", Count: 1})
		assert.Equal(t, want, code(t, write(t, o.loggedIn(), letter).Close()), mode)
	}
	assert.Empty(t, o.Inbox())

	o.fault(sim.Fault{Mode: sim.Down})
	assert.Equal(t, 421, code(t, o.greeted(o.dial(o.ServeSMTP)).Hello("localhost")), "an outage fails the greeting too")
}

func TestSMTPCanDeliverWithoutSayingSo(t *testing.T) {
	t.Parallel()
	for mode, delivered := range map[sim.Mode]int{sim.LoseReply: 1, sim.LateCommit: 1, sim.HoldAfter: 1, sim.HoldBefore: 0} {
		o := newOffice(t)
		o.fault(sim.Fault{Mode: mode, Seconds: 0.01, Match: "hanako@example.com"})
		client := o.loggedIn()
		data, ended := write(t, client, letter), make(chan error)
		go func() { ended <- data.Close() }()

		require.Eventually(t, func() bool { return len(o.board.Calls("")) == 1 && len(o.Inbox()) == delivered }, time.Minute, time.Millisecond, mode)
		_ = client.Close()
		err := <-ended
		assert.Error(t, err, mode)
		assert.NotErrorAs(t, err, new(*textproto.Error), mode)
	}
}
