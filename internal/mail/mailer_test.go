package mail

import (
	"errors"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

func TestEveryMailArrivesAsWritten(t *testing.T) {
	t.Parallel()
	onEachRoute(t, func(t *testing.T, office *postOffice) {
		mailer := newMailer(t, office.cfg)
		require.NoError(t, mailer.Check(t.Context()))
		require.Empty(t, office.Inbox(), "a check sends nothing")

		for _, language := range languages {
			for _, kind := range kinds {
				message := specimen(kind, language)
				written, err := mailer.compose(message)
				require.NoError(t, err)
				require.NoError(t, mailer.Send(t.Context(), message))

				inbox := office.Inbox()
				got := inbox[len(inbox)-1]
				assert.Equal(t, written.subject, got.Subject)
				assert.Equal(t, strings.Fields(written.text), strings.Fields(got.Text))
				assert.Equal(t, strings.Fields(written.html), strings.Fields(got.HTML))
				assert.Equal(t, message.CorrelationID, got.CorrelationID)
				assert.Equal(t, "help@example.com", got.ReplyTo)
			}
		}
	})
}

func TestWhoGetsCopies(t *testing.T) {
	t.Parallel()
	onEachRoute(t, func(t *testing.T, office *postOffice) {
		welcome := specimen(Welcome, english)
		got := office.deliver(t, welcome)
		assert.Equal(t, []string{"support@example.com"}, got.Cc)
		assert.ElementsMatch(t, []string{welcome.To, "support@example.com", "archive@example.com"}, got.Recipients)

		assert.NotEmpty(t, office.deliver(t, specimen(ESIMActivated, english)).Cc)
		assert.Empty(t, office.deliver(t, specimen(ToppedUp, english)).Cc)
		assert.Equal(t, []string{welcome.To}, office.deliver(t, specimen(PasswordReset, english)).Recipients)

		welcome.To = "Support@example.com"
		assert.ElementsMatch(t, []string{welcome.To, "archive@example.com"}, office.deliver(t, welcome).Recipients)
	})
}

func TestNamesStayText(t *testing.T) {
	t.Parallel()
	onEachRoute(t, func(t *testing.T, office *postOffice) {
		message := specimen(ToppedUp, english)
		message.FirstName = "<b>{{.Link}}</b>\r\nBcc: other@example.com"
		message.ServiceName = "Plan\nPaid: nothing"
		got := office.deliver(t, message)
		assert.NotContains(t, got.Recipients, "other@example.com")
		assert.Contains(t, got.Text, "Hello <b>{{.Link}}</b> Bcc: other@example.com,")
		assert.Contains(t, got.Text, "Plan: Plan Paid: nothing")
		assert.Contains(t, got.HTML, "&lt;b&gt;{{.Link}}&lt;/b&gt;")

		message.To = "hanako@example.com\r\nBcc: other@example.com"
		assert.Equal(t, upstream.Refused, upstream.KindOf(newMailer(t, office.cfg).Send(t.Context(), message)))
	})
}

func TestFaultsAreJudged(t *testing.T) {
	t.Parallel()
	onEachRoute(t, func(t *testing.T, office *postOffice) {
		mailer := newMailer(t, office.cfg)
		for mode, want := range map[sim.Mode]upstream.Kind{
			sim.Down:      upstream.Unavailable,
			sim.RateLimit: upstream.Unavailable,
			sim.Refuse:    upstream.Refused,
			sim.LoseReply: upstream.Uncertain,
		} {
			office.fail(t, "", mode)
			err := mailer.Send(t.Context(), specimen(Welcome, english))
			assert.Equal(t, want, upstream.KindOf(err), "%s: %v", mode, err)
		}
		assert.Len(t, office.Inbox(), 1, "only the mail whose reply was lost arrived")

		office.cfg.SMTPPassword = "wrong"
		office.cfg.SendGridAPIKey = strings.ToUpper(office.cfg.SendGridAPIKey)
		mailer = newMailer(t, office.cfg)
		assert.Equal(t, upstream.Misconfigured, upstream.KindOf(mailer.Check(t.Context())))
		assert.Equal(t, upstream.Misconfigured, upstream.KindOf(mailer.Send(t.Context(), specimen(Welcome, english))))
	})
}

func TestMessageIDIsStable(t *testing.T) {
	t.Parallel()
	office := newPostOffice(t, tlsStartTLS)
	office.cfg.SendGridAPIKey = ""
	message := specimen(Welcome, english)
	id := office.deliver(t, message).MessageID
	assert.Contains(t, id, "@example.com")

	message.CorrelationID = "another-attempt"
	assert.Equal(t, id, office.deliver(t, message).MessageID)
	assert.NotEqual(t, id, office.deliver(t, specimen(ToppedUp, english)).MessageID)
	message.Key = "another occasion"
	assert.NotEqual(t, id, office.deliver(t, message).MessageID)
}

func TestSMTPTakesOverFromSendGrid(t *testing.T) {
	t.Parallel()
	office := newPostOffice(t, tlsStartTLS)
	message := specimen(Welcome, japanese)
	assert.Equal(t, opSendGrid, office.deliver(t, message).Via)

	for _, mode := range []sim.Mode{sim.Down, sim.RateLimit, sim.Forbidden} {
		office.fail(t, opSendGrid, mode)
		assert.Equal(t, opSMTP, office.deliver(t, message).Via, mode)
	}

	mailer := newMailer(t, office.cfg)
	office.fail(t, opSendGrid, sim.Refuse)
	assert.Equal(t, upstream.Refused, upstream.KindOf(mailer.Send(t.Context(), message)), "a refusal is not an outage")

	office.fail(t, opSendGrid, sim.Down)
	office.fail(t, opSMTP, sim.Refuse)
	assert.Equal(t, upstream.Unavailable, upstream.KindOf(mailer.Send(t.Context(), message)), "SendGrid may yet take it")

	office.cfg.SMTPPassword = "wrong"
	assert.Error(t, newMailer(t, office.cfg).Check(t.Context()), "the fallback is checked too")
}

func TestValidateNamesEachBadSetting(t *testing.T) {
	t.Parallel()
	assert.ErrorContains(t, errors.Join(Config{From: "a@example.com"}.Validate()...), "SMTP_HOST or SENDGRID_API_KEY")
	err := errors.Join(Config{
		SMTPHost: "smtp.example.com:587", SMTPTLS: tlsNone, SMTPUsername: "kaitsu",
		SendGridAPIKey: "key", SendGridURL: "http://example.com", ReplyTo: "help", SupportCC: "a@example.com; b", BCC: "archive",
	}.Validate()...)
	for _, name := range []string{
		"SMTP_HOST must", "SMTP_PORT must", "SMTP_TLS", "SMTP_PASSWORD", "SENDGRID_URL",
		"KAITSU_MAIL_FROM", "KAITSU_MAIL_REPLY_TO", "KAITSU_MAIL_SUPPORT_CC", "KAITSU_MAIL_BCC",
	} {
		assert.ErrorContains(t, err, name)
	}
}
