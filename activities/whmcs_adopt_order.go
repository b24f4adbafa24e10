package activities

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/errs"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// adoptOrder makes a WHMCS order that staff entered by hand the one that bills an order, as if AddOrder had made it.
// foundAt is as in ResolveInput.
func (a *Activities) adoptOrder(ctx context.Context, orderID string, whmcsOrderID int, foundAt time.Time) error {
	record, err := a.openOrder(ctx, orderID)
	if errors.Is(err, db.ErrNotFound) {
		return cannotAdopt("a request has no WHMCS order")
	}
	if err != nil {
		return errs.Ignore(err, errOvertaken)
	}
	j, err := openJournal(ctx, a, a.addOrder(), orderWriteID(record, kindAddOrder))
	if err != nil {
		return err
	}
	isNew := j.effect.ID != strconv.Itoa(whmcsOrderID)
	sentSince := j.entry.SentAt != nil && !foundAt.IsZero() && j.entry.SentAt.After(foundAt)
	if isNew && sentSince {
		return nil
	}

	if isNew {
		if err := a.checkMayAdopt(ctx, record); err != nil {
			return err
		}
	}
	plan, err := a.planToAdopt(ctx, record, j)
	if err != nil {
		return err
	}
	j.label(writeKey{j.entry.ID, orderID, clientWriter(plan.Order.ClientID)})
	candidates, err := a.findOrders(ctx, plan)
	if err != nil {
		return err
	}
	adopted, err := checkAdoptable(ctx, j, plan, candidates, whmcsOrderID)
	if err != nil {
		return err
	}
	items, err := a.checkBill(ctx, plan, Billing{ClientID: plan.Order.ClientID, WHMCSOrderID: whmcsOrderID, InvoiceID: adopted.InvoiceID})
	if err != nil {
		return err
	}

	if isNew {
		if err := a.journalAdoption(ctx, record, j, plan, adopted); err != nil {
			return err
		}
	}
	if err := a.deps.Store.MoveSIMLine(ctx, orderID, db.OrderView{Items: items}.MainServiceID()); err != nil {
		return err
	}
	return errs.Ignore(a.storeBilling(ctx, plan, func(record *db.Order) {
		record.AdoptBilling(plan.Order.ClientID, whmcsOrderID, adopted.InvoiceID, items)
	}), errOvertaken)
}

func cannotAdopt(format string, args ...any) error {
	return ordering.Fail(ordering.CodeBillingRejected, format, args...)
}

// checkMayAdopt refuses while the steps that follow a billing must not run.
func (a *Activities) checkMayAdopt(ctx context.Context, record db.Order) error {
	if record.Undoing {
		return cannotAdopt("Kaitsu has yet to take back its own billing: cancel the order that staff made and retry, or close this one")
	}
	writes, err := a.deps.Store.WritesFor(ctx, record.ID)
	if err != nil {
		return err
	}
	if record.MustWait(time.Now()) && !ServiceIsOpen(writes) {
		return cannotAdopt("the Order still waits for a hold or its date, and adopting would activate it now")
	}
	return nil
}

// checkNamedOrder checks an operator's word on which order an AddOrder in doubt made.
// Where WHMCS will not list the client's orders, the word stands.
func (a *Activities) checkNamedOrder(ctx context.Context, writeID string, whmcsOrderID int) error {
	j, err := openJournal(ctx, a, a.addOrder(), writeID)
	if err != nil {
		return err
	}
	candidates, err := a.findOrders(ctx, j.intent.Plan)
	if err != nil {
		return unlessFailure(err)
	}
	_, err = checkAdoptable(ctx, j, j.intent.Plan, candidates, whmcsOrderID)
	return err
}

// planToAdopt is what the adopted order must hold: what Kaitsu billed, or else what it would bill now.
func (a *Activities) planToAdopt(ctx context.Context, record db.Order, j *journal[billingPlan]) (billingPlan, error) {
	if j.entry.State == db.WriteDone {
		return j.intent.Plan, nil
	}
	order, record, err := a.readOrder(ctx, record.ID, func(*db.Order) {})
	if err != nil {
		return billingPlan{}, err
	}
	user, err := a.customer(ctx, record)
	if err != nil {
		return billingPlan{}, err
	}
	// Whether the code can still be used does not matter: staff's order may have used it up.
	agreed, _, err := a.promotions(ctx, order, record, user.WHMCSClientID)
	if err != nil {
		return billingPlan{}, err
	}
	return a.planBilling(ctx, order, record, user, discount{agreed: agreed})
}

// checkAdoptable returns the WHMCS order if it is this customer's, is for the Order's products, and would be its only one.
// candidates are the orders that the plan could have made.
func checkAdoptable(ctx context.Context, j *journal[billingPlan], plan billingPlan, candidates []effect, whmcsOrderID int) (effect, error) {
	id := strconv.Itoa(whmcsOrderID)
	found := slices.IndexFunc(candidates, func(e effect) bool { return e.ID == id })
	if found < 0 {
		return effect{}, cannotAdopt("WHMCS order %s is not a Pending or Active order of client %d for just this Order's products", id, plan.Order.ClientID)
	}
	ownStands := slices.ContainsFunc(candidates, func(e effect) bool { return e.ID == j.effect.ID })
	if ownStands && j.effect.ID != id {
		return effect{}, cannotAdopt("WHMCS order %s bills this Order already: cancel it first", j.effect.ID)
	}
	marked := slices.IndexFunc(candidates, func(e effect) bool { return !e.Lookalike })
	if candidates[found].Lookalike && marked >= 0 {
		// Kaitsu made it, and a restore has forgotten that.
		return effect{}, cannotAdopt("WHMCS order %s bears this Order's mark: cancel order %s, and name that one", candidates[marked].ID, id)
	}
	taken, err := j.madeByRivals(ctx)
	if err != nil {
		return effect{}, err
	}
	// An order that was rebuilt after a restore has its billing on record, and none in the journal.
	billed, err := j.a.deps.Store.OrderBilledAs(ctx, whmcsOrderID)
	if err := db.IgnoreNotFound(err); err != nil {
		return effect{}, err
	}
	billsAnother := billed.ID != "" && billed.ID != plan.SFOrderID
	if billsAnother || slices.Contains(taken, id) {
		return effect{}, cannotAdopt("WHMCS order %s bills another Order", id)
	}
	return candidates[found], nil
}

func (a *Activities) journalAdoption(ctx context.Context, record db.Order, j *journal[billingPlan], plan billingPlan, adopted effect) error {
	// Whatever became of accepting the earlier order, this one has yet to be.
	accept, err := a.deps.Store.Write(ctx, orderWriteID(record, kindAcceptOrder))
	if err != nil {
		return err
	}
	if accept.State != db.WriteUnsent {
		accept.State = db.WriteUnsent
		if err := a.deps.Store.SaveWrite(ctx, &accept); err != nil {
			return err
		}
	}

	j.entry.SentAt = new(time.Now())
	j.entry.SettledAt = j.entry.SentAt
	if err := j.intend(intent[billingPlan]{Plan: plan, Existing: j.intent.Existing, Adopted: true}); err != nil {
		return err
	}
	return j.finish(ctx, adopted)
}
