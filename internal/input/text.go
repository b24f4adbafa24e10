package input

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// maxNameLength fits Salesforce's name fields.
const maxNameLength = 40

var (
	errTooLong = Problem{"TOO_LONG", "Use at most %d characters.", "%d文字以内で入力してください。"}

	errUnreadable = Problem{
		"UNREADABLE_CHARACTER",
		"This holds a character that cannot be stored. Type it again without pasting.",
		"使用できない文字が含まれています。貼り付けずに、もう一度入力してください。",
	}
	errNotAName    = Problem{"INVALID_NAME", "Enter a name in letters, kanji or kana.", "お名前は漢字・かな・英字で入力してください。"}
	errNotKatakana = Problem{"NOT_KATAKANA", "Enter the reading in katakana, like ヤマダ.", "フリガナはカタカナで入力してください（例：ヤマダ）。"}

	katakanaShape = regexp.MustCompile(`^[ァ-ヺ][ァ-ヺー・ヽヾ ]*$`)
	// NFKC would put a space before a voicing mark that was typed as a character of its own.
	voicingMarks = strings.NewReplacer("゛", "\u3099", "゜", "\u309a")
	// A double hyphen joins the parts of a foreign name, as in ジャン＝ピエール. Carriers take only the dot.
	nameJoiners = strings.NewReplacer("=", "・", "゠", "・", "·", "・", "•", "・", "‧", "・")
	lineBreaks  = strings.NewReplacer("\r\n", "\n", "\r", "\n")
)

// Text reads one line of free text of at most limit characters. Line breaks become spaces, and
// every visible character stays as typed. Blank is allowed, and gives "".
func Text(typed string, limit int) (string, error) {
	return storable(oneLine(visible(typed)), limit)
}

// Paragraphs is Text for notes, which keep their line breaks.
func Paragraphs(typed string, limit int) (string, error) {
	lines := strings.Split(lineBreaks.Replace(visible(typed)), "\n")
	for i, line := range lines {
		lines[i] = oneLine(line)
	}
	return storable(strings.TrimSpace(strings.Join(lines, "\n")), limit)
}

// AddressLine is Text with widths folded and a plain hyphen between numbers: １ー２ becomes 1-2,
// and タワー stays.
func AddressLine(typed string, limit int) (string, error) {
	line := []rune(foldWidth(visible(typed)))
	for i := 1; i < len(line)-1; i++ {
		if isDash(line[i]) && isDigit(line[i-1]) && isDigit(line[i+1]) {
			line[i] = '-'
		}
	}
	return Text(string(line), limit)
}

// PersonName reads a given or a family name. Widths are folded, but kanji stay as typed: a carrier
// tells a variant form from the common one, and Unicode normalisation does not.
func PersonName(typed string) (string, error) {
	name, err := Text(foldWidth(visible(typed)), maxNameLength)
	switch {
	case err != nil:
		return "", err
	case name == "":
		return "", Required
	case !strings.ContainsFunc(name, unicode.IsLetter):
		return "", errNotAName
	default:
		return name, nil
	}
}

// Katakana reads the reading of a name, in hiragana or either width, as full-width katakana.
func Katakana(typed string) (string, error) {
	// Hiragana is shifted first so that marks with no hiragana form, as in ヷ, still compose.
	reading := toKatakana(norm.NFKC.String(toKatakana(voicingMarks.Replace(visible(typed)))))
	reading = strings.Map(func(r rune) rune {
		if isDash(r) {
			return 'ー'
		}
		return r
	}, nameJoiners.Replace(oneLine(reading)))
	if _, err := matching(katakanaShape, typed, reading, errNotKatakana); err != nil {
		return "", err
	}
	return storable(reading, maxNameLength)
}

// storable refuses what a vendor would reject or cut. Length is in UTF-16 units, the strictest count.
func storable(text string, limit int) (string, error) {
	length := 0
	for _, r := range text {
		if r == utf8.RuneError || unicode.IsControl(r) && r != '\n' {
			return "", errUnreadable
		}
		length += utf16.RuneLen(r)
	}
	if length > limit {
		return "", errTooLong.With(limit)
	}
	return text, nil
}
