package whmcs

import (
	"regexp"
	"strings"
)

// WHMCS has one second address line, and it is printed on invoices. Building and room go at its
// end in a form that both people and splitAddress2 can read: "c/o Sato [Sakura Tower #301]".
var (
	address2Form  = regexp.MustCompile(`(?s)^(.*?) ?\[((?:\\.|[^\\\[#])*?)(?: ?#((?:\\.|[^\\\[#])*))?\]$`)
	markEscaper   = strings.NewReplacer(`\`, `\\`, `[`, `\[`, `#`, `\#`)
	markUnescaper = strings.NewReplacer(`\\`, `\`, `\[`, `[`, `\#`, `#`)
)

func joinAddress2(line2, building, room string) string {
	if building == "" && room == "" && !address2Form.MatchString(line2) {
		return line2
	}
	premises := markEscaper.Replace(building)
	if room != "" {
		premises = strings.TrimSpace(premises + " #" + markEscaper.Replace(room))
	}
	return strings.TrimSpace(line2 + " [" + premises + "]")
}

// splitAddress2 takes a line in any other form, such as one that staff typed, as line 2 alone.
func splitAddress2(address2 string) (line2, building, room string) {
	parts := address2Form.FindStringSubmatch(address2)
	if parts == nil {
		return address2, "", ""
	}
	return parts[1], markUnescaper.Replace(parts[2]), markUnescaper.Replace(parts[3])
}
