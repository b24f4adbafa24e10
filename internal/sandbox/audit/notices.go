package audit

import (
	"cmp"
	"context"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
)

// Notice is something that reached a person: a mail to the operators, or a Case.
type Notice struct {
	At time.Time
	// Cause is that of a message about the attention list, and empty for any other Case.
	Cause string
	Text  string
}

// Names reports whether the notice mentions an order, a request or a customer.
func (n Notice) Names(id string) bool { return id != "" && strings.Contains(n.Text, id) }

var attentionSubject = regexp.MustCompile(`[Nn]eeds attention: ([A-Z_]+)`)

func causeIn(subject string) string {
	match := attentionSubject.FindStringSubmatch(subject)
	if match == nil {
		return ""
	}
	return match[1]
}

// ReadNotices reads the operators' mailbox and Salesforce's Cases, and returns them oldest first.
func ReadNotices(ctx context.Context, driver *drive.Driver) ([]Notice, error) {
	mails, err := driver.Sim.Mail(ctx, cmp.Or(driver.Env["KAITSU_MAIL_OPERATORS"], driver.Env["KAITSU_MAIL_SUPPORT_CC"]))
	if err != nil {
		return nil, err
	}
	cases, err := driver.Salesforce.Cases(ctx, "")
	if err != nil {
		return nil, err
	}

	var notices []Notice
	for _, mail := range mails {
		if cause := causeIn(mail.Subject); cause != "" {
			notices = append(notices, Notice{At: mail.At, Cause: cause, Text: mail.Text})
		}
	}
	for _, opened := range cases {
		at, err := openingOf(opened)
		if err != nil {
			return nil, err
		}
		notices = append(notices, Notice{At: at, Cause: causeIn(opened.Subject), Text: opened.Subject + "\n" + opened.Description})
	}
	slices.SortStableFunc(notices, func(a, b Notice) int { return a.At.Compare(b.At) })
	return notices, nil
}

// openingOf rounds up, since Salesforce drops the part of a second, and a Case must not seem older than its cause.
func openingOf(c drive.Case) (time.Time, error) {
	created, err := time.Parse("2006-01-02T15:04:05.000-0700", c.CreatedDate)
	return created.Add(time.Second), err
}
