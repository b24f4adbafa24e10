package mail

import (
	"context"
	"html"
)

// HasOperators reports whether the settings name anyone for TellOperators to write to.
func (m *Mailer) HasOperators() bool { return len(m.parties.operators) > 0 }

// Sender is the address that mail comes from.
func (m *Mailer) Sender() string { return m.parties.from.Address }

// TellOperators mails them a text as it is. No template is used, so a broken one cannot stop it.
// key gives the Message-ID.
func (m *Mailer) TellOperators(ctx context.Context, key, subject, text string) error {
	to := recipients{}.add(m.parties.operators)
	return m.deliver(ctx, outgoing{
		rendered: rendered{subject: oneLine(subject), text: text, html: "<pre>" + html.EscapeString(text) + "</pre>"},
		from:     m.parties.from, to: to[0], cc: to[1:],
		messageID: m.messageID("operators " + key),
	})
}
