package chaos

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/kaitsu/kaitsu/internal/sandbox/audit"
	"github.com/kaitsu/kaitsu/internal/wait"
)

const (
	// mailboxPause is the time between an operator's looks at their mail.
	mailboxPause = 4 * time.Second
	// checkBackAfter is when they follow a remedy again, if its item has stayed open unchanged.
	checkBackAfter = 45 * time.Second
	remediesAtOnce = 4
	// One in mistypeOdds of the numbers that they type has a wrong digit.
	mistypeOdds = 4
)

// item is a row of kaitsu attention.
type item struct {
	ID             string    `json:"id"`
	Cause          string    `json:"cause"`
	OrderID        string    `json:"sfOrderId"`
	RequestID      string    `json:"requestId"`
	CustomerNumber string    `json:"customerNumber"`
	Since          time.Time `json:"since"`
	Detail         string    `json:"detail"`
}

var markedOrder = regexp.MustCompile(`mark for Order (\w+)`)

func (i item) isFinding() bool { return strings.HasPrefix(i.ID, "audit/") }

// isIn reports whether a message is about the item.
func (i item) isIn(notice audit.Notice) bool {
	if notice.Cause != i.Cause {
		return false
	}
	if i.OrderID == "" && i.RequestID == "" {
		return i.CustomerNumber == "" || notice.Names(i.CustomerNumber)
	}
	return notice.Names(i.OrderID) || notice.Names(i.RequestID)
}

// handling is the last time that a remedy was followed for an item, and what the item then said.
type handling struct {
	at     time.Time
	detail string
}

// operator does nothing until a message comes. They then follow its remedy for the items that it names.
type operator struct {
	*rig
	orders *orderBook
	log    *slog.Logger

	// working is held for each round, and by whoever restores the database.
	working sync.Mutex
	// matching is held while a WHMCS order is matched to an Order.
	matching sync.Mutex
	// noticesRead is how many notices there were when nothing was left to do.
	noticesRead int

	mu      sync.Mutex
	dice    *rand.Rand
	handled map[string]handling
	work    OperatorWork
	// unexpected are the items that nothing staged by the campaign explains, by order or request.
	unexpected map[string]audit.Entry
}

// OperatorWork counts what operators did.
type OperatorWork struct {
	// Remedies counts the items that were put right, by cause.
	Remedies map[string]int `json:"remedies"`
	Mistypes int            `json:"mistypes"`

	capturesInDoubt int
}

func (r *rig) newOperator(dice *rand.Rand) *operator {
	return &operator{
		rig: r, dice: dice, orders: &orderBook{notes: map[string]orderNote{}}, log: slog.New(slog.NewTextHandler(r.operatorLog, nil)),
		handled: map[string]handling{}, unexpected: map[string]audit.Entry{}, work: OperatorWork{Remedies: map[string]int{}},
	}
}

// watch reads the mail again and again, until the function that it returns is called.
func (o *operator) watch(ctx context.Context) (stop func()) {
	return every(ctx, mailboxPause, func(ctx context.Context) {
		// A command fails while the database or Temporal is down, and the next round repeats it.
		if err := o.round(ctx); err != nil {
			o.log.WarnContext(ctx, "cannot read the list", "error", err)
		}
	})
}

func (o *operator) round(ctx context.Context) error {
	o.working.Lock()
	defer o.working.Unlock()
	notices, err := audit.ReadNotices(ctx, o.Driver)
	if err != nil {
		return err
	}
	notices = slices.DeleteFunc(notices, func(notice audit.Notice) bool { return notice.Cause == "" })
	if len(notices) == o.noticesRead {
		return nil
	}
	var open struct{ Items []item }
	if err := o.read(ctx, &open, "attention"); err != nil {
		return err
	}

	open.Items = slices.DeleteFunc(open.Items, func(i item) bool { return slices.Contains(endsByItself, i.Cause) })
	if len(open.Items) == 0 {
		o.noticesRead = len(notices)
	}
	var following errgroup.Group
	following.SetLimit(remediesAtOnce)
	for _, i := range open.Items {
		if named := markedOrder.FindStringSubmatch(i.Detail); named != nil {
			// Kaitsu may have no record of it.
			i.OrderID = named[1]
		}
		if message, due := o.messageToActOn(i, notices); due {
			following.Go(func() error {
				o.follow(ctx, i, message)
				return nil
			})
		}
	}
	return following.Wait()
}

// messageToActOn returns the latest message about an item, and whether it calls for work now.
func (o *operator) messageToActOn(i item, notices []audit.Notice) (audit.Notice, bool) {
	var latest audit.Notice
	for _, notice := range notices {
		if i.isIn(notice) {
			latest = notice
		}
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	last, wasHandled := o.handled[i.ID]
	switch {
	case !wasHandled:
		return latest, latest.At.After(i.Since)
	case last.detail != i.Detail:
		return latest, latest.At.After(last.at)
	}
	// A finding stays open until the next audit, however well it was mended.
	return latest, !i.isFinding() && time.Since(last.at) > checkBackAfter
}

func (o *operator) follow(ctx context.Context, i item, message audit.Notice) {
	began := time.Now()
	remedy, known := remedies[i.Cause]
	var err error
	switch {
	case !known:
		err = errors.New("operators know no remedy")
	case !strings.Contains(message.Text, remedy.says):
		err = fmt.Errorf("the message does not say %q", remedy.says)
	default:
		err = remedy.follow(o, ctx, i)
	}
	o.log.InfoContext(ctx, "followed a remedy", "cause", i.Cause, "order", i.OrderID, "request", i.RequestID, "detail", i.Detail, "error", err)

	o.mu.Lock()
	defer o.mu.Unlock()
	if !known || !o.isExplained(i) {
		entry := audit.Entry{SFOrderID: i.OrderID, RequestID: i.RequestID, ErrorCode: i.Cause, Detail: i.Detail}
		o.unexpected[entry.ID()] = entry
	}
	if err != nil {
		return
	}
	o.handled[i.ID] = handling{at: began, detail: i.Detail}
	o.work.Remedies[i.Cause]++
	if i.isCaptureInDoubt() {
		o.work.capturesInDoubt++
	}
}

func (i item) isCaptureInDoubt() bool {
	return i.Cause == causeOutcomeUnknown && strings.Contains(i.Detail, "payment gateway")
}

// isExplained reports whether the campaign gave Kaitsu a reason to ask for a person. Network faults
// alone are none, except for a card charge, and for Freebit's writes while its look-ups are off.
func (o *operator) isExplained(i item) bool {
	if i.isCaptureInDoubt() {
		return true
	}
	if i.Cause == causeOutcomeUnknown && o.options.LookupsOff {
		return true
	}
	if strings.Contains(i.Detail, "The last resolve cannot be right") {
		// An operator mistyped while Freebit could not be asked.
		return true
	}
	if i.OrderID == "" {
		return o.orders.wasAroundRestore(i.Since)
	}
	note := o.orders.note(i.OrderID)
	if i.Cause == causeOutcomeUnknown && o.orders.wasBeforeRepeatedRecover(note.placedAt) {
		// Each run of kaitsu recover distrusts the orders that are being worked on.
		return true
	}
	return note.hasMishap || o.orders.wasBeforeRestore(note.placedAt)
}

// typed is what comes of typing a number: now and then, its last digit is wrong.
func (o *operator) typed(number string) string {
	o.mu.Lock()
	defer o.mu.Unlock()
	if number == "" || o.dice.IntN(mistypeOdds) != 0 {
		return number
	}
	o.work.Mistypes++
	last := len(number) - 1
	return number[:last] + string('0'+(number[last]-'0'+9)%10)
}

// every calls do after each pause. stop waits for a call that is under way.
func every(ctx context.Context, pause time.Duration, do func(context.Context)) (stop func()) {
	running, cancel := context.WithCancel(ctx)
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		for wait.For(running, pause) == nil {
			do(ctx)
		}
	}()
	return func() {
		cancel()
		<-stopped
	}
}
