package input

import (
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// widthVariants matches full-width ASCII and half-width katakana.
var widthVariants = regexp.MustCompile(`[\x{FF01}-\x{FF9F}]+`)

// Blank reports whether typed shows nothing.
func Blank(typed string) bool { return strings.TrimSpace(visible(typed)) == "" }

// Key reduces a code or the name of a choice to a form for comparing, in which width, case,
// spaces, dashes and underscores do not count.
func Key(typed string) string { return strings.ToLower(without(fold(typed), " -_")) }

// SKU reduces a SKU to a form for comparing. Unlike Key it keeps hyphens: A-1-10 is not A-11-0.
func SKU(typed string) string { return strings.ToUpper(fold(typed)) }

// visible drops what pasting brings along unseen: zero-width characters, direction marks, a BOM.
func visible(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Cf, r) {
			return -1
		}
		return r
	}, s)
}

// oneLine trims s and turns each run of spaces and line breaks into one space.
func oneLine(s string) string { return strings.Join(strings.Fields(s), " ") }

// fold is the first step for codes and numbers: plain characters, plain hyphens, single spaces.
// It is not for names, since NFKC rewrites some of their kanji.
func fold(s string) string {
	return oneLine(strings.Map(func(r rune) rune {
		if isDash(r) {
			return '-'
		}
		return r
	}, norm.NFKC.String(visible(s))))
}

// foldWidth gives letters and kana their usual width and leaves kanji alone.
func foldWidth(s string) string { return widthVariants.ReplaceAllStringFunc(s, norm.NFKC.String) }

// isDash includes the long-vowel mark, which is what the hyphen key gives in a Japanese IME.
func isDash(r rune) bool {
	return unicode.Is(unicode.Dash, r) && r != '〜' || strings.ContainsRune("ーｰ─━⁃", r)
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

// without drops every one of chars from s.
func without(s, chars string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune(chars, r) {
			return -1
		}
		return r
	}, s)
}

func toKatakana(s string) string {
	return strings.Map(func(r rune) rune {
		if 'ぁ' <= r && r <= 'ゖ' || r == 'ゝ' || r == 'ゞ' {
			return r + 'ァ' - 'ぁ'
		}
		return r
	}, s)
}

// matching returns clean if it has the shape, and otherwise says why not.
func matching(shape *regexp.Regexp, typed, clean string, problem Problem) (string, error) {
	switch {
	case Blank(typed):
		return "", Required
	case !shape.MatchString(clean):
		return "", problem
	default:
		return clean, nil
	}
}
