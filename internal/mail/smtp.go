package mail

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/mail"
	"net/textproto"
	"os"
	"regexp"
	"slices"
	"strconv"
	"time"

	gomail "github.com/wneessen/go-mail"
	"github.com/wneessen/go-mail/smtp"

	"github.com/kaitsu/kaitsu/internal/upstream"
)

const opSMTP = "smtp"

// loginCodes are the replies that ask for a login, or for a better one.
var loginCodes = []int{530, 534, 535, 538}

// senderStatus matches the enhanced status codes of RFC 3463 for a bad sender and for a refusal by policy.
var senderStatus = regexp.MustCompile(`^5\.(1\.[78]|7\.\d+)\b`)

type smtpRoute struct {
	cfg    Config
	tls    *tls.Config
	caller *upstream.Caller
}

func newSMTP(cfg Config, caller *upstream.Caller) (*smtpRoute, error) {
	trust := &tls.Config{ServerName: cfg.SMTPHost, MinVersion: tls.VersionTLS12}
	if cfg.SMTPCAFile != "" {
		certificates, err := os.ReadFile(cfg.SMTPCAFile)
		if err != nil {
			return nil, fmt.Errorf("SMTP_CA_FILE: %w", err)
		}
		trust.RootCAs = x509.NewCertPool()
		if !trust.RootCAs.AppendCertsFromPEM(certificates) {
			return nil, fmt.Errorf("SMTP_CA_FILE: %s holds no PEM certificate", cfg.SMTPCAFile)
		}
	}
	return &smtpRoute{cfg: cfg, tls: trust, caller: caller}, nil
}

func (r *smtpRoute) check(ctx context.Context) error {
	return r.inSession(ctx, func(context.Context, *smtp.Client) error { return nil })
}

// send speaks the envelope itself, because go-mail gives up a mail if any one recipient is refused.
func (r *smtpRoute) send(ctx context.Context, out outgoing) error {
	return r.inSession(ctx, func(ctx context.Context, session *smtp.Client) error {
		if err := session.Mail(envelopePath(out.from)); err != nil {
			return smtpFailure(err, upstream.Misconfigured)
		}
		if err := session.Rcpt(envelopePath(out.to)); err != nil {
			return recipientFailure(err)
		}
		for _, copyTo := range slices.Concat(out.cc, out.bcc) {
			if err := session.Rcpt(envelopePath(copyTo)); err != nil {
				slog.WarnContext(ctx, "a CC or BCC address was refused", "error", smtpFailure(err, upstream.Refused))
			}
		}

		data, err := session.Data()
		if err != nil {
			return smtpFailure(err, upstream.Refused)
		}
		if _, err := mimeMessage(out).WriteTo(data); err != nil {
			return smtpFailure(err, upstream.Refused)
		}
		err = data.Close()
		if _, answered := errors.AsType[*textproto.Error](err); answered {
			return smtpFailure(err, upstream.Refused)
		}
		if err != nil {
			return failure(opSMTP, upstream.Uncertain, "no reply", err)
		}
		return nil
	})
}

// inSession runs do on a new connection that is secured and logged in.
func (r *smtpRoute) inSession(ctx context.Context, do func(context.Context, *smtp.Client) error) error {
	return r.caller.Call(ctx, opSMTP, func(ctx context.Context) error {
		client, err := gomail.NewClient(r.cfg.SMTPHost, r.options(ctx)...)
		if err != nil {
			return failure(opSMTP, upstream.Misconfigured, "bad SMTP settings", err)
		}
		session, err := client.DialToSMTPClientWithContext(ctx)
		if err != nil {
			return smtpFailure(err, upstream.Misconfigured)
		}
		// By now the mail is accepted or not, whatever becomes of QUIT.
		defer func() { _ = session.Quit() }()
		return do(ctx, session)
	})
}

func (r *smtpRoute) options(call context.Context) []gomail.Option {
	options := []gomail.Option{
		gomail.WithPort(r.cfg.SMTPPort),
		gomail.WithTLSConfig(r.tls),
		// go-mail heeds a context only while it dials, and leaves the connection open after a failed
		// login. So the end of the call closes it, and go-mail's own limit is put out of the way.
		gomail.WithTimeout(time.Hour),
		gomail.WithDialContextFunc(func(ctx context.Context, network, address string) (net.Conn, error) {
			conn, err := new(net.Dialer).DialContext(ctx, network, address)
			if err != nil {
				return nil, err
			}
			context.AfterFunc(call, func() { _ = conn.Close() })
			if r.cfg.SMTPTLS == tlsImplicit {
				return tls.Client(conn, r.tls), nil
			}
			return conn, nil
		}),
	}
	if r.cfg.SMTPTLS != tlsStartTLS {
		options = append(options, gomail.WithTLSPolicy(gomail.NoTLS))
	}
	if r.cfg.SMTPUsername != "" {
		options = append(options,
			gomail.WithOpportunisticSMTPAuth(gomail.SMTPAuthPlain, gomail.SMTPAuthLogin),
			gomail.WithUsername(r.cfg.SMTPUsername),
			gomail.WithPassword(r.cfg.SMTPPassword))
	}
	return options
}

// smtpFailure judges an error met before the mail was handed over. permanent is what a 5xx reply
// means at that step: a verdict on this mail, or on Kaitsu's settings.
func smtpFailure(err error, permanent upstream.Kind) *upstream.Error {
	if reply, ok := errors.AsType[*textproto.Error](err); ok {
		code := "SMTP " + strconv.Itoa(reply.Code)
		switch {
		case reply.Code/100 != 5:
			return failure(opSMTP, upstream.Unavailable, code, err)
		case slices.Contains(loginCodes, reply.Code):
			return failure(opSMTP, upstream.Misconfigured, code, err)
		}
		return failure(opSMTP, permanent, code, err)
	}
	if _, network := errors.AsType[net.Error](err); network || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return failure(opSMTP, upstream.Unavailable, "no connection", err)
	}
	// What is left is an untrusted certificate, or a server that lacks STARTTLS or a way to log in.
	return failure(opSMTP, upstream.Misconfigured, "TLS or login not possible", err)
}

// recipientFailure judges a failed RCPT. Servers hold their objections to the sender, and to
// relaying for it, until this step, and those would cost every customer's mail.
func recipientFailure(err error) *upstream.Error {
	if reply, ok := errors.AsType[*textproto.Error](err); ok && senderStatus.MatchString(reply.Msg) {
		return smtpFailure(err, upstream.Misconfigured)
	}
	return smtpFailure(err, upstream.Refused)
}

func envelopePath(address *mail.Address) string {
	return (&mail.Address{Address: address.Address}).String()
}

func mimeMessage(out outgoing) *gomail.Msg {
	msg := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	msg.FromMailAddress(out.from)
	msg.ToMailAddress(out.to)
	if len(out.cc) > 0 {
		msg.CcMailAddress(out.cc...)
	}
	if out.replyTo != nil {
		msg.ReplyToMailAddress(out.replyTo)
	}
	msg.Subject(out.subject)
	msg.SetMessageIDWithValue(out.messageID)
	for name, value := range out.headers() {
		msg.SetGenHeader(gomail.Header(name), value)
	}
	msg.SetBodyString(gomail.TypeTextPlain, out.text)
	msg.AddAlternativeString(gomail.TypeTextHTML, out.html)
	return msg
}
