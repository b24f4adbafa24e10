package doctor

import (
	"context"
	"errors"

	"github.com/kaitsu/kaitsu/internal/mail"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

const mailCheck = "mail"

func (e examination) mail(ctx context.Context) Check {
	if len(e.cfg.Mail.Validate()) > 0 {
		return Check{Name: mailCheck, Status: Skipped, Note: needsSettings}
	}
	brand := mail.Brand{Name: e.cfg.Service.BrandName, PortalURL: e.cfg.Service.PublicURL}
	mailer, err := mail.New(e.cfg.Mail, brand, e.caller(upstream.Mail))
	if err != nil {
		return fail(mailCheck, err, "Mend the file, or unset the setting: see docs/mail.md.")
	}
	if err := mailer.Check(ctx); err != nil {
		return failedMailLogin(err)
	}
	if e.options.MailTo == "" {
		return verdict(mailCheck, "logged in and sent nothing; --mail-to also proves the sender")
	}
	if err := mailer.SendTest(ctx, e.options.MailTo); err != nil {
		return failedTestMail(err)
	}
	return verdict(mailCheck, "sent a test mail to "+e.options.MailTo+": check that it arrives")
}

func failedMailLogin(err error) Check {
	if vendorErr, ok := errors.AsType[*upstream.Error](err); ok && vendorErr.Op == "smtp" {
		return failCall(mailCheck, err, "SMTP_HOST, SMTP_PORT and SMTP_TLS",
			"Check SMTP_USERNAME and SMTP_PASSWORD, SMTP_TLS and SMTP_CA_FILE, and SMTP_HELO_NAME. Microsoft 365 must have SMTP AUTH turned on for the mailbox.")
	}
	return failCall(mailCheck, err, "SENDGRID_URL", "Check that SENDGRID_API_KEY is current and has the Mail Send permission.")
}

func failedTestMail(err error) Check {
	if upstream.KindOf(err) == upstream.Refused {
		return fail(mailCheck, err, "Give --mail-to an address that exists.")
	}
	return failCall(mailCheck, err, "the mail settings",
		"Verify KAITSU_MAIL_FROM at the provider, or let the login send as that address and to outside ones. If the greeting is refused, set SMTP_HELO_NAME.")
}
