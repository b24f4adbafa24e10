package portal

import (
	"context"
	"net/url"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/portal/view"
)

func showProfile(ctx context.Context, v *visit) error {
	profile, err := read[apiclient.Profile](v.api.GetMe(ctx))
	if err != nil {
		return err
	}
	form := view.NewForm(url.Values{
		"firstName": {profile.FirstName}, "lastName": {profile.LastName},
		"company": {profile.Company}, "phone": {profile.Phone}, "language": {profile.Language},
	})
	return v.show(v.frame().Profile(form))
}

func saveProfile(ctx context.Context, v *visit) error {
	form := v.form()
	err := succeeded(v.api.UpdateMe(ctx, apiclient.ProfileRequest{
		FirstName: new(form.Get("firstName")), LastName: new(form.Get("lastName")),
		Company: new(form.Get("company")), Phone: new(form.Get("phone")), Language: new(form.Get("language")),
	}))
	if err != nil {
		return v.showRefused(err, form, view.Page.Profile)
	}
	return v.redirectWith(view.ProfileSaved, "/account")
}

func showChangeEmail(_ context.Context, v *visit) error {
	return v.show(v.frame().ChangeEmail(v.form()))
}

func askToChangeEmail(ctx context.Context, v *visit) error {
	form := v.form()
	err := succeeded(v.api.ChangeEmail(ctx, apiclient.ChangeEmailRequest{Email: form.Get("email"), Password: form.Get("password")}))
	if err != nil {
		return v.showRefused(err, form, view.Page.ChangeEmail)
	}
	return v.redirectWith(view.EmailLinkMailed, "/account")
}

// showConfirmEmail only shows a button, since mail scanners open every link that they see.
func showConfirmEmail(_ context.Context, v *visit) error {
	if v.r.URL.Query().Get("token") == "" {
		return v.redirect("/account/email")
	}
	return v.show(v.frame().ConfirmEmail(v.form()))
}

func confirmEmail(ctx context.Context, v *visit) error {
	err := succeeded(v.public.ConfirmEmail(ctx, apiclient.ConfirmEmailRequest{Token: v.r.URL.Query().Get("token")}))
	if err != nil {
		return v.showRefused(err, v.form(), view.Page.ConfirmEmail)
	}
	if v.session.open() {
		return v.redirectWith(view.EmailChanged, "/account")
	}
	return v.redirectWith(view.EmailChanged, "/login")
}
