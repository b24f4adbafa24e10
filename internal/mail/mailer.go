// Package mail writes and sends the mails that customers get, in English and Japanese, through
// SendGrid or SMTP.
//
// Delivery is at least once: a mail whose reply was lost may be sent again, under the same
// Message-ID. Every error of Send and Check is an *upstream.Error.
package mail

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"log/slog"
	"net/mail"
	"strings"

	"github.com/kaitsu/kaitsu/internal/correlation"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

// Mailer sends mail. It is safe for concurrent use.
type Mailer struct {
	brand     Brand
	parties   parties
	templates *templates
	primary   route
	// fallback is nil unless both SendGrid and SMTP are set.
	fallback route
}

// route is a way for mail to leave.
type route interface {
	name() string
	send(ctx context.Context, out outgoing) error
	check(ctx context.Context) error
}

// outgoing is a finished mail.
type outgoing struct {
	rendered

	from, replyTo, to *mail.Address
	cc, bcc           []*mail.Address
	// messageID has no angle brackets.
	messageID     string
	correlationID string
}

// headers are those that both routes add. Auto-Submitted holds back out-of-office replies.
func (o outgoing) headers() map[string]string {
	headers := map[string]string{"Auto-Submitted": "auto-generated"}
	if o.correlationID != "" {
		headers[correlation.Header] = o.correlationID
	}
	return headers
}

// New returns a Mailer, having rendered every template once. It makes no call.
func New(cfg Config, brand Brand, caller *upstream.Caller) (*Mailer, error) {
	if problems := cfg.Validate(); len(problems) > 0 {
		return nil, errors.Join(problems...)
	}
	loaded, err := loadTemplates(cfg.Templates)
	if err != nil {
		return nil, fmt.Errorf("KAITSU_MAIL_TEMPLATES: %w", err)
	}
	mailer := &Mailer{brand: brand, templates: loaded}
	mailer.parties, _ = cfg.parties()
	mailer.parties.from.Name = cmp.Or(mailer.parties.from.Name, oneLine(brand.Name))

	if cfg.SMTPHost != "" {
		if mailer.primary, err = newSMTP(cfg, mailer.parties.from, caller); err != nil {
			return nil, err
		}
	}
	if cfg.SendGridAPIKey != "" {
		mailer.primary, mailer.fallback = newSendGrid(cfg, caller), mailer.primary
	}
	return mailer, nil
}

// Send hands one mail to a mail server. Only upstream.Refused is final; any other failure
// is worth another attempt.
func (m *Mailer) Send(ctx context.Context, message Message) error {
	message.CorrelationID = cmp.Or(message.CorrelationID, correlation.ID(ctx))
	out, err := m.compose(message)
	if err != nil {
		return err
	}
	return m.deliver(ctx, out)
}

func (m *Mailer) deliver(ctx context.Context, out outgoing) error {
	err := m.primary.send(ctx, out)
	if err == nil || m.fallback == nil || upstream.KindOf(err) == upstream.Refused {
		return err
	}
	slog.WarnContext(ctx, "SendGrid failed; trying SMTP", "error", err)
	fallbackErr := m.fallback.send(ctx, out)
	if fallbackErr == nil {
		return nil
	}
	// SendGrid may yet take the mail, so its failure stands, even if SMTP's was final.
	slog.WarnContext(ctx, "SMTP failed too", "error", fallbackErr)
	return err
}

// Check logs in to each route that is set, and sends nothing.
func (m *Mailer) Check(ctx context.Context) error {
	if err := m.primary.check(ctx); err != nil || m.fallback == nil {
		return err
	}
	return m.fallback.check(ctx)
}

func (m *Mailer) compose(message Message) (outgoing, error) {
	const op = "compose"
	to, err := mail.ParseAddress(message.To)
	if err != nil {
		return outgoing{}, failure(op, upstream.Refused, "recipient is not an address", err)
	}
	if message.Key == "" {
		return outgoing{}, failure(op, upstream.Refused, "message has no key", nil)
	}
	shown := message.details(m.brand)
	content, err := m.templates.render(shown)
	if err != nil {
		return outgoing{}, failure(op, upstream.Misconfigured, "template failed", err)
	}

	from := m.parties.from
	out := outgoing{
		rendered: content, from: from, replyTo: m.parties.replyTo, to: to,
		messageID:     m.messageID(string(message.Kind) + " " + message.Key),
		correlationID: shown.CorrelationID,
	}

	taken := recipients{strings.ToLower(to.Address): true}
	if message.Kind == Welcome || message.Kind == ESIMActivated {
		out.cc = taken.add(m.parties.support)
	}
	if !message.Kind.holdsSecret() {
		out.bcc = taken.add(m.parties.bcc)
	}
	return out, nil
}

// messageID is the same for every attempt at one mail.
func (m *Mailer) messageID(occasion string) string {
	digest := sha256.Sum256([]byte(occasion))
	return fmt.Sprintf("%x@%s", digest[:16], domainOf(m.parties.from))
}

// recipients are the addresses that a mail already goes to. SendGrid refuses a mail that names
// one twice, in any case.
type recipients map[string]bool

// add returns those of addresses that are new.
func (r recipients) add(addresses []*mail.Address) []*mail.Address {
	var added []*mail.Address
	for _, address := range addresses {
		if key := strings.ToLower(address.Address); !r[key] {
			r[key] = true
			added = append(added, address)
		}
	}
	return added
}

func domainOf(address *mail.Address) string {
	return address.Address[strings.LastIndex(address.Address, "@")+1:]
}

func failure(op string, kind upstream.Kind, code string, cause error) *upstream.Error {
	failed := &upstream.Error{System: upstream.Mail, Op: op, Kind: kind, Code: code, Err: cause}
	if cause != nil {
		failed.Text = cause.Error()
	}
	return failed
}
