// Package mailsim simulates an SMTP server and SendGrid's API at the wire. Both fill one inbox.
package mailsim

import (
	"context"
	"crypto/tls"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// The two ways in, which are also the operations that faults can name.
const (
	viaSMTP     = "smtp"
	viaSendGrid = "sendgrid"
)

const (
	correlationHeader = "X-Correlation-Id"
	maxMessageBytes   = 10 << 20
)

// Config holds the credentials that senders must give, and what else the servers ask of them.
type Config struct {
	// Username and Password are the SMTP login.
	Username string
	Password string
	// Certificate is the SMTP server's. With one, logging in needs TLS; without, there is none.
	Certificate tls.Certificate
	// APIKey is SendGrid's bearer token.
	APIKey string

	// StrictGreeting refuses every recipient unless EHLO gave a domain name, as Postfix is often set to.
	StrictGreeting bool
	// SenderRefusal, if set, is how each mail is refused until AllowSender is called.
	SenderRefusal SenderRefusal
}

// Message is a mail that was accepted. Addresses are bare, with no name and no quotes.
type Message struct {
	To []string `json:"to"`
	Cc []string `json:"cc"`
	// Recipients are those who got it, Bcc included.
	Recipients    []string  `json:"recipients"`
	From          string    `json:"from"`
	ReplyTo       string    `json:"replyTo,omitempty"`
	Subject       string    `json:"subject"`
	Text          string    `json:"text"`
	HTML          string    `json:"html"`
	MessageID     string    `json:"messageId"`
	CorrelationID string    `json:"correlationId,omitempty"`
	Via           string    `json:"via"`
	At            time.Time `json:"at"`
}

func (m Message) call() sim.Call {
	subject := strings.Join(append([]string{m.Via}, m.To...), " ")
	return sim.Call{System: sim.Mail, Op: m.Via, Subject: subject, CorrelationID: m.CorrelationID}
}

// Simulator is the two servers and their inbox.
type Simulator struct {
	cfg     Config
	board   *sim.Switchboard
	journal *sim.Journal[Message]
	// open ends on Close, and takes the SMTP listeners and connections with it.
	open  context.Context
	close context.CancelFunc

	senderAllowed atomic.Bool

	mu            sync.Mutex
	inbox         []Message
	lastHandshake Handshake
}

// Open loads the inbox kept in dir.
func Open(dir string, board *sim.Switchboard, cfg Config) (*Simulator, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	s := &Simulator{cfg: cfg, board: board}
	var err error
	s.journal, err = sim.OpenJournal(filepath.Join(dir, "mail.jsonl"), func(m Message) { s.inbox = append(s.inbox, m) })
	if err != nil {
		return nil, err
	}
	s.open, s.close = context.WithCancel(context.Background())
	return s, nil
}

// Close stops the SMTP servers and releases the stored inbox.
func (s *Simulator) Close() error {
	s.close()
	return s.journal.Close()
}

// Inbox lists every mail, oldest first. One that was sent twice is there twice.
func (s *Simulator) Inbox() []Message {
	s.mu.Lock()
	defer s.mu.Unlock()
	return append([]Message{}, s.inbox...)
}

func (s *Simulator) deliver(m Message) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	m.At = time.Now()
	if err := s.journal.Append(m); err != nil {
		return err
	}
	s.inbox = append(s.inbox, m)
	return nil
}
