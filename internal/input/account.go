package input

import (
	"regexp"
	"strings"
	"unicode/utf8"
)

const (
	// maxEmailLength is the length of a Salesforce e-mail field.
	maxEmailLength    = 80
	maxCodeLength     = 40
	minPasswordLength = 8
	maxPasswordLength = 128
)

var (
	errNotAnEmail = Problem{
		"INVALID_EMAIL",
		"Enter an e-mail address like name@example.com.",
		"メールアドレスを正しく入力してください（例：name@example.com）。",
	}
	errOldCarrierEmail = Problem{
		"UNDELIVERABLE_EMAIL",
		"We cannot send mail to an address with two dots in a row, or a dot at the start or just before the @. Use another address.",
		"ドット（.）が連続している、または先頭や@の直前にあるメールアドレスには送信できません。別のアドレスをご利用ください。",
	}
	errPasswordTooShort = Problem{"TOO_SHORT", "Use at least %d characters.", "%d文字以上で入力してください。"}

	emailShape = regexp.MustCompile("^[a-z0-9.!#$%&'*+/=?^_`{|}~-]{1,64}@" +
		`(?:[a-z0-9](?:[a-z0-9-]{0,61}[a-z0-9])?\.)+[a-z][a-z0-9-]*[a-z0-9]$`)
)

// Email reads an e-mail address and gives it in lower case. It refuses the dots that mobile
// carriers once allowed (taro..yamada@, taro.@), since mail servers would drop the mail later.
func Email(typed string) (string, error) {
	address := strings.ToLower(strings.ReplaceAll(fold(typed), "。", "."))
	if _, err := storable(address, maxEmailLength); err != nil {
		return "", err
	}
	if _, err := matching(emailShape, typed, address, errNotAnEmail); err != nil {
		return "", err
	}
	if strings.HasPrefix(address, ".") || strings.Contains(address, "..") || strings.Contains(address, ".@") {
		return "", errOldCarrierEmail
	}
	return address, nil
}

// CustomerNumber reads the number that staff gave an Account, in upper case. Each company has its
// own format, so any character is allowed: whoever puts it in a query must escape it.
func CustomerNumber(typed string) (string, error) { return code(typed) }

// SameCustomerNumber reports whether two spellings, such as "C 1001" and "Ｃ１００１", are one number.
func SameCustomerNumber(first, second string) bool { return foldCode(first) == foldCode(second) }

// PromoCode reads a promo code, in upper case.
func PromoCode(typed string) (string, error) { return code(typed) }

func code(typed string) (string, error) {
	clean := foldCode(typed)
	if clean == "" {
		return "", Required
	}
	return storable(clean, maxCodeLength)
}

// foldCode folds twice, since joining characters and changing their case can leave pairs to compose.
func foldCode(typed string) string { return fold(strings.ToUpper(without(fold(typed), " "))) }

// Password checks a new password's length and returns it untouched.
func Password(typed string) (string, error) {
	switch length := utf8.RuneCountInString(typed); {
	case length == 0:
		return "", Required
	case length < minPasswordLength:
		return "", errPasswordTooShort.With(minPasswordLength)
	case length > maxPasswordLength:
		return "", errTooLong.With(maxPasswordLength)
	default:
		return typed, nil
	}
}
