package doctor

import (
	"context"
	"errors"

	"github.com/kaitsu/kaitsu/internal/freebit"
	"github.com/kaitsu/kaitsu/internal/mail"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

func (e examination) freebit(ctx context.Context) Check {
	const name = "Freebit login"
	cfg := e.cfg.Freebit
	if len(cfg.Validate()) > 0 {
		return Check{Name: name, Status: Skipped, Note: needsSettings}
	}
	if err := freebit.New(cfg, e.caller(upstream.Freebit)).Login(ctx); err != nil {
		return failCall(name, err, "FREEBIT_URL",
			"Check FREEBIT_OEM_ID, FREEBIT_OEM_KEY and FREEBIT_PATH_AUTH, and that Freebit allows this host's address.")
	}
	return verdict(name, cfg.URL)
}

func (e examination) mail(ctx context.Context) Check {
	const name = "mail"
	if len(e.cfg.Mail.Validate()) > 0 {
		return Check{Name: name, Status: Skipped, Note: needsSettings}
	}
	brand := mail.Brand{Name: e.cfg.Service.BrandName, PortalURL: e.cfg.Service.PublicURL}
	mailer, err := mail.New(e.cfg.Mail, brand, e.caller(upstream.Mail))
	if err != nil {
		return fail(name, err, "Mend the file, or unset the setting: see docs/mail.md.")
	}
	err = mailer.Check(ctx)
	if err == nil {
		return verdict(name, "logged in and sent nothing")
	}
	if vendorErr, ok := errors.AsType[*upstream.Error](err); ok && vendorErr.Op == "smtp" {
		return failCall(name, err, "SMTP_HOST, SMTP_PORT and SMTP_TLS", "Check SMTP_USERNAME and SMTP_PASSWORD, and SMTP_TLS and SMTP_CA_FILE.")
	}
	return failCall(name, err, "SENDGRID_URL", "Check that SENDGRID_API_KEY is current and has the Mail Send permission.")
}
