package chaos

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"strconv"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/internal/sandbox/audit"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/wait"
)

// operatorPause is the time between an operator's looks at the list.
const operatorPause = 8 * time.Second

// Operator watches the list of what needs a person. They settle only the one thing that Kaitsu
// leaves to them by design: a card charge whose outcome WHMCS cannot show.
type Operator struct {
	driver *drive.Driver
	kaitsu string
	// Captures holds the top-ups that they were asked to settle, and Others all else that was listed as in
	// doubt or half done, both by id. Read them once Watch has returned.
	Captures, Others map[string]audit.Entry
}

// NewOperator returns an Operator. kaitsu is the path of that program.
func NewOperator(driver *drive.Driver, kaitsu string) *Operator {
	return &Operator{driver: driver, kaitsu: kaitsu, Captures: map[string]audit.Entry{}, Others: map[string]audit.Entry{}}
}

// List is what needs a person now.
func (o *Operator) List(ctx context.Context) (audit.List, error) {
	return audit.ReadList(func(args ...string) ([]byte, error) { return o.run(ctx, args...) })
}

func (o *Operator) run(ctx context.Context, args ...string) ([]byte, error) {
	output, err := o.driver.Command(ctx, o.kaitsu, args...).Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		err = fmt.Errorf("%w: %s", err, bytes.TrimSpace(exit.Stderr))
	}
	return output, err
}

// Watch works through the list, again and again, until the function that it returns is called.
func (o *Operator) Watch(ctx context.Context) (stop func()) {
	return every(ctx, operatorPause, func(ctx context.Context) {
		// A command fails while the database or Temporal is down, and the next round repeats it.
		_ = o.round(ctx)
	})
}

func (o *Operator) round(ctx context.Context) error {
	list, err := o.List(ctx)
	for _, entry := range list {
		switch entry.ErrorCode {
		case "", refusedActivation, "PAYMENT_METHOD_MISSING":
			// Only held up, or waiting for staff or the customer.
		case "OUTCOME_UNKNOWN":
			if strings.Contains(entry.Detail, "payment gateway") {
				o.Captures[entry.ID()] = entry
				err = errors.Join(err, o.settleCapture(ctx, entry))
				continue
			}
			fallthrough
		default:
			o.Others[entry.ID()] = entry
		}
	}
	return err
}

// settleCapture takes the invoice's transactions for the gateway's own record.
func (o *Operator) settleCapture(ctx context.Context, entry audit.Entry) error {
	var gateway struct{ Transactions []drive.Transaction }
	if err := o.driver.WHMCS.Call(ctx, "GetTransactions", drive.Params{"invoiceid": strconv.Itoa(entry.WHMCSInvoiceID)}, &gateway); err != nil {
		return err
	}
	_, err := o.run(ctx, "requests", "resolve", entry.RequestID, "--happened="+strconv.FormatBool(len(gateway.Transactions) > 0))
	return err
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
