package mail

// The mails that protect a login. They go to the login's own address, never to the one for notices,
// which whoever has entered WHMCS can change.
const (
	PasswordChanged  Kind = "password-changed"
	PasswordWasReset Kind = "password-was-reset"
	ConfirmEmail     Kind = "confirm-email"
	EmailChanged     Kind = "email-changed"
	MoveCode         Kind = "move-code"
	NumberMoving     Kind = "number-moving"
)

// holdsSecret reports whether anyone who reads the mail could take over the account or the number.
func (k Kind) holdsSecret() bool { return k == PasswordReset || k == ConfirmEmail || k == MoveCode }

// warnsOfTheft reports whether the mail's button is for an owner who did not do what it reports.
func (k Kind) warnsOfTheft() bool {
	return k == PasswordChanged || k == PasswordWasReset || k == MoveCode || k == NumberMoving
}
