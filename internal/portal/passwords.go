package portal

import (
	"context"
	"net/http"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/portal/view"
)

func showForgotPassword(_ context.Context, v *visit) error {
	return v.show(v.frame().ForgotPassword(v.form()))
}

func askForReset(ctx context.Context, v *visit) error {
	form := v.form()
	if err := succeeded(v.public.ForgotPassword(ctx, apiclient.ForgotPasswordRequest{Email: form.Get("email")})); err != nil {
		return v.showRefused(err, form, view.Page.ForgotPassword)
	}
	return v.redirectWith(view.ResetMailed, "/login")
}

func showResetPassword(_ context.Context, v *visit) error {
	if v.r.URL.Query().Get("token") == "" {
		return v.redirect("/forgot-password")
	}
	return v.show(v.frame().ResetPassword(v.form()))
}

func resetPassword(ctx context.Context, v *visit) error {
	form := v.form()
	if form.Get("password") != form.Get("passwordAgain") {
		form.Mismatch("passwordAgain", v.lang)
		return v.showWith(http.StatusUnprocessableEntity, v.frame().ResetPassword(form))
	}
	reset := apiclient.ResetPasswordRequest{Token: v.r.URL.Query().Get("token"), Password: form.Get("password")}
	if err := succeeded(v.public.ResetPassword(ctx, reset)); err != nil {
		return v.showRefused(err, form, view.Page.ResetPassword)
	}
	v.session.forget()
	return v.redirectWith(view.PasswordChanged, "/login")
}

func showChangePassword(_ context.Context, v *visit) error {
	return v.show(v.frame().ChangePassword(v.form()))
}

func changePassword(ctx context.Context, v *visit) error {
	form := v.form()
	if form.Get("newPassword") != form.Get("passwordAgain") {
		form.Mismatch("passwordAgain", v.lang)
		return v.showWith(http.StatusUnprocessableEntity, v.frame().ChangePassword(form))
	}
	granted, err := read[apiclient.Session](v.api.ChangePassword(ctx, apiclient.ChangePasswordRequest{
		CurrentPassword: form.Get("currentPassword"), NewPassword: form.Get("newPassword"),
	}))
	if err != nil {
		return v.showRefused(err, form, view.Page.ChangePassword)
	}
	v.session.keep(granted)
	return v.redirectWith(view.PasswordChanged, "/account")
}
