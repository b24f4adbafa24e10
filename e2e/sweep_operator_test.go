package e2e

import (
	"context"
	"errors"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/kaitsu/kaitsu/internal/sandbox/audit"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/wait"
)

// sweepOperatorPause is the time between the operator's looks at the list.
const sweepOperatorPause = 8 * time.Second

// sweepOperator watches the list of what needs a person. They settle only the one thing that Kaitsu
// leaves to them by design: a card charge whose outcome WHMCS cannot show.
type sweepOperator struct {
	driver *drive.Driver
	// kaitsu is the path of that program.
	kaitsu string
	// captures holds the top-ups that they were asked to settle, and others all else that was listed as in
	// doubt or half done, both by id. Read them once they have stopped watching.
	captures, others map[string]audit.Entry
}

func newSweepOperator(driver *drive.Driver, kaitsu string) *sweepOperator {
	return &sweepOperator{driver: driver, kaitsu: kaitsu, captures: map[string]audit.Entry{}, others: map[string]audit.Entry{}}
}

// watch works through the list, again and again, until the function that it returns is called.
func (o *sweepOperator) watch(ctx context.Context) (stop func()) {
	watching, cancel := context.WithCancel(ctx)
	var rounds sync.WaitGroup
	rounds.Go(func() {
		for wait.For(watching, sweepOperatorPause) == nil {
			// The next round repeats whatever fails.
			_ = o.round(ctx)
		}
	})
	return func() {
		cancel()
		rounds.Wait()
	}
}

func (o *sweepOperator) round(ctx context.Context) error {
	list, err := audit.ReadList(func(args ...string) ([]byte, error) { return o.driver.Command(ctx, o.kaitsu, args...).Output() })
	for _, entry := range list {
		switch {
		case entry.ErrorCode == "", entry.ErrorCode == "SIM_ACTIVATION_FAILED", entry.ErrorCode == "PAYMENT_METHOD_MISSING":
			// Only held up, or waiting for staff or the customer.
		case entry.ErrorCode == "OUTCOME_UNKNOWN" && strings.Contains(entry.Detail, "payment gateway"):
			o.captures[entry.ID()] = entry
			err = errors.Join(err, o.settleCapture(ctx, entry))
		default:
			o.others[entry.ID()] = entry
		}
	}
	return err
}

func (o *sweepOperator) settleCapture(ctx context.Context, entry audit.Entry) error {
	charged, err := o.driver.WHMCS.WasCharged(ctx, entry.WHMCSInvoiceID)
	if err != nil {
		return err
	}
	return o.driver.Command(ctx, o.kaitsu, "requests", "resolve", entry.RequestID, "--happened="+strconv.FormatBool(charged)).Run()
}
