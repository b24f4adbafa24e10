package mail

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/mail"
	"net/textproto"
	"os"
	"slices"
	"strings"
	"time"
	"unicode"

	gomail "github.com/wneessen/go-mail"
	"github.com/wneessen/go-mail/smtp"
	"golang.org/x/net/idna"

	"github.com/kaitsu/kaitsu/internal/upstream"
)

const opSMTP = "smtp"

type smtpRoute struct {
	cfg Config
	// greeting is the name given in EHLO.
	greeting string
	tls      *tls.Config
	caller   *upstream.Caller
}

func newSMTP(cfg Config, from *mail.Address, caller *upstream.Caller) (*smtpRoute, error) {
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
	// A container's host name is no domain, and Postfix refuses every mail that follows such a greeting.
	greeting, err := idna.ToASCII(cmp.Or(cfg.SMTPHELOName, domainOf(from)))
	if err != nil {
		return nil, fmt.Errorf("SMTP_HELO_NAME: %w", err)
	}
	return &smtpRoute{cfg: cfg, greeting: greeting, tls: trust, caller: caller}, nil
}

func (*smtpRoute) name() string { return "SMTP" }

func (r *smtpRoute) check(ctx context.Context) error {
	return r.inSession(ctx, func(context.Context, *smtp.Client) error { return nil })
}

// send speaks the envelope itself, because go-mail gives up a mail if any one recipient is refused.
func (r *smtpRoute) send(ctx context.Context, out outgoing) error {
	return r.inSession(ctx, func(ctx context.Context, session *smtp.Client) error {
		session.SkipSMTPUTF8(!needsSMTPUTF8(out))
		if err := session.Mail(envelopePath(out.from)); err != nil {
			return smtpFailure(err, atSender)
		}
		if err := session.Rcpt(envelopePath(out.to)); err != nil {
			return smtpFailure(err, atRecipient)
		}
		for _, copyTo := range slices.Concat(out.cc, out.bcc) {
			if err := session.Rcpt(envelopePath(copyTo)); err != nil {
				slog.WarnContext(ctx, "a CC or BCC address was refused", "error", smtpFailure(err, atRecipient))
			}
		}

		data, err := session.Data()
		if err != nil {
			return smtpFailure(err, atContent)
		}
		if _, err := mimeMessage(out).WriteTo(data); err != nil {
			return smtpFailure(err, atContent)
		}
		err = data.Close()
		if _, answered := errors.AsType[*textproto.Error](err); answered {
			return smtpFailure(err, atContent)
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
			return smtpFailure(err, atSender)
		}
		// By now the mail is accepted or not, whatever becomes of QUIT.
		defer func() { _ = session.Quit() }()
		return do(ctx, session)
	})
}

func (r *smtpRoute) options(call context.Context) []gomail.Option {
	options := []gomail.Option{
		gomail.WithPort(r.cfg.SMTPPort),
		gomail.WithHELO(r.greeting),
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

// needsSMTPUTF8 reports whether an address is not ASCII. Names, the subject and the text are encoded
// as ASCII, and a mail that asks for SMTPUTF8 without need bounces at a later server that lacks it.
func needsSMTPUTF8(out outgoing) bool {
	addresses := slices.Concat([]*mail.Address{out.from, out.to}, out.cc, out.bcc)
	if out.replyTo != nil {
		addresses = append(addresses, out.replyTo)
	}
	return slices.ContainsFunc(addresses, func(address *mail.Address) bool {
		return strings.ContainsFunc(address.Address, func(r rune) bool { return r > unicode.MaxASCII })
	})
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
