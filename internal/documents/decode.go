package documents

import (
	"errors"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

var (
	errEmpty = errors.New("is empty")
	// Guessing the encoding could garble a contract without anyone noticing, so it is refused.
	errNotUTF8 = errors.New("is not UTF-8. It may be Shift_JIS, which Windows calls ANSI: save it again as UTF-8")
)

var (
	trailingSpace = regexp.MustCompile(`(?m)[ \t　]+$`)
	// A Japanese keyboard types a full-width space after "#", "-" or "1.", which Markdown does not take for one.
	wideSpaceAfterMark = regexp.MustCompile(`(?m)^(#+|[-*>]|\d+\.)　`)
)

// decode gives the same text whichever editor saved the file: with or without a byte order mark,
// with any line ends, and with any spaces that cannot be seen.
func decode(content []byte) (string, error) {
	decoded, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), content)
	if err != nil {
		return "", errNotUTF8
	}
	text := string(decoded)
	// NUL is the sign of UTF-16 with no mark, ESC of ISO-2022-JP, and U+FFFD of a failed conversion.
	if !utf8.ValidString(text) || strings.ContainsAny(text, "\x00\x1b\ufffd") {
		return "", errNotUTF8
	}
	text = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "", "\u00a0", " ").Replace(text)
	text = trailingSpace.ReplaceAllString(text, "")
	text = wideSpaceAfterMark.ReplaceAllString(text, "$1 ")
	if strings.TrimSpace(text) == "" {
		return "", errEmpty
	}
	return strings.Trim(text, "\n") + "\n", nil
}
