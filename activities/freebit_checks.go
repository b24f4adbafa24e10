package activities

// These checks come before Freebit is asked to open a line, which cannot be undone.

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/errs"
	"github.com/kaitsu/kaitsu/internal/freebit"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/upstream"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

// checkSIMBeforeBilling saves an invoice that would have to be cancelled. An outage at Freebit
// does not hold billing up, since the check is made again before the line is opened.
func (a *Activities) checkSIMBeforeBilling(ctx context.Context, record db.Order) error {
	// An attempt that a restore has lost may have opened the line. ActivateSIM asks an operator about that.
	mayBeOwn := func(freebit.Line) bool { return record.HasLostAttempts }
	err := a.checkSIMIsFree(ctx, record, mayBeOwn)
	if upstream.KindOf(err) != "" {
		return nil
	}
	return err
}

// checkSIMIsFree fails with SIM_IN_USE if another open order or a line has the order's port-in number
// or card. It passes over the lines for which mayBeOwn is true.
func (a *Activities) checkSIMIsFree(ctx context.Context, record db.Order, mayBeOwn func(freebit.Line) bool) error {
	if record.SIMNumbers.IsZero() {
		return nil
	}
	if err := a.checkNoOrderHasSIM(ctx, record); err != nil {
		return err
	}
	lines, err := a.deps.Freebit.LinesUsing(ctx, record.SIMNumbers)
	if err := unlessFailure(err); err != nil {
		return err
	}
	onCard, err := a.linesOpenedOnCard(ctx, record)
	if err != nil {
		return err
	}
	for _, line := range slices.Concat(lines, onCard) {
		if !mayBeOwn(line) {
			shared := record.SIMNumbers.Shared(ordering.SIMNumbers{PortIn: line.Account, Card: line.CardNumber})
			return ordering.Fail(ordering.CodeSIMInUse, "Freebit line %s, which is %s, already has this Order's %s.", input.Mask(line.Account), line.State, shared)
		}
	}
	return nil
}

// checkNoOrderHasSIM lets one of several open orders through: the one that has already gone to
// Freebit, or else the one that had the number first.
func (a *Activities) checkNoOrderHasSIM(ctx context.Context, record db.Order) error {
	others, err := a.deps.Store.OpenOrdersWithSIM(ctx, record.SIMNumbers)
	if err != nil {
		return err
	}
	for _, other := range others {
		if other.ID == record.ID {
			continue
		}
		activation, err := a.deps.Store.Write(ctx, orderWriteID(other, kindActivateSIM))
		if err != nil {
			return err
		}
		if activation.State != db.WriteUnsent || other.HadItsSIMFirst(record) {
			return ordering.Fail(ordering.CodeSIMInUse, "Order %s is open and has the same %s.",
				cmp.Or(other.Number, other.ID), record.SIMNumbers.Shared(other.SIMNumbers))
		}
	}
	return nil
}

// linesOpenedOnCard finds a card's lines by the journal, which works with Freebit's look-ups off.
func (a *Activities) linesOpenedOnCard(ctx context.Context, record db.Order) ([]freebit.Line, error) {
	card := ordering.SIM{Type: ordering.PhysicalSIM, CardNumber: record.SIMNumbers.Card}
	if card.CardNumber == "" {
		return nil, nil
	}
	own := db.Write{ID: orderWriteID(record, kindActivateSIM), Kind: kindActivateSIM, Writer: simWriter(card.CardNumber)}
	activations, err := a.deps.Store.RivalWrites(ctx, own)
	if err != nil {
		return nil, err
	}
	var lines []freebit.Line
	for _, activation := range activations {
		if activation.State != db.WriteDone {
			continue
		}
		var opened effect
		if err := json.Unmarshal(activation.Result, &opened); err != nil {
			return nil, err
		}
		line, err := a.deps.Freebit.Line(ctx, opened.ID)
		if err := unlessFailure(err); err != nil {
			return nil, err
		}
		if line.IsFor(card) && !line.HasEnded() {
			lines = append(lines, line)
		}
	}
	return lines, nil
}

// checkStillBilled looks at the WHMCS service, order, invoice and client again. Staff may have cancelled one while
// Freebit was down, and the line would then go live with nobody paying for it. service is zero if it is gone.
func (a *Activities) checkStillBilled(ctx context.Context, record db.Order, service whmcs.Service) error {
	if service.ID == 0 {
		return ordering.Fail(ordering.CodeBillingWithdrawn, "WHMCS client %d no longer has service %d.", record.WHMCSClientID, record.MainServiceID())
	}
	if service.Status != whmcs.ServicePending && service.Status != whmcs.ServiceActive {
		return ordering.Fail(ordering.CodeBillingWithdrawn, "WHMCS service %d is %s.", service.ID, service.Status)
	}

	// WHMCS can wrongly list no order. One that was really deleted took its service with it.
	order, err := a.deps.WHMCS.Order(ctx, record.WHMCSOrderID)
	if err := errs.Ignore(err, whmcs.ErrNotFound); err != nil {
		return err
	}
	if isCalledOff(order) {
		return ordering.Fail(ordering.CodeBillingWithdrawn, "WHMCS order %d is %s.", order.ID, order.Status)
	}
	if order.InvoiceStatus == whmcs.InvoiceCancelled {
		return ordering.Fail(ordering.CodeBillingWithdrawn, "Invoice %d of WHMCS order %d is Cancelled.", order.InvoiceID, order.ID)
	}

	client, err := a.deps.WHMCS.Profile(ctx, record.WHMCSClientID)
	if err != nil {
		return err
	}
	if client.Closed() {
		return ordering.Fail(ordering.CodeBillingWithdrawn, "WHMCS client %d is Closed.", client.ID)
	}
	return nil
}
