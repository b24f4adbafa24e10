package input

import (
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Reference cleans an order number or a request id as a customer quotes it: "No. ００１２３" gives "00123".
func Reference(typed string) string {
	reference := strings.TrimSpace(norm.NFKC.String(typed))
	for _, label := range []string{"No.", "#"} {
		reference = strings.TrimSpace(strings.TrimPrefix(reference, label))
	}
	return reference
}
