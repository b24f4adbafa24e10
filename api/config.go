package api

import (
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"
)

const (
	minJWTSecretLength     = 32
	minWebhookSecretLength = 16
)

// Config is the API's settings.
type Config struct {
	JWTSecret      string        `env:"KAITSU_JWT_SECRET" secret:"true"`
	AccessTokenTTL time.Duration `env:"KAITSU_ACCESS_TOKEN_TTL" envDefault:"15m"`
	// SessionMaxAge is the longest that one login lasts. Zero is no limit.
	SessionMaxAge time.Duration `env:"KAITSU_SESSION_MAX_AGE" envDefault:"720h"`
	// RefreshGrace is how long a repeated refresh gets the same result.
	RefreshGrace time.Duration `env:"KAITSU_REFRESH_GRACE" envDefault:"10s"`
	// ConfirmMoves makes a move to another phone need a mailed code as well as the password.
	ConfirmMoves bool `env:"KAITSU_CONFIRM_MOVES"`
	// MaxOpenOrders and MaxOpenOrdersFlagged cap the open orders of one user. Zero is no cap.
	MaxOpenOrders        uint `env:"KAITSU_MAX_OPEN_ORDERS" envDefault:"100"`
	MaxOpenOrdersFlagged uint `env:"KAITSU_MAX_OPEN_ORDERS_FLAGGED" envDefault:"10"`
	// TrustedProxies are the addresses and ranges whose X-Forwarded-For is believed.
	TrustedProxies []string `env:"KAITSU_TRUSTED_PROXIES"`
	CORSOrigins    []string `env:"KAITSU_CORS_ORIGINS"`
	RateLimits     bool     `env:"KAITSU_RATE_LIMITS" envDefault:"true"`
	// AgreementRequired refuses an order that does not say whether the operator's documents were accepted.
	AgreementRequired bool `env:"KAITSU_AGREEMENT_REQUIRED" envDefault:"true"`
	// RequestWait is how long a request waits for its workflow before it answers 202.
	RequestWait     time.Duration `env:"KAITSU_REQUEST_WAIT" envDefault:"10s"`
	StreamKeepAlive time.Duration `env:"KAITSU_STREAM_KEEPALIVE" envDefault:"15s"`

	// WebhookSecret turns Salesforce's callback on, which then needs the other two.
	WebhookSecret     string   `env:"SF_WEBHOOK_SECRET" secret:"true"`
	WebhookToken      string   `env:"SF_WEBHOOK_TOKEN" secret:"true"`
	WebhookAllowedIPs []string `env:"SF_WEBHOOK_ALLOWED_IPS"`
}

// Validate names each bad setting.
func (c Config) Validate() []error {
	var problems []error
	if len(c.JWTSecret) < minJWTSecretLength {
		problems = append(problems, fmt.Errorf("KAITSU_JWT_SECRET must be at least %d characters", minJWTSecretLength))
	}
	for _, wait := range []struct {
		setting string
		value   time.Duration
	}{
		{"KAITSU_ACCESS_TOKEN_TTL", c.AccessTokenTTL},
		{"KAITSU_REQUEST_WAIT", c.RequestWait},
		{"KAITSU_STREAM_KEEPALIVE", c.StreamKeepAlive},
	} {
		if wait.value <= 0 {
			problems = append(problems, fmt.Errorf("%s must be longer than zero", wait.setting))
		}
	}
	if c.SessionMaxAge < 0 {
		problems = append(problems, errors.New("KAITSU_SESSION_MAX_AGE must not be negative"))
	}
	if c.RefreshGrace < 0 {
		problems = append(problems, errors.New("KAITSU_REFRESH_GRACE must not be negative"))
	}
	if _, err := parseRanges(c.TrustedProxies); err != nil {
		problems = append(problems, fmt.Errorf("KAITSU_TRUSTED_PROXIES: %w", err))
	}
	for _, origin := range c.corsOrigins() {
		if !isOrigin(origin) {
			problems = append(problems, fmt.Errorf("KAITSU_CORS_ORIGINS: %q is not an origin such as https://shop.example.com", origin))
		}
	}
	return append(problems, c.validateWebhook()...)
}

func (c Config) validateWebhook() []error {
	if c.WebhookSecret == "" {
		return nil
	}
	var problems []error
	if len(c.WebhookSecret) < minWebhookSecretLength {
		problems = append(problems, fmt.Errorf("SF_WEBHOOK_SECRET must be at least %d characters", minWebhookSecretLength))
	}
	if len(c.WebhookToken) < minWebhookSecretLength {
		problems = append(problems, fmt.Errorf("SF_WEBHOOK_TOKEN must be at least %d characters when SF_WEBHOOK_SECRET is set", minWebhookSecretLength))
	}
	if allowed, err := parseRanges(c.WebhookAllowedIPs); err != nil {
		problems = append(problems, fmt.Errorf("SF_WEBHOOK_ALLOWED_IPS: %w", err))
	} else if len(allowed) == 0 {
		problems = append(problems, errors.New("SF_WEBHOOK_ALLOWED_IPS must list Salesforce's addresses when SF_WEBHOOK_SECRET is set"))
	}
	return problems
}

func (c Config) corsOrigins() []string { return entries(c.CORSOrigins) }

func isOrigin(origin string) bool {
	if origin == "*" {
		return true
	}
	u, err := url.Parse(origin)
	if err != nil {
		return false
	}
	isWeb := u.Scheme == "https" || u.Scheme == "http"
	return isWeb && u.Host != "" && origin == u.Scheme+"://"+u.Host
}

// entries forgives the spaces and trailing comma of a list setting.
func entries(list []string) []string { return strings.Fields(strings.Join(list, " ")) }
