package mailsim

import (
	"bytes"
	"cmp"
	"io"
	"net"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

const (
	defaultSlowness = 2 * time.Second
	defaultLateness = time.Second
	// maxHold frees a held call whose caller never goes away.
	maxHold = 2 * time.Minute
)

var (
	errDown         = smtpError(421, 3, 2, "Service not available, try again later")
	errRateLimit    = smtpError(451, 7, 1, "Too many messages, slow down")
	errLoginExpired = smtpError(454, 7, 0, "The session has expired, log in again")
	errNotStored    = smtpError(451, 3, 0, "The message could not be stored")
	errNotLoggedIn  = smtpError(530, 7, 0, "Authentication required")
	errBadSender    = smtpError(501, 1, 7, "Bad sender address syntax")
	errBadRecipient = smtpError(501, 1, 3, "Bad recipient address syntax")
	errForbidden    = smtpError(554, 7, 1, "Client host rejected: access denied")
)

func smtpError(code, subject, detail int, message string) error {
	return &smtp.SMTPError{Code: code, EnhancedCode: smtp.EnhancedCode{code / 100, subject, detail}, Message: message}
}

// smtpOutage reports whether SMTP is down for everyone. Then even a greeting fails; any
// narrower fault has to wait for the message, which says whom it concerns.
func (s *Simulator) smtpOutage() bool {
	total := func(f sim.Fault) bool {
		return f.System == sim.Mail && f.Mode == sim.Down && strings.EqualFold(cmp.Or(f.Op, viaSMTP), viaSMTP) && f.Match == "" && f.Count == 0
	}
	return slices.ContainsFunc(s.board.Faults(), total) && s.board.Arrive(Message{Via: viaSMTP}.call()).Mode == sim.Down
}

// session is one SMTP conversation.
type session struct {
	server     *Simulator
	conn       net.Conn
	transcript *bytes.Buffer
	greeting   string
	loggedIn   bool
	recipients []string
}

func (*session) AuthMechanisms() []string { return []string{sasl.Plain} }

func (s *session) Auth(mechanism string) (sasl.Server, error) {
	if mechanism != sasl.Plain {
		return nil, smtp.ErrAuthUnknownMechanism
	}
	return sasl.NewPlainServer(func(_, username, password string) error {
		if s.loggedIn = username == s.server.cfg.Username && password == s.server.cfg.Password; !s.loggedIn {
			return smtp.ErrAuthFailed
		}
		return nil
	}), nil
}

func (s *session) Mail(from string, options *smtp.MailOptions) error {
	if !s.loggedIn {
		return errNotLoggedIn
	}
	if !s.wellFormed("FROM", from) {
		return errBadSender
	}
	s.server.noteHandshake(Handshake{Greeting: s.greeting, SMTPUTF8: options.UTF8})
	return nil
}

func (s *session) Rcpt(to string, _ *smtp.RcptOptions) error {
	if err := s.server.checkGreeting(s.greeting); err != nil {
		return err
	}
	if !s.wellFormed("TO", to) {
		return errBadRecipient
	}
	s.recipients = append(s.recipients, to)
	return nil
}

// wellFormed judges an address as the sender wrote it, with its quotes if it had any.
func (s *session) wellFormed(keyword, address string) bool {
	at := strings.LastIndexByte(address, '@')
	if at < 0 {
		return false
	}
	quoted := strconv.Quote(address[:at]) + address[at:]
	if bytes.Contains(bytes.ToUpper(s.transcript.Bytes()), []byte(strings.ToUpper(keyword+":<"+quoted+">"))) {
		address = quoted
	}
	_, valid := mailbox(address)
	return valid
}

func (s *session) Data(data io.Reader) error {
	whole, err := io.ReadAll(data)
	if err != nil {
		return err
	}
	m, err := readMessage(bytes.NewReader(whole))
	if err != nil {
		return smtpError(550, 6, 0, "Malformed message: "+strings.Join(strings.Fields(err.Error()), " "))
	}
	m.Recipients = s.recipients
	return s.accept(m)
}

// accept answers the final dot, misbehaving as the switchboard says.
func (s *session) accept(m Message) error {
	deliver := func() error {
		if s.server.refusesSender() {
			return s.server.cfg.SenderRefusal.reply(m.From)
		}
		if s.server.deliver(m) != nil {
			return errNotStored
		}
		return nil
	}
	switch fault := s.server.board.Arrive(m.call()); fault.Mode {
	case sim.Down:
		return errDown
	case sim.RateLimit:
		return errRateLimit
	case sim.ExpireToken:
		s.loggedIn = false
		return errLoginExpired
	case sim.Refuse:
		return smtpError(550, 1, 1, "Mailbox unavailable"+s.server.board.Echo(m.call(), m.call().Subject+" "+m.Text))
	case sim.Forbidden:
		return errForbidden
	case sim.Slow:
		time.Sleep(fault.Delay(defaultSlowness))
		return deliver()
	case sim.LoseReply, sim.HTMLError, sim.Truncate:
		return cmp.Or(deliver(), s.conn.Close())
	case sim.LateCommit:
		time.AfterFunc(fault.Delay(defaultLateness), func() { _ = deliver() })
		return s.conn.Close()
	case sim.HoldAfter, sim.Endless:
		return cmp.Or(deliver(), s.hold())
	case sim.HoldBefore:
		return s.hold()
	default:
		return deliver()
	}
}

// hold says nothing until the sender goes away.
func (s *session) hold() error {
	if s.conn.SetReadDeadline(time.Now().Add(maxHold)) == nil {
		_, _ = io.Copy(io.Discard, s.conn)
	}
	return s.conn.Close()
}

func (s *session) Reset() { s.recipients = nil }

func (*session) Logout() error { return nil }
