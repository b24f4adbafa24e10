// Package config reads Kaitsu's settings from the environment. docs/settings.md lists them.
package config

import (
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"slices"
	"time"

	"go.temporal.io/sdk/client"

	"github.com/kaitsu/kaitsu/api"
	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/brand"
	"github.com/kaitsu/kaitsu/internal/documents"
	"github.com/kaitsu/kaitsu/internal/freebit"
	"github.com/kaitsu/kaitsu/internal/mail"
	"github.com/kaitsu/kaitsu/internal/policy"
	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/internal/sealing"
	"github.com/kaitsu/kaitsu/internal/telemetry"
	"github.com/kaitsu/kaitsu/internal/upstream"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

// Config is every setting. Each package declares and validates its own.
type Config struct {
	Service    Service
	Branding   brand.Config
	Database   db.Config
	API        api.Config
	Waits      policy.Waits
	Business   policy.Business
	Caps       Caps
	Salesforce salesforce.Config
	WHMCS      whmcs.Config
	Freebit    freebit.Config
	Mail       mail.Config
	Telemetry  telemetry.Config

	// Temporal comes from Temporal's own TEMPORAL_* settings.
	Temporal client.Options `env:"-"`
	// Keys is Service.EncryptionKeys, parsed.
	Keys *sealing.Keyring `env:"-"`
	// Brand is Branding, checked and with its logo read.
	Brand brand.Brand `env:"-"`
	// Documents are those in Service.DocumentsFolder, if it is set.
	Documents documents.Edition `env:"-"`
	// Unknown settings are no error of Load's: one that a newer version reads must not stop a rollback.
	Unknown []UnknownSetting `env:"-"`
}

// Service is the settings of the process itself.
type Service struct {
	Addr      string `env:"KAITSU_ADDR" envDefault:":8080"`
	PublicURL string `env:"KAITSU_PUBLIC_URL"`
	Portal    bool   `env:"KAITSU_PORTAL" envDefault:"true"`
	BrandName string `env:"KAITSU_BRAND_NAME" envDefault:"Kaitsu"`
	// DocumentsFolder holds the operator's terms and other legal documents.
	DocumentsFolder string `env:"KAITSU_DOCUMENTS"`

	// ShutdownDelay is how long the API goes on serving after it has reported itself unready.
	ShutdownDelay time.Duration `env:"KAITSU_SHUTDOWN_DELAY" envDefault:"5s"`

	OpsAddr string `env:"KAITSU_OPS_ADDR" envDefault:"127.0.0.1:9090"`
	// OpsToken turns on the codec endpoint and the profiler.
	OpsToken string `env:"KAITSU_OPS_TOKEN" secret:"true"`
	// TemporalUIURL is the origin that may call the codec endpoint from a browser.
	TemporalUIURL string `env:"KAITSU_TEMPORAL_UI_URL"`

	// AlertWebhookURL is a secret because chat tools put their token in it.
	AlertWebhookURL string `env:"KAITSU_ALERT_WEBHOOK_URL" secret:"true"`

	TaskQueue      string `env:"KAITSU_TASK_QUEUE" envDefault:"kaitsu"`
	EncryptionKeys string `env:"KAITSU_ENCRYPTION_KEYS" secret:"true"`

	LogLevel  slog.Level `env:"KAITSU_LOG_LEVEL" envDefault:"info"`
	LogFormat string     `env:"KAITSU_LOG_FORMAT" envDefault:"json"`
}

const minOpsTokenLength = 16

func (s Service) validate() []error {
	var problems []error
	for _, address := range [][2]string{{"KAITSU_ADDR", s.Addr}, {"KAITSU_OPS_ADDR", s.OpsAddr}} {
		if _, _, err := net.SplitHostPort(address[1]); err != nil {
			problems = append(problems, fmt.Errorf("%s must be HOST:PORT or :PORT", address[0]))
		}
	}
	if err := upstream.CheckURL("KAITSU_PUBLIC_URL", s.PublicURL); err != nil {
		problems = append(problems, err)
	}
	if u, err := url.Parse(s.TemporalUIURL); s.TemporalUIURL != "" && (err != nil || u.Host == "") {
		problems = append(problems, errors.New("KAITSU_TEMPORAL_UI_URL must be a URL, such as https://temporal.example.com"))
	}
	if s.AlertWebhookURL != "" && !upstream.IsPrivateInTransit(s.AlertWebhookURL) {
		problems = append(problems, errors.New("KAITSU_ALERT_WEBHOOK_URL must be an HTTPS URL, unless it is on loopback"))
	}
	if s.OpsToken != "" && len(s.OpsToken) < minOpsTokenLength {
		problems = append(problems, fmt.Errorf("KAITSU_OPS_TOKEN must have at least %d characters", minOpsTokenLength))
	}
	if s.ShutdownDelay < 0 {
		problems = append(problems, errors.New("KAITSU_SHUTDOWN_DELAY must not be negative"))
	}
	if s.LogFormat != "json" && s.LogFormat != "text" {
		problems = append(problems, errors.New("KAITSU_LOG_FORMAT must be json or text"))
	}
	return problems
}

// Caps are the most calls a second to each vendor, across all processes. 0 is no cap.
type Caps struct {
	Salesforce uint `env:"SF_CALL_CAP" envDefault:"25"`
	WHMCS      uint `env:"WHMCS_CALL_CAP" envDefault:"20"`
	Freebit    uint `env:"FREEBIT_CALL_CAP" envDefault:"10"`
	Mail       uint `env:"KAITSU_MAIL_CALL_CAP" envDefault:"10"`
}

func (c Config) validate() []error {
	return slices.Concat(
		c.Service.validate(), c.Database.Validate(), c.API.Validate(), c.Waits.Validate(), c.Business.Validate(),
		c.Salesforce.Validate(), c.WHMCS.Validate(), c.Freebit.Validate(), c.Mail.Validate(), c.Telemetry.Validate(),
	)
}
