package mail

import (
	"net/mail"
	"net/textproto"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sandbox/mailsim"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

func TestAMailIsGivenUpOnlyWhenTheRefusalIsAboutThatMail(t *testing.T) {
	t.Parallel()
	const kept, givenUp = upstream.Misconfigured, upstream.Refused
	for _, c := range []struct {
		step smtpStep
		code int
		text string
		want upstream.Kind
	}{
		{atSender, 550, "5.1.1 User unknown", kept},
		{atRecipient, 504, "5.5.2 <web-1>: Helo command rejected: need fully-qualified hostname", kept},
		{atRecipient, 550, "5.1.0 <no-reply@example.com>: Sender address rejected: User unknown", kept},
		{atRecipient, 550, "Sender verify failed", kept},
		{atRecipient, 550, "relay not permitted", kept},
		{atRecipient, 550, "SMTP AUTH: please authenticate first", kept},
		{atRecipient, 554, "No", kept},
		{atContent, 554, "Message rejected: Email address is not verified.", kept},
		{atContent, 554, "Message rejected: Sending paused for this account.", kept},
		{atContent, 554, "5.2.252 SendAsDenied", kept},
		{atContent, 554, "5.2.2 mailbox full; STOREDRV.Submission.Exception:QuotaExceededException", kept},
		{atContent, 550, "5.7.60 SMTP; Client does not have permissions", kept},
		{atContent, 550, "5.4.5 Daily sending quota exceeded.", kept},
		{atContent, 550, "The from address does not match a verified Sender Identity.", kept},

		{atRecipient, 550, "5.1.1 <sender@example.com>: Recipient address rejected: User unknown in relay recipient table", givenUp},
		{atRecipient, 504, "5.5.2 <hanako@home>: Recipient address rejected: need fully-qualified address", givenUp},
		{atRecipient, 553, "That is nobody", givenUp},
		{atContent, 550, "5.1.1 Nobody here", givenUp},
		{atContent, 552, "5.3.4 Message size exceeds fixed limit", givenUp},
		{atContent, 554, "Transaction failed: Local address contains dot-dot", givenUp},
	} {
		assert.Equal(t, c.want, kindOfReply(&textproto.Error{Code: c.code, Msg: c.text}, c.step), "%d %s", c.code, c.text)
	}
}

func TestAMailWhoseSenderIsRefusedIsKeptUntilTheSenderIsAllowed(t *testing.T) {
	t.Parallel()
	for _, refusal := range []mailsim.SenderRefusal{mailsim.NotVerified, mailsim.SendAsDenied} {
		office := newPostOffice(t, tlsStartTLS, func(cfg *mailsim.Config) { cfg.SenderRefusal = refusal })
		smtpAlone := office.cfg
		smtpAlone.SendGridAPIKey = ""
		for _, cfg := range []Config{office.cfg, smtpAlone} {
			mailer := newMailer(t, cfg)
			require.NoError(t, mailer.Check(t.Context()), "a login cannot tell")
			assert.Equal(t, upstream.Misconfigured, upstream.KindOf(mailer.Send(t.Context(), specimen(Welcome, english))), refusal)
			assert.Equal(t, upstream.Misconfigured, upstream.KindOf(mailer.SendTest(t.Context(), "operator@example.com")), refusal)
		}
		require.Empty(t, office.Inbox())

		office.AllowSender()
		office.deliver(t, specimen(Welcome, english))
	}
}

func TestTheGreetingIsADomainName(t *testing.T) {
	t.Parallel()
	office := newPostOffice(t, tlsStartTLS, func(cfg *mailsim.Config) { cfg.StrictGreeting = true })
	office.cfg.SendGridAPIKey = ""
	office.deliver(t, specimen(Welcome, english))
	assert.Equal(t, "example.com", office.LastHandshake().Greeting)

	office.cfg.SMTPHELOName = "portal.example.net"
	office.deliver(t, specimen(Welcome, english))
	assert.Equal(t, "portal.example.net", office.LastHandshake().Greeting)

	office.cfg.SMTPHELOName = "web-1"
	require.Len(t, office.cfg.Validate(), 1)
	assert.ErrorContains(t, office.cfg.Validate()[0], "SMTP_HELO_NAME")
}

func TestSMTPUTF8IsAskedForOnlyWhenAnAddressNeedsIt(t *testing.T) {
	t.Parallel()
	office := newPostOffice(t, tlsStartTLS)
	office.cfg.SendGridAPIKey = ""
	office.cfg.From = (&mail.Address{Name: "そら通信", Address: "no-reply@example.com"}).String()
	office.deliver(t, specimen(Welcome, japanese))
	assert.False(t, office.LastHandshake().SMTPUTF8)

	office.cfg.ReplyTo = "窓口@example.com"
	office.deliver(t, specimen(Welcome, japanese))
	assert.True(t, office.LastHandshake().SMTPUTF8)
}

func TestATestMailGoesThroughEachRouteAndToNobodyElse(t *testing.T) {
	t.Parallel()
	office := newPostOffice(t, tlsStartTLS)
	require.NoError(t, newMailer(t, office.cfg).SendTest(t.Context(), "operator@example.com"))

	inbox := office.Inbox()
	require.Len(t, inbox, 2)
	assert.Contains(t, inbox[0].Text, "SendGrid")
	assert.Contains(t, inbox[1].Text, "SMTP")
	for _, got := range inbox {
		assert.Equal(t, []string{"operator@example.com"}, got.Recipients)
	}
}
