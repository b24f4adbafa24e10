package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/kaitsu/kaitsu/activities"
	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/app"
	"github.com/kaitsu/kaitsu/internal/input"
)

func linesCommand() *cobra.Command {
	return group("lines", "Read a SIM line's whole numbers, or tie a service to its line", linkLineCommand(), requireReason(&cobra.Command{
		Use:   "show ORDER_OR_SERVICE",
		Short: "Print a line's phone number, EID and ICCID, and record who asked",
		Args:  cobra.ExactArgs(1),
		RunE: withSystem(func(cmd *cobra.Command, system *app.System, args []string) error {
			line, err := findLine(cmd.Context(), system, args[0])
			if err != nil {
				return err
			}
			// Recorded first: nobody sees the numbers unless the log has it.
			if err := recordAction(cmd, system, "lines show", line.SFOrderID); err != nil {
				return err
			}
			return report(cmd, line, line.print)
		}),
	}))
}

type lineReport struct {
	SFOrderID   string `json:"sfOrderId"`
	ServiceID   int    `json:"serviceId,omitempty"`
	State       string `json:"state"`
	PhoneNumber string `json:"phoneNumber,omitempty"`
	EID         string `json:"eid,omitempty"`
	ICCID       string `json:"iccid,omitempty"`
	CardNumber  string `json:"cardNumber,omitempty"`
}

func (l lineReport) print(w io.Writer) {
	field(w, "Order", l.SFOrderID)
	field(w, "WHMCS service", l.ServiceID)
	field(w, "State", l.State)
	field(w, "Phone number", l.PhoneNumber)
	field(w, "EID", l.EID)
	field(w, "ICCID", l.ICCID)
	field(w, "Card number", l.CardNumber)
}

var askedLineStates = map[db.WriteState]string{db.WriteDone: "accepted, not live yet", db.WriteSent: "in doubt"}

func findLine(ctx context.Context, system *app.System, typed string) (lineReport, error) {
	order, err := orderOfLine(ctx, system, typed)
	if err != nil {
		return lineReport{}, err
	}
	writes, err := system.Store.WritesFor(ctx, order.ID)
	if err != nil {
		return lineReport{}, err
	}
	asked, err := activities.LastAskedLine(writes)
	if err != nil {
		return lineReport{}, err
	}
	line := lineReport{
		SFOrderID: order.ID, ServiceID: order.MainServiceID(), State: cmp.Or(askedLineStates[asked.State], "not opened"),
		PhoneNumber: asked.PhoneNumber, EID: cmp.Or(asked.EID, order.EID), CardNumber: asked.CardNumber,
	}

	stored, err := system.Store.SIMLine(ctx, line.ServiceID)
	if err := db.IgnoreNotFound(err); err != nil {
		return lineReport{}, err
	}
	if stored.OrderID == order.ID {
		line.State = "live"
		line.PhoneNumber = stored.Identity.PhoneNumber
		line.EID = stored.Identity.EID
		line.ICCID = stored.Identity.ICCID
	}
	if line.PhoneNumber+line.EID+line.CardNumber == "" {
		return lineReport{}, fmt.Errorf("order %s has no SIM line", order.ID)
	}
	return line, nil
}

// orderOfLine takes a number for a WHMCS service's id, unless it begins with 0 as an order number does.
// A request leads to the order of its service.
func orderOfLine(ctx context.Context, system *app.System, typed string) (db.Order, error) {
	reference := input.Reference(typed)
	serviceID, err := strconv.Atoi(reference)
	isServiceID := err == nil
	if !isServiceID || strings.HasPrefix(reference, "0") {
		subject, err := findSubject(ctx, system, typed)
		if err != nil {
			return db.Order{}, err
		}
		if subject.Order != nil {
			return *subject.Order, nil
		}
		serviceID = subject.Request.ServiceID
	}

	line, err := system.Store.SIMLine(ctx, serviceID)
	if errors.Is(err, db.ErrNotFound) {
		return db.Order{}, fmt.Errorf("WHMCS service %d has no live line: for one that is not live yet, give its order", serviceID)
	}
	if err != nil {
		return db.Order{}, err
	}
	return system.Store.Order(ctx, line.OrderID)
}
