package mail

import (
	"context"
	"crypto/rand"
	"errors"
	"html"
	"net/mail"

	"github.com/kaitsu/kaitsu/internal/upstream"
)

// SendTest sends a test mail through each route that is set, the fallback too, and to nobody else.
// It finds what Check cannot: many servers object to a sender only once they have a whole mail.
func (m *Mailer) SendTest(ctx context.Context, address string) error {
	to, err := mail.ParseAddress(address)
	if err != nil {
		return failure("compose", upstream.Refused, "recipient is not an address", err)
	}
	err = m.primary.send(ctx, m.testMail(to, m.primary))
	if m.fallback == nil {
		return err
	}
	return errors.Join(err, m.fallback.send(ctx, m.testMail(to, m.fallback)))
}

func (m *Mailer) testMail(to *mail.Address, via route) outgoing {
	text := "This mail was sent by `kaitsu doctor --mail-to`, through " + via.name() + ". " +
		"If it went to your spam folder, check SPF and DKIM for the sender's domain."
	return outgoing{
		rendered: rendered{
			subject: "Test mail from " + oneLine(m.brand.Name),
			text:    text + "\n",
			html:    "<p>" + html.EscapeString(text) + "</p>\n",
		},
		from:      m.parties.from,
		replyTo:   m.parties.replyTo,
		to:        to,
		messageID: rand.Text() + "@" + domainOf(m.parties.from),
	}
}
