package portal

import (
	"context"
	"errors"
	"net/http"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/portal/view"
)

// signupTries bounds the wait for a slow signup. The API holds each try for up to its request wait.
const signupTries = 3

func showSignup(_ context.Context, v *visit) error {
	if v.session.open() {
		return v.redirect(v.next())
	}
	return v.show(v.frame().Signup(v.form()))
}

func signUp(ctx context.Context, v *visit) error {
	form := v.form()
	if !sameAddress(form.Get("email"), form.Get("emailAgain")) {
		form.Mismatch("emailAgain", v.lang)
	}
	if form.Get("password") != form.Get("passwordAgain") {
		form.Mismatch("passwordAgain", v.lang)
	}
	if form.Refused() {
		return v.showWith(http.StatusUnprocessableEntity, v.frame().Signup(form))
	}

	// The password is kept nowhere, so only this request can repeat the signup to get its tokens.
	for range signupTries {
		granted, err := read[apiclient.Session](v.public.Signup(ctx, apiclient.SignupRequest{
			SFNumber: form.Get("sfNumber"), Email: form.Get("email"), Password: form.Get("password"),
			FirstName: form.Get("firstName"), LastName: form.Get("lastName"),
			Company: form.Get("company"), Phone: form.Get("phone"),
		}))
		if _, underWay := errors.AsType[*underWayError](err); underWay {
			continue
		} else if err != nil {
			return v.showRefused(err, form, view.Page.Signup)
		}
		v.session.keep(granted)
		return v.redirectWith(view.SignedUp, v.next())
	}
	return v.redirectWith(view.SignupUnderWay, "/login")
}

// sameAddress overlooks case, full-width letters and stray spaces.
func sameAddress(first, second string) bool {
	fold := func(typed string) string { return strings.TrimSpace(norm.NFKC.String(typed)) }
	return strings.EqualFold(fold(first), fold(second))
}

func showLogin(_ context.Context, v *visit) error {
	if v.session.open() {
		return v.redirect(v.next())
	}
	return v.show(v.frame().Login(v.form()))
}

func logIn(ctx context.Context, v *visit) error {
	form := v.form()
	granted, err := read[apiclient.Session](v.public.Login(ctx, apiclient.LoginRequest{Email: form.Get("email"), Password: form.Get("password")}))
	if err != nil {
		return v.showRefused(err, form, view.Page.Login)
	}
	v.session.keep(granted)
	return v.redirect(v.next())
}

// logOut clears the browser even if the API cannot be told, since the computer may be a shared one.
func logOut(ctx context.Context, v *visit) error {
	if v.session.open() {
		if err := succeeded(v.public.Logout(ctx, apiclient.RefreshRequest{RefreshToken: v.session.refresh})); err != nil {
			v.Logger.WarnContext(ctx, "could not revoke a session", "error", err)
		}
	}
	v.session.forget()
	v.cookies.remove(cartCookies...)
	return v.redirectWith(view.SignedOut, "/login")
}
