package activities

// The journal knows nothing of what was sent after the backup that the database was restored from, and
// nobody may have said that there was a restore. So the vendors are asked too, before each write that
// bills or opens a line. What they show beyond the journal is treated as a send whose reply was lost.

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strconv"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/freebit"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

// longAgo stands for the time of a send whose effect has already been seen, and so needs no settle time.
var longAgo = time.Unix(1, 0)

// takeAsSent journals a send that only the vendor knows of, and looks for its effect.
func (j *journal[Plan]) takeAsSent(ctx context.Context, earlier intent[Plan]) error {
	if err := j.intend(earlier); err != nil {
		return err
	}
	j.entry.State = db.WriteSent
	j.entry.Verdict = nil
	j.entry.GivenUp = false
	j.entry.SentAt = new(time.Now())
	j.entry.SettledAt = new(earlier.unrecordedSendAt.Add(j.write.settle))
	if err := j.save(ctx); err != nil {
		return err
	}
	if err := j.checkEarlierSend(ctx); err != nil {
		return err
	}
	if j.entry.State != db.WriteDone {
		return notYet{"a send that the journal lacked has had no effect", 0}
	}
	return nil
}

// showsUnrecordedEffect looks for the effect of a write whose find goes by its own mark. A write that
// was given up has been looked for already.
func (j *journal[Plan]) showsUnrecordedEffect(ctx context.Context, plan Plan) (bool, error) {
	if !j.write.looksFirst || j.entry.GivenUp {
		return false, nil
	}
	found, err := j.write.find(ctx, plan)
	return len(found) > 0, unlessFailure(err)
}

// noteUnrecordedOrders marks an AddOrder as sent if the client has a WHMCS order for it that Kaitsu has no record of.
// services were read anyway, and WHMCS is asked for more only if they show such an order.
func (a *Activities) noteUnrecordedOrders(ctx context.Context, record db.Order, services []whmcs.Service, next *intent[billingPlan]) error {
	entry, err := a.deps.Store.Write(ctx, orderWriteID(record, kindAddOrder))
	if err != nil {
		return err
	}
	if entry.GivenUp {
		return nil
	}
	lost := next.Plan
	lost.MayDiffer = true
	suspects, err := a.unrecordedOrders(ctx, record, lost, services)
	if err != nil {
		return err
	}
	if len(suspects) == 0 {
		return nil
	}
	found, err := a.findOrders(ctx, lost)
	if err != nil {
		return err
	}

	var marked, lookalikes []string
	for _, order := range found {
		switch {
		case !slices.Contains(suspects, order.ID):
		case order.Lookalike:
			lookalikes = append(lookalikes, order.ID)
		default:
			marked = append(marked, order.ID)
		}
	}
	ours := marked
	if len(marked) == 0 && record.HasLostAttempts {
		// With no mark, only a person can tell the lost attempt's order from one that staff made.
		ours = lookalikes
		next.Blind = len(ours) > 0
		next.Plan.MayDiffer = len(ours) > 0
	}
	if len(ours) == 0 {
		return nil
	}
	next.Existing = slices.DeleteFunc(next.Existing, func(id string) bool { return slices.Contains(ours, id) })
	next.unrecordedSendAt = longAgo
	return a.changeOpenOrder(ctx, record.ID, (*db.Order).MarkLostAttempts)
}

// checkPromoTermsAreKnown stops an order once if a restore has lost what its checkout said of the promo code.
// The code may take less off by now, and only a person can tell. Their retry accepts its present terms.
func (a *Activities) checkPromoTermsAreKnown(ctx context.Context, order ordering.Order, record db.Order) error {
	wasAsked := record.ErrorCode == ordering.CodePromoCodeInvalid
	if order.PromoCode == "" || order.RequestKey == "" || record.Promotion != nil || wasAsked {
		return nil
	}
	request, err := a.deps.Store.Request(ctx, order.RequestID())
	if err != nil {
		return db.IgnoreNotFound(err)
	}
	if !request.WasRebuilt() {
		return nil
	}
	return ordering.Fail(ordering.CodePromoCodeInvalid,
		"A restore has lost the discount that the customer was shown. See that promo code %s is as it was when they ordered.", order.PromoCode)
}

// causedByOwnBilling are the stops that an order brings on itself, once its billing or its line has been forgotten.
var causedByOwnBilling = []ordering.Code{ordering.CodeInternetServiceExists, ordering.CodePromoCodeInvalid, ordering.CodeSIMInUse}

// unlessOwnBillingIsWhy drops such a Failure if WHMCS has a live order with the Order's mark. AddOrder then takes that as its own.
func (a *Activities) unlessOwnBillingIsWhy(ctx context.Context, orderID string, clientID int, checkErr error) error {
	failure := asFailure(checkErr)
	if failure == nil || !slices.Contains(causedByOwnBilling, failure.Code) {
		return checkErr
	}
	found, err := a.findOrders(ctx, billingPlan{SFOrderID: orderID, Order: whmcs.NewOrder{ClientID: clientID}})
	if err != nil {
		return err
	}
	if slices.ContainsFunc(found, func(order effect) bool { return !order.Lookalike }) {
		return nil
	}
	return checkErr
}

// unrecordedOrders lists the ids of the live WHMCS orders that could be the plan's, are no older than its Order, and bill no order on record.
func (a *Activities) unrecordedOrders(ctx context.Context, record db.Order, plan billingPlan, services []whmcs.Service) ([]string, error) {
	// WHMCS may keep its dates in another time zone.
	firstDay := calendar.Of(record.CreatedAt).AddDays(-1)
	isLiveAndNew := func(service whmcs.Service) bool {
		isOlder := service.Registered != "" && service.Registered < firstDay
		return service.Status.Live() && !isOlder
	}
	var ids []string
	for id, ofOrder := range whmcs.ServicesByOrder(services) {
		couldBeOurs, _ := plan.couldHaveMade(whmcs.Order{}, ofOrder)
		if !couldBeOurs || !slices.ContainsFunc(ofOrder, isLiveAndNew) {
			continue
		}
		_, err := a.deps.Store.OrderBilledAs(ctx, id)
		if errors.Is(err, db.ErrNotFound) {
			ids = append(ids, strconv.Itoa(id))
		} else if err != nil {
			return nil, err
		}
	}
	return ids, nil
}

// noteUnrecordedActivation marks an activation as sent if a vendor shows that it may have been.
// lines are those that Freebit has on the SIM, and service is the SIM's in WHMCS.
func (a *Activities) noteUnrecordedActivation(ctx context.Context, record db.Order, lines []freebit.Line, service whmcs.Service, next *intent[activationPlan]) error {
	earlier, err := openJournal(ctx, a, a.activateSIM(), orderWriteID(record, kindActivateSIM))
	if err != nil {
		return err
	}
	note, notedAt := nextSendNote(service, "the line of "+record.ID)
	if next.Blind {
		next.note = &note
	}
	unknown, err := a.unrecordedLines(ctx, record, next.Plan, lines)
	if err != nil {
		return err
	}
	mayDiffer := simMayHaveChanged(record, next.Plan.SIM)
	doubt := func(sentAt time.Time) {
		next.Existing = slices.DeleteFunc(next.Existing, func(number string) bool { return slices.Contains(unknown, number) })
		next.Blind = true
		next.unrecordedSendAt = sentAt
	}
	wasLookedFor := earlier.entry.GivenUp && earlier.intent.Plan.writer() == next.Plan.writer()

	switch {
	case isUnrecorded(notedAt, earlier.entry):
		next.Plan.MayDiffer = mayDiffer
		doubt(notedAt)
	case wasLookedFor:
	case record.HasLostAttempts && (next.Blind || mayDiffer || len(unknown) > 0):
		next.Plan.MayDiffer = mayDiffer
		doubt(longAgo)
	case len(unknown) > 0:
		// No restore fits between a billing of a moment ago and now, so the line is then an older one on the same phone.
		justBilled, err := a.wasJustBilled(ctx, record)
		if err != nil {
			return err
		}
		if !justBilled {
			doubt(longAgo)
		}
	}
	return nil
}

func (a *Activities) wasJustBilled(ctx context.Context, record db.Order) (bool, error) {
	billing, err := openJournal(ctx, a, a.addOrder(), orderWriteID(record, kindAddOrder))
	if err != nil {
		return false, err
	}
	sentAt := billing.entry.SentAt
	return !billing.intent.Adopted && sentAt != nil && time.Since(*sentAt) < a.deps.Waits.SettleTime, nil
}

// doubtForgottenLine is for a billed order that has been called off. If an attempt that a restore has lost
// opened its line, an undo would leave that line running with nobody paying for it.
func (a *Activities) doubtForgottenLine(ctx context.Context, record db.Order) error {
	if !record.HasLostAttempts || !record.CalledOff() || record.HandledElsewhere {
		return nil
	}
	billing, err := openJournal(ctx, a, a.addOrder(), orderWriteID(record, kindAddOrder))
	if err != nil {
		return err
	}
	if billing.entry.State == db.WriteUnsent || !billing.intent.Plan.NeedsSIM {
		return nil
	}
	order, _, err := a.readOrder(ctx, record.ID, func(*db.Order) {})
	if err != nil {
		return err
	}
	sim := *cmp.Or(order.SIM, simOnRecord(record))
	plan := activationPlan{SIM: sim, MayDiffer: simMayHaveChanged(record, sim)}
	key := writeKey{orderWriteID(record, kindActivateSIM), record.ID, plan.writer()}
	return a.activateSIM().markInDoubt(ctx, a, key, plan)
}

// simMayHaveChanged is false only for the EID that the customer gave at checkout. Staff assign and change cards at any time.
func simMayHaveChanged(record db.Order, sim ordering.SIM) bool {
	return sim.EID == "" || sim.EID != record.EID
}

// simOnRecord is what is still known of a deleted Order's SIM.
func simOnRecord(record db.Order) *ordering.SIM {
	sim := &ordering.SIM{Type: ordering.ESIM, EID: record.EID}
	if record.SIMNumbers.Card != "" {
		sim = &ordering.SIM{Type: ordering.PhysicalSIM, CardNumber: record.SIMNumbers.Card}
	}
	if record.SIMNumbers.PortIn != "" {
		sim.PortIn = &ordering.PortIn{PhoneNumber: record.SIMNumbers.PortIn}
	}
	return sim
}

// unrecordedLines lists the numbers of the lines that the plan could have opened, and that Kaitsu has no record of.
func (a *Activities) unrecordedLines(ctx context.Context, record db.Order, plan activationPlan, lines []freebit.Line) ([]string, error) {
	if !slices.ContainsFunc(lines, plan.couldHaveOpened) {
		return nil, nil
	}
	j := journal[activationPlan]{a: a, entry: db.Write{
		ID: orderWriteID(record, kindActivateSIM), Kind: kindActivateSIM, Writer: plan.writer(),
	}}
	known, err := j.madeByRivals(ctx)
	if err != nil {
		return nil, err
	}
	// A reissue may have brought one of the customer's other lines to this phone.
	orders, err := a.deps.Store.FindOrders(ctx, db.OrderFilter{AccountID: record.AccountID})
	if err != nil {
		return nil, err
	}
	for _, order := range orders {
		line, err := a.deps.Store.SIMLine(ctx, order.MainServiceID())
		if err := db.IgnoreNotFound(err); err != nil {
			return nil, err
		}
		known = append(known, line.Identity.PhoneNumber)
	}

	var unknown []string
	for _, line := range lines {
		if plan.couldHaveOpened(line) && !slices.Contains(known, line.Account) {
			unknown = append(unknown, line.Account)
		}
	}
	return unknown, nil
}

// noteUnrecordedQuota marks a top-up as sent if Freebit's quota history has it, or else the service's notes say so.
func (a *Activities) noteUnrecordedQuota(ctx context.Context, request db.Request, clientID int, next *intent[quotaPlan]) error {
	entry, err := a.deps.Store.Write(ctx, requestWriteID(request.ID, kindAddQuota))
	if err != nil {
		return err
	}
	codes, err := a.deps.Freebit.QuotaCodes(ctx, next.Plan.PhoneNumber)
	if !errors.Is(err, freebit.ErrNoLookup) {
		if slices.Contains(codes, next.Plan.Code) && !entry.GivenUp {
			next.unrecordedSendAt = longAgo
		}
		return err
	}
	service, err := a.deps.WHMCS.Service(ctx, clientID, request.ServiceID)
	if err != nil {
		return unlessFailure(err)
	}
	note, notedAt := nextSendNote(service, "top-up "+next.Plan.Code)
	next.note = &note
	if isUnrecorded(notedAt, entry) {
		next.unrecordedSendAt = notedAt
	}
	return nil
}

// noteUnrecordedReissue marks a reissue as sent if the service's notes say so. Freebit's line does not show
// which reissue it has had, so the note names the profile that was to be replaced.
func (a *Activities) noteUnrecordedReissue(ctx context.Context, request db.Request, clientID int, next *intent[reissuePlan]) error {
	entry, err := a.deps.Store.Write(ctx, requestWriteID(request.ID, kindReissue))
	if err != nil {
		return err
	}
	service, err := a.deps.WHMCS.Service(ctx, clientID, request.ServiceID)
	if err != nil {
		return unlessFailure(err)
	}
	ofProfile := "reissue " + freebit.QuotaCode(request.ID) + " of profile "
	note, notedAt := nextSendNote(service, ofProfile+input.Mask(next.Plan.Was.ICCID))
	next.note = &note

	switch {
	case isUnrecorded(notedAt, entry):
		next.unrecordedSendAt = notedAt
	case isUnrecorded(lastNotedAt(service, ofProfile), entry):
		// That note names an earlier profile, so the one that Freebit shows is already the new one.
		next.Plan.Was.ICCID = ""
		next.unrecordedSendAt = longAgo
	}
	return nil
}
