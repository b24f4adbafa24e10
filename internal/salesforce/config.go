package salesforce

import (
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"os"
	"regexp"
	"slices"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/kaitsu/kaitsu/internal/upstream"
)

// Config says how to reach an org. A ClientSecret picks the client credentials flow;
// a Username with a PrivateKey picks the JWT bearer flow.
type Config struct {
	LoginURL     string `env:"SF_LOGIN_URL"`
	ClientID     string `env:"SF_CLIENT_ID"`
	ClientSecret string `env:"SF_CLIENT_SECRET" secret:"true"`
	Username     string `env:"SF_USERNAME"`
	PrivateKey   string `env:"SF_PRIVATE_KEY"   secret:"true"`
	JWTAudience  string `env:"SF_JWT_AUDIENCE"  envDefault:"https://login.salesforce.com"`

	APIVersion string `env:"SF_API_VERSION" envDefault:"66.0"`
	PriceBook  string `env:"SF_PRICE_BOOK"  envDefault:"Portal"`
	// FieldMap is the path of the mapping file; empty for an org with the default names.
	FieldMap        string `env:"SF_FIELD_MAP"`
	LinkOpportunity bool   `env:"SF_LINK_OPPORTUNITY"`
	// DescribeTTL is how long Kaitsu trusts what the org said of its fields.
	DescribeTTL time.Duration `env:"SF_DESCRIBE_TTL" envDefault:"5m"`

	EventsEnabled bool       `env:"SF_EVENTS_ENABLED"`
	EventsMode    EventsMode `env:"SF_EVENTS_MODE" envDefault:"cdc"`
	PubSubAddress string     `env:"SF_PUBSUB_ADDRESS" envDefault:"api.pubsub.salesforce.com:7443"`
	// PubSubCAFile replaces the system's certificate authorities for Pub/Sub.
	PubSubCAFile string `env:"SF_PUBSUB_CA_FILE"`
	// PubSubSilence is how long a stream may say nothing. Salesforce sends a keep-alive within 270 s.
	PubSubSilence time.Duration `env:"SF_PUBSUB_SILENCE" envDefault:"5m"`
	// ListenerLease is how long a dead subscriber keeps the other replicas waiting.
	ListenerLease time.Duration `env:"SF_LISTENER_LEASE" envDefault:"15s"`
}

// EventsMode says how Kaitsu hears of staff's edits. Approvals come as a platform event in both modes.
type EventsMode string

const (
	// ModeCDC follows Change Data Capture, which also delivers each of Kaitsu's own writes. It is the default.
	ModeCDC EventsMode = "cdc"
	// ModePlatform follows a platform event that the package's Flows publish for staff's work alone.
	ModePlatform EventsMode = "platform"
)

var apiVersion = regexp.MustCompile(`^v?\d{2,3}\.0$`)

// Validate names each bad setting, and each mistake in the mapping file.
func (c Config) Validate() []error {
	problems := c.validateLogin()
	if !apiVersion.MatchString(c.APIVersion) {
		problems = append(problems, fmt.Errorf("SF_API_VERSION must look like 66.0, not %q", c.APIVersion))
	}
	if c.PriceBook == "" {
		problems = append(problems, errors.New("SF_PRICE_BOOK must name a price book"))
	}
	if c.DescribeTTL < 0 {
		problems = append(problems, errors.New("SF_DESCRIBE_TTL must not be negative"))
	}
	if _, err := loadMapping(c.FieldMap); err != nil {
		problems = append(problems, err)
	}
	if c.EventsEnabled {
		problems = append(problems, c.validateEvents()...)
	}
	return problems
}

func (c Config) validateLogin() []error {
	var problems []error
	if err := upstream.CheckURL("SF_LOGIN_URL", c.LoginURL); err != nil {
		problems = append(problems, err)
	}
	if c.ClientID == "" {
		problems = append(problems, errors.New("SF_CLIENT_ID is required"))
	}
	switch {
	case c.ClientSecret == "" && c.PrivateKey == "":
		problems = append(problems, errors.New("SF_CLIENT_SECRET is required, or else SF_USERNAME and SF_PRIVATE_KEY"))
	case c.ClientSecret != "" && c.PrivateKey != "":
		problems = append(problems, errors.New("SF_CLIENT_SECRET and SF_PRIVATE_KEY pick different ways to log in: set only one"))
	case c.PrivateKey != "":
		if c.Username == "" {
			problems = append(problems, errors.New("SF_USERNAME is required with SF_PRIVATE_KEY"))
		}
		if _, err := jwt.ParseRSAPrivateKeyFromPEM([]byte(c.PrivateKey)); err != nil {
			problems = append(problems, errors.New("SF_PRIVATE_KEY must be an RSA private key in PEM form, with no passphrase"))
		}
	}
	return problems
}

func (c Config) validateEvents() []error {
	var problems []error
	if !slices.Contains([]EventsMode{"", ModeCDC, ModePlatform}, c.EventsMode) {
		problems = append(problems, fmt.Errorf("SF_EVENTS_MODE must be %s or %s, not %q", ModeCDC, ModePlatform, c.EventsMode))
	}
	if host, port, err := net.SplitHostPort(c.PubSubAddress); err != nil || host == "" || port == "" {
		problems = append(problems, fmt.Errorf("SF_PUBSUB_ADDRESS must be HOST:PORT, not %q", c.PubSubAddress))
	}
	if _, err := c.pubSubRoots(); err != nil {
		problems = append(problems, err)
	}
	if c.PubSubSilence < time.Second {
		problems = append(problems, errors.New("SF_PUBSUB_SILENCE must be at least 1s"))
	}
	if c.ListenerLease < time.Second {
		problems = append(problems, errors.New("SF_LISTENER_LEASE must be at least 1s"))
	}
	return problems
}

func (c Config) pubSubRoots() (*x509.CertPool, error) {
	if c.PubSubCAFile == "" {
		return x509.SystemCertPool()
	}
	pem, err := os.ReadFile(c.PubSubCAFile)
	if err != nil {
		return nil, fmt.Errorf("SF_PUBSUB_CA_FILE: %w", err)
	}
	roots := x509.NewCertPool()
	if !roots.AppendCertsFromPEM(pem) {
		return nil, fmt.Errorf("SF_PUBSUB_CA_FILE: %s holds no PEM certificate", c.PubSubCAFile)
	}
	return roots, nil
}
