package harness

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/attention"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/sandbox/mailsim"
)

// Operators is the address at which a sandbox's operators are told what needs them.
const Operators = "support@kaitsu.example"

// Attention is the list that `kaitsu attention` prints. It is read without the command, which is slow to start at every look.
func (s *Sandbox) Attention() []attention.Item {
	s.t.Helper()
	settings := s.settings()
	store, err := db.OpenToRead(s.t.Context(), db.Config{URL: settings["DATABASE_URL"], MaxConns: 1}, s.Keys())
	require.NoError(s.t, err)
	defer store.Close()
	stuckAfter, err := time.ParseDuration(cmp.Or(settings["KAITSU_STUCK_AFTER"], "15m"))
	require.NoError(s.t, err)
	items, err := attention.List{Store: store, StuckAfter: stuckAfter, Zone: time.UTC}.Items(s.t.Context())
	require.NoError(s.t, err)
	return items
}

// AwaitAlert waits for a mail to operators about a cause, which holds words such as an order's id.
func (s *Sandbox) AwaitAlert(words string, cause ordering.Code) (found mailsim.Message) {
	s.t.Helper()
	Eventually(s.t, func() error {
		messages, err := s.Sim.Mail(s.t.Context(), Operators)
		if err != nil {
			return err
		}
		for _, found = range messages {
			if strings.Contains(found.Subject, " "+string(cause)+" ") && strings.Contains(found.Text, words) {
				return nil
			}
		}
		return fmt.Errorf("operators have had no mail about %s that holds %q", cause, words)
	})
	return found
}

// AwaitClosed waits until the list has no item with the cause that is about words: an order's or a request's id,
// a Customer Number, or "" for any.
func (s *Sandbox) AwaitClosed(words string, cause ordering.Code) {
	s.t.Helper()
	Eventually(s.t, func() error {
		for _, item := range s.Attention() {
			if item.Cause == cause && strings.Contains(item.About()+item.Detail, words) {
				return fmt.Errorf("still on the list: %+v", item)
			}
		}
		return nil
	})
}

// PutRight plays an operator. It waits for the message about a cause, has remedy do what the message
// says, and waits until the item has closed. TestEveryCauseIsPutRightInSomeTest looks for its calls.
func (s *Sandbox) PutRight(words string, cause ordering.Code, remedy func()) {
	s.t.Helper()
	told := s.AwaitAlert(words, cause)
	require.Regexp(s.t, `What to do: \S`, told.Text)
	remedy()
	s.AwaitClosed(words, cause)
}
