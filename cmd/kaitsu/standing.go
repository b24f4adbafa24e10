package main

import (
	"cmp"
	"fmt"
	"io"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/app"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/starter"
)

// standing is where an order or a request stands, for an operator.
type standing struct {
	SFOrderID  string `json:"sfOrderId,omitempty"`
	RequestID  string `json:"requestId,omitempty"`
	WorkflowID string `json:"workflowId"`
	Type       string `json:"type"`
	Status     string `json:"status"`
	// Stuck means that a person is needed.
	Stuck          bool          `json:"stuck"`
	Since          time.Time     `json:"since"`
	ErrorCode      ordering.Code `json:"errorCode,omitempty"`
	Detail         string        `json:"detail,omitempty"`
	Remedy         string        `json:"remedy,omitempty"`
	Attempts       int           `json:"attempts,omitempty"`
	WHMCSOrderID   int           `json:"whmcsOrderId,omitempty"`
	WHMCSInvoiceID int           `json:"whmcsInvoiceId,omitempty"`

	// Only show fills these in.
	HoldUps []starter.HoldUp `json:"holdUps,omitempty"`
	Writes  []vendorWrite    `json:"writes,omitempty"`
}

type vendorWrite struct {
	Kind   string        `json:"kind"`
	State  db.WriteState `json:"state"`
	SentAt *time.Time    `json:"sentAt,omitempty"`
}

func standingOf(system *app.System, subject starter.Subject) standing {
	s := standing{WorkflowID: subject.WorkflowID()}
	heldUp := func(since time.Time) bool { return time.Since(since) > system.Config.Waits.StuckAfter }
	if order := subject.Order; order != nil {
		s.SFOrderID, s.Type, s.Status, s.Since = order.ID, string(order.Type), string(order.Status), order.ChangedAt
		s.ErrorCode, s.Detail, s.Attempts = order.ErrorCode, order.ErrorDetail, order.Attempts
		s.WHMCSOrderID, s.WHMCSInvoiceID = order.WHMCSOrderID, order.WHMCSInvoiceID
		due := order.DueSince()
		if due != nil {
			s.Since = *due
		}
		s.Stuck = order.Status == ordering.StatusFailed || due != nil && heldUp(s.Since)
	} else {
		request := subject.Request
		s.RequestID, s.Type, s.Status, s.Since = request.ID, string(request.Kind), string(request.Status), request.CreatedAt
		s.ErrorCode, s.Detail, s.WHMCSInvoiceID = request.ErrorCode, request.ErrorDetail, request.Result.InvoiceID
		s.Stuck = request.Status == db.RequestInProgress && (request.ErrorCode != "" || heldUp(s.Since))
	}
	s.Since, s.Remedy = s.Since.In(system.Config.Business.Zone).Truncate(time.Second), s.ErrorCode.Remedy()
	if subject.Request != nil && subject.Request.Status == db.RequestFailed {
		s.Remedy = "The request has ended, and left nothing pending. Once the cause is mended, the customer can ask again."
	}
	return s
}

func printStandings(w io.Writer, standings []standing, what string) {
	if len(standings) == 0 {
		fmt.Fprintf(w, "No such %s.\n", what)
		return
	}
	fmt.Fprintln(w, "ID\tTYPE\tSTATUS\tSINCE\tPROBLEM")
	for _, s := range standings {
		problem := string(s.ErrorCode)
		if problem == "" && s.Stuck {
			problem = "held up: see show"
		}
		fmt.Fprintf(w, "%s\t%s\t%s\t%s\t%s\n", cmp.Or(s.SFOrderID, s.RequestID), s.Type, s.Status, s.Since.Format(time.DateTime), problem)
	}
}

func (s standing) print(w io.Writer) {
	field(w, "Order", s.SFOrderID)
	field(w, "Request", s.RequestID)
	field(w, "Type", s.Type)
	field(w, "Status", s.Status+" since "+s.Since.Format(time.DateTime))
	field(w, "Error code", s.ErrorCode)
	field(w, "What happened", s.Detail)
	field(w, "What to do", s.Remedy)
	for _, holdUp := range s.HoldUps {
		field(w, "Held up", fmt.Sprintf("%s, try %d: %s", holdUp.Activity, holdUp.Attempts, holdUp.Cause))
	}
	field(w, "Attempts", s.Attempts)
	field(w, "WHMCS order", s.WHMCSOrderID)
	field(w, "WHMCS invoice", s.WHMCSInvoiceID)
	for _, write := range s.Writes {
		field(w, "Vendor write", write.Kind+": "+string(write.State))
	}
	field(w, "Workflow", s.WorkflowID)
}
