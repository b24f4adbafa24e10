package attention

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

const (
	// itemsInFull get their detail and link. The rest are only named, and itemsNamed keeps that within a chat message's length.
	itemsInFull = 10
	itemsNamed  = 500
)

// message tells operators of items with one cause. It names orders and Customer Numbers, and holds no other personal data.
type message struct {
	// key is the same when the same message is tried again.
	key     string
	subject string
	text    string
	// accountID is set if all the items are one Account's.
	accountID string
}

// newMessage names some of a group's open items, and counts them all.
func newMessage(named Group, open int, isReminder bool) message {
	first := named[0]
	m := message{accountID: first.AccountID, subject: fmt.Sprintf("Needs attention: %s (%d open)", first.Cause, open)}
	if isReminder {
		m.subject = fmt.Sprintf("Still needs attention: %s (%d open)", first.Cause, open)
	}

	var text strings.Builder
	fmt.Fprintf(&text, "%s\n\nWhat to do: %s\n\n", m.subject, first.Remedy)
	key := sha256.New()
	fmt.Fprint(key, calendar.Today(first.Since.Location()))
	for i, item := range named {
		fmt.Fprint(key, item.ID, item.Since.Unix())
		if item.AccountID != m.accountID {
			m.accountID = ""
		}
		switch {
		case i < itemsInFull:
			writeInFull(&text, item)
		case i < itemsNamed:
			fmt.Fprintf(&text, "- %s\n", oneLine(item.About()))
		case i == itemsNamed:
			fmt.Fprintf(&text, "- and %d more\n", len(named)-itemsNamed)
		}
	}
	text.WriteString("\n`kaitsu attention` lists all that is open, with the vendors' own words.\n")
	if open > 1 && !slices.ContainsFunc(named, func(item Item) bool { return !item.isFailedOrder }) {
		fmt.Fprintf(&text, "`kaitsu orders retry --error-code %s` retries all of these.\n", first.Cause)
	}

	m.text = text.String()
	m.key = fmt.Sprintf("%x", key.Sum(nil)[:16])
	return m
}

func writeInFull(text *strings.Builder, item Item) {
	fmt.Fprintf(text, "- %s, since %s\n", oneLine(item.About()), item.Since.Format("2006-01-02 15:04 MST"))
	if item.Detail != "" {
		fmt.Fprintf(text, "  %s\n", oneLine(upstream.WithoutVendorsWords(item.Detail)))
	}
	if link := cmp.Or(item.WorkflowURL, item.WorkflowID); link != "" {
		fmt.Fprintf(text, "  Workflow: %s\n", link)
	}
}

// oneLine keeps a text that staff typed, such as a product's name, from posing as further lines of the message.
func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }
