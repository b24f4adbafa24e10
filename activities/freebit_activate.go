package activities

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/errs"
	"github.com/kaitsu/kaitsu/internal/freebit"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

const kindActivateSIM = "activate-sim"

type activationPlan struct {
	SIM      ordering.SIM        `json:"sim"`
	Settings catalog.SIMSettings `json:"settings"`
	// MayDiffer means that a restore has lost the plan that was sent, and staff may have changed the SIM since.
	MayDiffer bool `json:"mayDiffer,omitempty"`
	// Dropped are the lines of earlier sends that, by an operator's word, Freebit has dropped. One that comes up after all is a twin.
	Dropped []string `json:"dropped,omitempty"`
}

func (plan activationPlan) writer() string { return simWriter(plan.SIM.EID + plan.SIM.CardNumber) }

func (plan activationPlan) couldHaveOpened(line freebit.Line) bool {
	if line.HasEnded() {
		return false
	}
	return plan.SIM.PortIn == nil || plan.SIM.PortIn.PhoneNumber == line.Account
}

// ActivateSIM asks Freebit to open the order's line. It reads the Order once more first, because
// this is the last moment at which a cancellation can be honoured.
func (a *Activities) ActivateSIM(ctx context.Context, orderID string) error {
	record, err := a.openOrder(ctx, orderID)
	if err != nil {
		return err
	}
	id := orderWriteID(record, kindActivateSIM)
	_, opened, err := a.activateSIM().happened(ctx, a, id)
	if err != nil {
		return err
	}
	if opened {
		return nil
	}

	order, record, err := a.readOrder(ctx, orderID, func(*db.Order) {})
	if err != nil {
		return err
	}
	if !record.MayGoForward() || !record.IsBilled() {
		return errOvertaken
	}
	if failure := order.CheckBillable(a.today()); failure != nil {
		return failure
	}
	line, _ := order.ServiceLine()
	billed := func(item db.OrderItem) bool { return item.ID == line.ID && item.SKU == line.Product.SKU }
	if !order.NeedsSIM() || !slices.ContainsFunc(record.Items, billed) {
		return ordering.Fail(ordering.CodeOrderInvalid, "The Order's SIM line was changed after it had been billed.")
	}
	if order.ScheduledAt.After(time.Now()) {
		return ordering.Fail(ordering.CodeOrderInvalid, "The activation date was put back after billing. A retry waits for the new date.")
	}
	if err := a.checkReadyToSwitch(order); err != nil {
		return err
	}
	plan := activationPlan{SIM: *order.SIM, Settings: line.Product.SIM}

	key := writeKey{id, orderID, plan.writer()}
	// Kaitsu has written neither yet, so staff have finished the order themselves.
	if order.WHMCSOrderID != "" || order.Activation == ordering.ActivationActivated {
		if err := a.activateSIM().markInDoubt(ctx, a, key, plan); err != nil {
			return err
		}
	}
	_, err = a.activateSIM().once(ctx, a, key, func(ctx context.Context) (intent[activationPlan], error) {
		return a.prepareActivation(ctx, record, plan)
	})
	return err
}

// prepareActivation makes the last checks, and notes the lines that the SIM already has. Freebit is
// asked first, so that the retries of its outage cost WHMCS nothing, and WHMCS's answer is the freshest.
func (a *Activities) prepareActivation(ctx context.Context, record db.Order, plan activationPlan) (intent[activationPlan], error) {
	next := intent[activationPlan]{Plan: plan}
	if _, err := a.wantedOrder(ctx, record.ID); err != nil {
		return next, err
	}

	// One phone can hold several profiles, so a line on this EID is not always this order's.
	lines, err := a.deps.Freebit.FindLines(ctx, plan.SIM)
	next.Blind = errors.Is(err, freebit.ErrNoLookup)
	if err := errs.Ignore(err, freebit.ErrNoLookup); err != nil {
		return next, err
	}
	earlier, err := openJournal(ctx, a, a.activateSIM(), orderWriteID(record, kindActivateSIM))
	if err != nil {
		return next, err
	}
	next.Plan.Dropped = earlier.intent.Plan.Dropped
	for _, line := range lines {
		if !slices.Contains(next.Plan.Dropped, line.Account) {
			next.Existing = append(next.Existing, line.Account)
		}
	}

	// A send that was given up may have left a line, such as one that an operator says Freebit has dropped.
	mayBeOwn := func(line freebit.Line) bool { return earlier.entry.GivenUp && line.IsFor(plan.SIM) }
	inUse := a.checkSIMIsFree(ctx, record, mayBeOwn)
	if err := unlessFailure(inUse); err != nil {
		return next, err
	}
	service, err := a.deps.WHMCS.Service(ctx, record.WHMCSClientID, record.MainServiceID())
	if err := errs.Ignore(err, whmcs.ErrNotFound); err != nil {
		return next, refusedAs(ordering.CodeBillingWithdrawn, "read the WHMCS service", err)
	}

	// After a restore, the line that has the number or the card may be this order's own.
	if err := a.noteUnrecordedActivation(ctx, record, lines, service, &next); err != nil {
		return next, err
	}
	if !next.unrecordedSendAt.IsZero() {
		return next, nil
	}
	if inUse != nil {
		return next, inUse
	}
	if err := a.checkStillBilled(ctx, record, service); err != nil {
		return next, refusedAs(ordering.CodeBillingWithdrawn, "read the WHMCS order and client", err)
	}
	return next, a.checkBillAgain(ctx, record)
}

func (a *Activities) activateSIM() vendorWrite[activationPlan] {
	return vendorWrite[activationPlan]{
		kind: kindActivateSIM, settle: a.deps.Waits.FreebitSettleTime,
		send: func(ctx context.Context, plan activationPlan) (effect, error) {
			phoneNumber, err := a.deps.Freebit.Activate(ctx, plan.SIM, plan.Settings, a.today())
			return effect{ID: phoneNumber}, err
		},
		find: a.findOpenedLines, findLate: a.findLateLines,
		fromResolution: func(_ context.Context, plan activationPlan, word ordering.Resolution) (effect, error) {
			if plan.SIM.PortIn != nil {
				return effect{ID: plan.SIM.PortIn.PhoneNumber}, nil
			}
			if word.PhoneNumber == "" {
				return effect{}, ordering.Fail(ordering.CodeOutcomeUnknown, "resolve needs the phoneNumber of the line that Freebit opened")
			}
			return effect{ID: word.PhoneNumber}, nil
		},
		twin: func(_ context.Context, _ activationPlan, twin effect) (Twin, error) {
			return Twin{Description: "Freebit line " + input.Mask(twin.ID)}, nil
		},
	}
}

func (a *Activities) findOpenedLines(ctx context.Context, plan activationPlan) (found []effect, err error) {
	if plan.MayDiffer {
		return nil, ordering.Fail(ordering.CodeOutcomeUnknown, "a restore has lost which SIM it was for, so look at any earlier EID or card of the Order too")
	}
	lines, err := a.deps.Freebit.FindLines(ctx, plan.SIM)
	for _, line := range lines {
		if plan.couldHaveOpened(line) && !slices.Contains(plan.Dropped, line.Account) {
			found = append(found, effect{ID: line.Account})
		}
	}
	return found, cannotAskFreebit(err)
}

// findLateLines asks for the dropped lines by number, which works with look-ups off.
func (a *Activities) findLateLines(ctx context.Context, _ string, plan activationPlan) ([]effect, error) {
	var cameUp []effect
	for _, number := range plan.Dropped {
		line, err := a.deps.Freebit.Line(ctx, number)
		if err := unlessFailure(err); err != nil {
			return nil, err
		}
		if line.IsLiveFor(plan.SIM) {
			cameUp = append(cameUp, effect{ID: number})
		}
	}
	found, err := a.findOpenedLines(ctx, plan)
	if len(cameUp) > 0 {
		err = unlessFailure(err)
	}
	return append(found, cameUp...), err
}

func cannotAskFreebit(err error) error {
	if errors.Is(err, freebit.ErrNoLookup) {
		return ordering.Fail(ordering.CodeOutcomeUnknown, "Freebit look-ups are off, so Freebit cannot be asked")
	}
	return err
}

// AwaitSIM polls Freebit until the order's line is live, stores it, and returns its masked ICCID.
func (a *Activities) AwaitSIM(ctx context.Context, orderID string) (string, error) {
	record, j, err := a.acceptedActivation(ctx, orderID)
	if err != nil {
		return "", err
	}
	identity, err := a.awaitLine(ctx, lineOfActivation(j), *j.entry.SentAt)
	if err != nil {
		return "", err
	}
	line := db.SIMLine{ServiceID: record.MainServiceID(), OrderID: orderID, Type: j.intent.Plan.SIM.Type, Identity: identity}
	if err := a.deps.Store.PutSIMLine(ctx, line); err != nil {
		return "", err
	}
	masked := input.Mask(identity.ICCID)
	return masked, a.changeOpenOrder(ctx, orderID, func(record *db.Order) { record.MaskedICCID = masked })
}

// acceptedActivation returns an open order and the activation that Freebit has accepted for it.
func (a *Activities) acceptedActivation(ctx context.Context, orderID string) (db.Order, *journal[activationPlan], error) {
	record, err := a.openOrder(ctx, orderID)
	if err != nil {
		return record, nil, err
	}
	j, err := openJournal(ctx, a, a.activateSIM(), orderWriteID(record, kindActivateSIM))
	if err != nil {
		return record, nil, err
	}
	if j.entry.State != db.WriteDone {
		return record, nil, errOvertaken
	}
	return record, j, nil
}

func lineOfActivation(j *journal[activationPlan]) expectedLine {
	return expectedLine{phoneNumber: j.effect.ID, sim: j.intent.Plan.SIM, word: wordOn(j.entry)}
}
