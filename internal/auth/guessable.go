package auth

import (
	"strings"
	"unicode"

	"github.com/ccojocar/zxcvbn-go"
	"golang.org/x/text/unicode/norm"

	"github.com/kaitsu/kaitsu/internal/input"
)

const (
	// minEntropy, in bits, refuses what is among a guesser's first 16,000 or so tries, such as
	// "password1". It is not a measure of strength: a few ordinary words pass.
	minEntropy = 14
	// maxEstimatedLength bounds the estimate's work. No common password is longer.
	maxEstimatedLength = 32
)

var (
	errCommonPassword = input.Problem{
		Code:     "COMMON_PASSWORD",
		English:  "This password is too common. Choose another: a few unrelated words work well.",
		Japanese: "よく使われているパスワードのため、設定できません。関連のない単語をいくつか組み合わせるなど、別のものをお選びください。",
	}
	errOwnAddress = input.Problem{
		Code:     "PASSWORD_IS_ADDRESS",
		English:  "Do not use your e-mail address as your password.",
		Japanese: "メールアドレスと同じパスワードは設定できません。",
	}
)

// CheckNotGuessable returns an input.Problem for a new password that a guesser would try first:
// one of the commonest, or the user's own address.
func CheckNotGuessable(password, email string) error {
	plain := strings.ToLower(strings.TrimSpace(norm.NFKC.String(password)))
	mailbox, _, _ := strings.Cut(email, "@")
	if plain == email || plain == mailbox {
		return errOwnAddress
	}
	if isCommon(plain) {
		return errCommonPassword
	}
	return nil
}

func isCommon(password string) bool {
	if repeatsAFewCharacters(password) {
		return true
	}
	// The library's lists are in ASCII, and it cuts other text in the middle of a character.
	if len(password) > maxEstimatedLength || strings.ContainsFunc(password, func(r rune) bool { return r > unicode.MaxASCII }) {
		return false
	}
	estimate := zxcvbn.PasswordStrength(password, nil)
	return estimate.Entropy < minEntropy
}

// repeatsAFewCharacters finds "ああああああああ" and "abcabcabc", which the library does not.
func repeatsAFewCharacters(password string) bool {
	const longestUnit = 4
	characters := []rune(password)
	for length := 1; length <= min(longestUnit, len(characters)); length++ {
		if strings.ReplaceAll(password, string(characters[:length]), "") == "" {
			return true
		}
	}
	return false
}
