package mailsim

import (
	"net/mail"
	"regexp"
)

var asciiMailbox = regexp.MustCompile(`^[ -~]{1,64}@([A-Za-z0-9]([A-Za-z0-9-]*[A-Za-z0-9])?\.)+[A-Za-z][A-Za-z0-9-]+$`)

// mailbox reads an address as it is written on the wire, and gives it without quotes. A local part
// with doubled dots, as old carrier addresses have, passes only if it was quoted.
func mailbox(written string) (address string, valid bool) {
	parsed, err := mail.ParseAddress("<" + written + ">")
	if err != nil {
		return "", false
	}
	return parsed.Address, asciiMailbox.MatchString(parsed.Address)
}
