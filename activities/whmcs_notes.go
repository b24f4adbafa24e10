package activities

import (
	"context"
	"fmt"
	"strings"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/requestkind"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

const (
	kindNoteService = "note-service"
	kindNoteLine    = "note-line"
)

type notePlan struct {
	Notes  string         `json:"notes"`
	Fields map[int]string `json:"fields,omitempty"`
}

// NoteService appends a line about a top-up or a reissue to the WHMCS service's notes, and
// puts the line's masked identifiers in its custom fields.
func (a *Activities) NoteService(ctx context.Context, requestID string) error {
	request, user, line, err := a.beginLineRequest(ctx, requestID)
	if err != nil {
		return err
	}
	if requestkind.Of(request).Note == nil {
		return nil
	}
	key := writeKey{requestWriteID(requestID, kindNoteService), requestID, clientWriter(user.WHMCSClientID)}

	// WHMCS replaces the whole text, so a repeat is harmless once it has read what is there.
	_, err = vendorWrite[notePlan]{
		kind: kindNoteService, settle: a.deps.Waits.SettleTime,
		send: func(ctx context.Context, plan notePlan) (effect, error) {
			return effect{}, a.deps.WHMCS.UpdateService(ctx, request.ServiceID, plan.Notes, plan.Fields)
		},
	}.once(ctx, a, key, func(ctx context.Context) (intent[notePlan], error) {
		service, err := a.deps.WHMCS.Service(ctx, user.WHMCSClientID, request.ServiceID)
		plan := notePlan{Notes: service.Notes, Fields: lineFields(service, line)}
		if !strings.Contains(service.Notes, requestID) {
			plan.Notes = strings.TrimLeft(service.Notes+"\n"+a.noteFor(request, line), "\n")
		}
		return intent[notePlan]{Plan: plan}, err
	})
	if asFailure(err) != nil {
		// The customer has what they asked for; a missing note must not undo that.
		a.deps.Logger.ErrorContext(ctx, "WHMCS refused a service note", "requestId", requestID, "error", err)
		return nil
	}
	return err
}

// NoteLine puts a new line's masked identifiers in its WHMCS service's custom fields, where the product has them.
func (a *Activities) NoteLine(ctx context.Context, orderID string) error {
	record, err := a.openOrder(ctx, orderID)
	if err != nil {
		return err
	}
	line, err := a.deps.Store.SIMLine(ctx, record.MainServiceID())
	if err != nil {
		return db.IgnoreNotFound(err)
	}
	key := writeKey{id: orderWriteID(record, kindNoteLine), subject: orderID}

	// A repeat writes the same values, so it needs no settle time and no look-up.
	_, err = vendorWrite[notePlan]{
		kind: kindNoteLine,
		send: func(ctx context.Context, plan notePlan) (effect, error) {
			if len(plan.Fields) == 0 {
				return effect{}, nil
			}
			return effect{}, a.deps.WHMCS.UpdateService(ctx, line.ServiceID, "", plan.Fields)
		},
	}.once(ctx, a, key, func(ctx context.Context) (intent[notePlan], error) {
		service, err := a.deps.WHMCS.Service(ctx, record.WHMCSClientID, line.ServiceID)
		return intent[notePlan]{Plan: notePlan{Fields: lineFields(service, line)}}, err
	})
	if asFailure(err) != nil {
		// The line is live and billed. Two blank fields must not stop its order.
		a.deps.Logger.ErrorContext(ctx, "WHMCS refused a line's custom fields", "sfOrderId", orderID, "error", err)
		return nil
	}
	return err
}

// lineFields are the line's masked identifiers, for those custom fields that the service has.
func lineFields(service whmcs.Service, line db.SIMLine) map[int]string {
	return fillFields(service.Fields,
		whmcs.Field{Name: whmcs.FieldICCID, Value: input.Mask(line.Identity.ICCID)},
		whmcs.Field{Name: whmcs.FieldPhoneNumber, Value: input.Mask(line.Identity.PhoneNumber)})
}

func (a *Activities) noteFor(request db.Request, line db.SIMLine) string {
	what := requestkind.Of(request).Note(request, line)
	return fmt.Sprintf("%s %s; sfOrderId=%s correlationId=%s requestId=%s", a.today(), what, line.OrderID, request.CorrelationID, request.ID)
}
