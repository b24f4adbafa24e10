package salesforce

import (
	"strings"
	"unicode/utf16"

	"github.com/kaitsu/kaitsu/internal/ordering"
)

const (
	// remedyLead parts the remedy from the detail. The Order card splits the message at its last one.
	remedyLead = " Fix: "
	// minDetailLength is what a long remedy must leave of the field for the detail.
	minDetailLength = 80
)

// ErrorMessage is what staff read on a failed Order: the detail, then the code's remedy, as in
// "No card is assigned. Fix: Type the product number…". A long detail is cut so that both fit the field.
func ErrorMessage(code ordering.Code, detail string) string {
	if code.Remedy() == "" {
		return detail
	}
	remedy := shorten(remedyLead+code.Remedy(), textLength-minDetailLength)
	// Salesforce trims text, and a Text field holds one line.
	detail = strings.Join(strings.Fields(detail), " ")
	return strings.TrimSpace(shorten(detail, textLength-lengthOf(remedy)) + remedy)
}

// shorten is cut, with an ellipsis to show that there was more.
func shorten(text string, length int) string {
	if lengthOf(text) <= length {
		return text
	}
	return cut(text, length-1) + "…"
}

func lengthOf(text string) int { return len(utf16.Encode([]rune(text))) }
