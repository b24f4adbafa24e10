package attention

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/dbtest"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

func TestWhatIsDueToBeSent(t *testing.T) {
	t.Parallel()
	now := time.Now()
	first := Item{ID: "first"}
	second := Item{ID: "second"}
	for name, test := range map[string]struct {
		sent       sentTimes
		want       Group
		isReminder bool
	}{
		"both are new":                     {want: Group{first, second}},
		"a new one waits for others":       {sent: sentTimes{"first": now.Add(-gatherFor / 2)}},
		"and then goes by itself":          {sent: sentTimes{"first": now.Add(-gatherFor)}, want: Group{second}},
		"both were sent today":             {sent: sentTimes{"first": now.Add(-23 * time.Hour), "second": now.Add(-time.Hour)}},
		"a day on, one message names both": {sent: sentTimes{"first": now.Add(-24 * time.Hour), "second": now.Add(-time.Hour)}, want: Group{first, second}, isReminder: true},
	} {
		due, isReminder := Group{first, second}.due(test.sent, now)
		assert.Equal(t, test.want, due, name)
		assert.Equal(t, test.isReminder, isReminder, name)
	}
}

func TestAMessageHoldsNoVendorsWordsAndNoMarkup(t *testing.T) {
	t.Parallel()
	refusal := &upstream.Error{System: upstream.WHMCS, Op: "AddOrder", Kind: upstream.Refused, Code: "error", Text: "hanako@example.com (sic): no"}
	item := Item{Cause: ordering.CodeBillingRejected, Detail: "<!channel>\n[x](y) @all: " + refusal.Detail(), CaseText: "hanako@example.com"}

	text := chatMarkup.Replace(newMessage(Group{item}, 1, false).text)

	assert.Contains(t, text, "whmcs AddOrder: refused (error)\n")
	for _, unwanted := range []string{"hanako", "<!", "](", "@all", "\n["} {
		assert.NotContains(t, text, unwanted)
	}
}

func TestOnlyFailedOrdersAreSaidToNeedARetry(t *testing.T) {
	t.Parallel()
	failed := stuckOrder(db.Order{ID: "801A", OrderView: db.OrderView{Status: ordering.StatusFailed, ErrorCode: ordering.CodePriceMismatch}})
	assert.Contains(t, newMessage(Group{failed}, 2, false).text, "`kaitsu orders retry --error-code PRICE_MISMATCH` retries all of these.")

	refusedMail := Item{SFOrderID: "801B", Cause: ordering.CodeMailRejected}
	assert.NotContains(t, newMessage(Group{refusedMail}, 2, false).text, "retries all")
}

func TestAMessageThatFailsHoldsUpNoOtherCause(t *testing.T) {
	t.Parallel()
	groups := []Group{{{ID: "a", Cause: "A"}}, {{ID: "b", Cause: "B"}}, {{ID: "c", Cause: "C"}}}
	tried := func(fails func(subject string) bool) (count int, recorded []db.Alert) {
		p := &pusher{store: dbtest.New(t)}
		c := &channel{name: "mail", send: func(_ context.Context, m message) error {
			count++
			if fails(m.subject) {
				return assert.AnError
			}
			return nil
		}}
		require.ErrorIs(t, p.pushOver(t.Context(), c, groups, sentTimes{}), assert.AnError)
		recorded, err := p.store.Alerts(t.Context())
		require.NoError(t, err)
		return count, recorded
	}

	_, recorded := tried(func(subject string) bool { return strings.Contains(subject, ": A ") })
	assert.Len(t, recorded, 2)

	count, recorded := tried(func(string) bool { return true })
	assert.Equal(t, failuresToDown, count, "a channel that is down is not tried for every cause")
	assert.Empty(t, recorded)
}
