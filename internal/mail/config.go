package mail

import (
	"errors"
	"fmt"
	"net"
	"net/mail"
	"regexp"
	"strings"

	"github.com/kaitsu/kaitsu/internal/upstream"
)

// The values of SMTP_TLS.
const (
	tlsStartTLS = "starttls"
	tlsImplicit = "tls"
	tlsNone     = "none"
)

const maxPort = 65535

var domainName = regexp.MustCompile(`^[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)+$`)

// Config says how mail leaves and whom it names. With both routes set, SMTP is SendGrid's fallback.
type Config struct {
	SMTPHost     string `env:"SMTP_HOST"`
	SMTPPort     int    `env:"SMTP_PORT" envDefault:"587"`
	SMTPUsername string `env:"SMTP_USERNAME"`
	SMTPPassword string `env:"SMTP_PASSWORD" secret:"true"`
	SMTPTLS      string `env:"SMTP_TLS" envDefault:"starttls"`
	// SMTPCAFile holds PEM certificates to trust in place of the system's.
	SMTPCAFile string `env:"SMTP_CA_FILE"`
	// SMTPHELOName is the name to greet the server with, in place of the sender's domain.
	SMTPHELOName string `env:"SMTP_HELO_NAME"`

	SendGridAPIKey string `env:"SENDGRID_API_KEY" secret:"true"`
	SendGridURL    string `env:"SENDGRID_URL" envDefault:"https://api.sendgrid.com"`

	From    string `env:"KAITSU_MAIL_FROM"`
	ReplyTo string `env:"KAITSU_MAIL_REPLY_TO"`
	// SupportCC and BCC are comma-separated.
	SupportCC string `env:"KAITSU_MAIL_SUPPORT_CC"`
	BCC       string `env:"KAITSU_MAIL_BCC"`
	// Operators are told what needs a person. Empty means SupportCC.
	Operators string `env:"KAITSU_MAIL_OPERATORS"`
	// Templates is a folder whose files replace the built-in templates of the same name.
	Templates string `env:"KAITSU_MAIL_TEMPLATES"`
}

// Validate names each bad setting. New checks the files that the settings name.
func (c Config) Validate() []error {
	_, problems := c.parties()
	if c.SMTPHost == "" && c.SendGridAPIKey == "" {
		problems = append(problems, errors.New("SMTP_HOST or SENDGRID_API_KEY must be set"))
	}
	if c.SendGridAPIKey != "" {
		if err := upstream.CheckURL("SENDGRID_URL", c.SendGridURL); err != nil {
			problems = append(problems, err)
		}
	}
	if c.SMTPHost != "" {
		problems = append(problems, c.validateSMTP()...)
	}
	return problems
}

func (c Config) validateSMTP() []error {
	var problems []error
	if strings.ContainsAny(c.SMTPHost, ":/ ") && net.ParseIP(c.SMTPHost) == nil {
		problems = append(problems, errors.New("SMTP_HOST must be a host name alone, with the port in SMTP_PORT"))
	}
	if c.SMTPPort < 1 || c.SMTPPort > maxPort {
		problems = append(problems, fmt.Errorf("SMTP_PORT must be from 1 to %d", maxPort))
	}
	if (c.SMTPUsername == "") != (c.SMTPPassword == "") {
		problems = append(problems, errors.New("SMTP_USERNAME and SMTP_PASSWORD must be set together"))
	}
	if c.SMTPHELOName != "" && !domainName.MatchString(c.SMTPHELOName) {
		problems = append(problems, errors.New("SMTP_HELO_NAME must be a domain name, such as portal.example.com"))
	}
	switch c.SMTPTLS {
	case tlsStartTLS, tlsImplicit:
	case tlsNone:
		if !upstream.IsLoopback(c.SMTPHost) {
			problems = append(problems, errors.New("SMTP_TLS may be none only if SMTP_HOST is loopback"))
		}
	default:
		problems = append(problems, errors.New("SMTP_TLS must be starttls, tls or none"))
	}
	return problems
}

// parties are the addresses that the settings name.
type parties struct {
	from *mail.Address
	// replyTo is nil if replies go to the sender.
	replyTo                 *mail.Address
	support, bcc, operators []*mail.Address
}

func (c Config) parties() (parties, []error) {
	var (
		named    parties
		problems []error
		err      error
	)
	if named.from, err = mail.ParseAddress(c.From); err != nil {
		problems = append(problems, errors.New("KAITSU_MAIL_FROM must be an address, such as Kaitsu <no-reply@example.com>"))
	}
	if named.replyTo, err = mail.ParseAddress(c.ReplyTo); err != nil && c.ReplyTo != "" {
		problems = append(problems, errors.New("KAITSU_MAIL_REPLY_TO must be one address"))
	}
	if named.support, err = mail.ParseAddressList(c.SupportCC); err != nil && c.SupportCC != "" {
		problems = append(problems, errors.New("KAITSU_MAIL_SUPPORT_CC must be addresses separated by commas"))
	}
	if named.bcc, err = mail.ParseAddressList(c.BCC); err != nil && c.BCC != "" {
		problems = append(problems, errors.New("KAITSU_MAIL_BCC must be addresses separated by commas"))
	}
	named.operators = named.support
	if c.Operators != "" {
		if named.operators, err = mail.ParseAddressList(c.Operators); err != nil {
			problems = append(problems, errors.New("KAITSU_MAIL_OPERATORS must be addresses separated by commas"))
		}
	}
	return named, problems
}
