package recovery

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/audit"
	"github.com/kaitsu/kaitsu/internal/errs"
	"github.com/kaitsu/kaitsu/internal/freebit"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

// recoverLine links an activated SIM's service to its line, if Freebit can be asked for it. Salesforce and WHMCS
// hold only the last digits of a number, so it takes a port-in's number, a card's, or an EID that the backup had.
func (r *run) recoverLine(ctx context.Context, order ordering.Order, record db.Order, services []whmcs.Service) error {
	i := slices.IndexFunc(services, func(service whmcs.Service) bool { return service.ID == record.MainServiceID() })
	if i < 0 || order.SIM == nil {
		return nil
	}
	service := services[i]
	// The backup may have the line under a service that staff have since replaced by hand.
	if err := r.change(func() error { return r.Store.MoveSIMLine(ctx, record.ID, service.ID) }); err != nil {
		return err
	}
	_, err := r.Store.SIMLine(ctx, service.ID)
	if !errors.Is(err, db.ErrNotFound) {
		return err
	}

	sim := *order.SIM
	if input.IsMasked(sim.EID) && record.EID != "" {
		sim.EID = record.EID
	}
	candidates, err := r.candidateLines(ctx, sim)
	if err != nil {
		return err
	}
	if r.linked == nil {
		r.linked, err = r.readLinkedLines(ctx)
		if err != nil {
			return err
		}
	}
	candidates = slices.DeleteFunc(candidates, func(line freebit.Line) bool { return r.linked.objection(line, sim, service) != "" })
	if len(candidates) != 1 {
		r.unlinked[service.ID] = true
		return r.raise(ctx, audit.UnlinkedLine(record))
	}

	line := simLine(record.ID, service.ID, sim.Type, candidates[0])
	r.linked.add(line)
	r.newLines = append(r.newLines, line)
	r.notef("line", strconv.Itoa(service.ID), "%s, of order %s", input.Mask(line.Identity.PhoneNumber), order.Number)
	return r.change(func() error { return r.storeLine(ctx, line, candidates[0].CardNumber) })
}

func (r *run) candidateLines(ctx context.Context, sim ordering.SIM) ([]freebit.Line, error) {
	if sim.PortIn != nil {
		return r.Freebit.LinesUsing(ctx, ordering.SIMNumbers{PortIn: sim.PortIn.PhoneNumber})
	}
	hasWholeEID := sim.EID != "" && !input.IsMasked(sim.EID)
	if !hasWholeEID && sim.CardNumber == "" {
		return nil, nil
	}
	lines, err := r.Freebit.FindLines(ctx, sim)
	return lines, errs.Ignore(err, freebit.ErrNoLookup)
}

// LinkLine ties a SIM's service to the line that an operator names, in place of any other.
// One wrong digit would give the customer a stranger's eSIM, so the line must fit the Order.
func (r *Recovery) LinkLine(ctx context.Context, serviceID int, phoneNumber string) (db.SIMLine, error) {
	service, err := r.WHMCS.AnyonesService(ctx, serviceID)
	if err != nil {
		return db.SIMLine{}, fmt.Errorf("read WHMCS service %d: %w", serviceID, err)
	}
	record, err := r.Store.OrderBilledAs(ctx, service.OrderID)
	if err := db.IgnoreNotFound(err); err != nil {
		return db.SIMLine{}, err
	}
	if !record.IsActivated() || record.MainServiceID() != serviceID {
		return db.SIMLine{}, fmt.Errorf("WHMCS service %d is not the plan of an order that Kaitsu has activated: after a restore, run kaitsu recover first", serviceID)
	}
	order, err := r.Salesforce.Order(ctx, record.ID)
	if errors.Is(err, salesforce.ErrNotFound) {
		order, err = r.Salesforce.DeletedOrder(ctx, record.ID)
	}
	if err != nil {
		return db.SIMLine{}, fmt.Errorf("read Order %s: %w", record.ID, err)
	}
	order = order.Normalized()
	if !order.NeedsSIM() || order.SIM == nil {
		return db.SIMLine{}, fmt.Errorf("WHMCS service %d is not a SIM", serviceID)
	}

	found, err := r.Freebit.Line(ctx, phoneNumber)
	if err != nil {
		return db.SIMLine{}, fmt.Errorf("read line %s at Freebit: %w", input.Mask(phoneNumber), err)
	}
	linked, err := r.readLinkedLines(ctx)
	if err != nil {
		return db.SIMLine{}, err
	}
	if objection := linked.objection(found, *order.SIM, service); objection != "" {
		return db.SIMLine{}, fmt.Errorf("line %s cannot be this service's: %s", input.Mask(phoneNumber), objection)
	}
	line := simLine(record.ID, serviceID, order.SIM.Type, found)
	if err := r.storeLine(ctx, line, found.CardNumber); err != nil {
		return db.SIMLine{}, err
	}
	return line, r.Starter.FollowUpActivation(ctx, record.ID)
}

func simLine(orderID string, serviceID int, simType ordering.SIMType, line freebit.Line) db.SIMLine {
	identity := db.LineIdentity{PhoneNumber: line.Account, EID: line.EID, ICCID: line.ICCID}
	return db.SIMLine{ServiceID: serviceID, OrderID: orderID, Type: simType, Identity: identity}
}

// storeLine records the card that the line is on, so that staff hear of it if the Order has another by now.
func (r *Recovery) storeLine(ctx context.Context, line db.SIMLine, cardNumber string) error {
	_, err := r.Store.UpdateOrder(ctx, line.OrderID, func(record *db.Order) error {
		record.SIMNumbers.Card = cmp.Or(cardNumber, record.SIMNumbers.Card)
		record.MaskedICCID = input.Mask(line.Identity.ICCID)
		return nil
	})
	if err != nil {
		return err
	}
	if err := r.Store.PutSIMLine(ctx, line); err != nil {
		return err
	}
	return r.Store.ClearConcern(ctx, audit.UnlinkedLineKey(line.ServiceID))
}

// linkedLines has the service of each line on record. A phone number can pass to another customer, so the EID is part of the key.
type linkedLines map[db.LineIdentity]int

func (l linkedLines) add(line db.SIMLine) {
	l[db.LineIdentity{PhoneNumber: line.Identity.PhoneNumber, EID: line.Identity.EID}] = line.ServiceID
}

func (r *Recovery) readLinkedLines(ctx context.Context) (linkedLines, error) {
	linked := linkedLines{}
	for line, err := range r.Store.AllLines(ctx) {
		if err != nil {
			return nil, err
		}
		linked.add(line)
	}
	return linked, nil
}

// objection says why a line is not surely that of an Order's SIM and its service. It is empty if the line is.
func (l linkedLines) objection(line freebit.Line, sim ordering.SIM, service whmcs.Service) string {
	owner := l[db.LineIdentity{PhoneNumber: line.Account, EID: line.EID}]
	shownNumber := service.Field(whmcs.FieldPhoneNumber)
	switch {
	case line.HasEnded(), line.ICCID == "":
		return "it is " + string(line.State) + " at Freebit"
	case owner != 0 && owner != service.ID:
		return fmt.Sprintf("it is the line of WHMCS service %d", owner)
	case sim.PortIn != nil && sim.PortIn.PhoneNumber != line.Account:
		return "the Order ports in another number"
	case shownNumber != "" && input.Mask(shownNumber) != input.Mask(line.Account):
		return "the service's number is " + input.Mask(shownNumber)
	case input.Mask(service.Field(whmcs.FieldICCID)) == input.Mask(line.ICCID):
		// A reissue moves a line to another phone than the Order's, and writes its ICCID here.
		return ""
	case !line.MayBeFor(sim):
		return "Freebit does not show it on the Order's EID or card"
	}
	return ""
}
