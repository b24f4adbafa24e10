package mailsim

import (
	"strings"

	"github.com/emersion/go-smtp"
)

// SenderRefusal is a provider's way of refusing a From address that it has not been told to allow.
// Over SMTP it comes only after the final dot. SendGrid answers 403 whichever is set.
type SenderRefusal string

// The refusals.
const (
	// NotVerified is Amazon SES's.
	NotVerified SenderRefusal = "not-verified"
	// SendAsDenied is Microsoft 365's.
	SendAsDenied SenderRefusal = "send-as-denied"
)

func (r SenderRefusal) reply(from string) error {
	if r == SendAsDenied {
		return smtpError(554, 2, 252, "SendAsDenied; this mailbox is not allowed to send as "+from)
	}
	return &smtp.SMTPError{
		Code:         554,
		EnhancedCode: smtp.NoEnhancedCode,
		Message:      "Message rejected: Email address is not verified. The following identities failed the check: " + from,
	}
}

// AllowSender ends the SenderRefusal, as an administrator does by verifying the address.
func (s *Simulator) AllowSender() { s.senderAllowed.Store(true) }

func (s *Simulator) refusesSender() bool {
	return s.cfg.SenderRefusal != "" && !s.senderAllowed.Load()
}

func (s *Simulator) checkGreeting(name string) error {
	isAddressLiteral := strings.HasPrefix(name, "[")
	isDomain := strings.Contains(strings.Trim(name, "."), ".")
	if !s.cfg.StrictGreeting || isDomain || isAddressLiteral {
		return nil
	}
	return smtpError(504, 5, 2, "<"+name+">: Helo command rejected: need fully-qualified hostname")
}

// Handshake is how a sender began a mail over SMTP.
type Handshake struct {
	// Greeting is the name given in EHLO.
	Greeting string
	SMTPUTF8 bool
}

// LastHandshake is that of the latest mail.
func (s *Simulator) LastHandshake() Handshake {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.lastHandshake
}

func (s *Simulator) noteHandshake(handshake Handshake) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.lastHandshake = handshake
}
