package main

import (
	"cmp"
	"fmt"
	"io"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/app"
	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/starter"
)

// standing is where an order or a request stands, for an operator.
type standing struct {
	SFOrderID   string `json:"sfOrderId,omitempty"`
	OrderNumber string `json:"orderNumber,omitempty"`
	RequestID   string `json:"requestId,omitempty"`
	WorkflowID  string `json:"workflowId"`
	Type        string `json:"type"`
	Status      string `json:"status"`
	// Stuck means that a person is needed.
	Stuck          bool          `json:"stuck"`
	Since          time.Time     `json:"since"`
	ErrorCode      ordering.Code `json:"errorCode,omitempty"`
	Detail         string        `json:"detail,omitempty"`
	Remedy         string        `json:"remedy,omitempty"`
	Attempts       int           `json:"attempts,omitempty"`
	WHMCSOrderID   int           `json:"whmcsOrderId,omitempty"`
	WHMCSInvoiceID int           `json:"whmcsInvoiceId,omitempty"`
	// WaitingFor names the open holds of an approved order.
	WaitingFor       []string      `json:"waitingFor,omitempty"`
	ShipmentTracking string        `json:"shipmentTracking,omitempty"`
	InstallationDate calendar.Date `json:"installationDate,omitempty"`
	// waits is those three in words.
	waits string
	// StartsAt is when a Scheduled order with no open hold goes on.
	StartsAt time.Time `json:"startsAt,omitzero"`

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
	heldUpBefore := time.Now().Add(-system.Config.Waits.StuckAfter)
	var s standing
	if subject.Order != nil {
		s = orderStanding(*subject.Order, heldUpBefore)
	} else {
		s = requestStanding(*subject.Request, heldUpBefore)
	}
	s.WorkflowID = subject.WorkflowID()
	s.Since = localTime(system, s.Since)
	s.StartsAt = localTime(system, s.StartsAt)
	return s
}

func orderStanding(order db.Order, heldUpBefore time.Time) standing {
	s := standing{
		SFOrderID: order.ID, OrderNumber: order.Number, Type: string(order.Type), Status: string(order.Status),
		Stuck: order.NeedsAPerson(heldUpBefore), Since: *cmp.Or(order.DueSince(), &order.ChangedAt),
		ErrorCode: order.ErrorCode, Detail: order.ErrorDetail, Remedy: order.ErrorCode.Remedy(),
		Attempts: order.Attempts, WHMCSOrderID: order.WHMCSOrderID, WHMCSInvoiceID: order.WHMCSInvoiceID,
	}
	if order.IsHeld() {
		s.WaitingFor = order.WaitingFor()
		s.ShipmentTracking = order.Readiness.Tracking()
		s.InstallationDate = order.Readiness.VisitDate()
		s.waits = order.Readiness.DescribeOpenHolds()
	}
	if order.WaitsForDate(time.Now()) {
		s.StartsAt = *order.DueAt()
	}
	return s
}

func requestStanding(request db.Request, heldUpBefore time.Time) standing {
	return standing{
		RequestID: request.ID, Type: string(request.Kind), Status: string(request.Status),
		Stuck: request.NeedsAPerson(heldUpBefore), Since: request.CreatedAt,
		ErrorCode: request.ErrorCode, Detail: request.ErrorDetail, Remedy: request.Remedy(),
		WHMCSInvoiceID: request.Result.InvoiceID,
	}
}

func printStandings(w io.Writer, standings []standing, what string) {
	if len(standings) == 0 {
		fmt.Fprintf(w, "No such %s.\n", what)
		return
	}
	fmt.Fprintln(w, "ID\tTYPE\tSTATUS\tSINCE\tPROBLEM\tNUMBER")
	for _, s := range standings {
		problem := string(s.ErrorCode)
		if problem == "" && s.Stuck {
			problem = "held up: see show"
		}
		fmt.Fprintf(w, "%s\t%s\t%s\t%s\t%s\t%s\n", cmp.Or(s.SFOrderID, s.RequestID), s.Type, s.Status, s.Since.Format(time.DateTime), problem, s.OrderNumber)
	}
}

func (s standing) print(w io.Writer) {
	field(w, "Order", s.SFOrderID)
	field(w, "Number", s.OrderNumber)
	field(w, "Request", s.RequestID)
	field(w, "Type", s.Type)
	field(w, "Status", s.Status+" since "+s.Since.Format(time.DateTime))
	field(w, "Waiting for", s.waits)
	if !s.StartsAt.IsZero() {
		field(w, "Starts at", s.StartsAt.Format(time.DateTime))
	}
	field(w, "Error code", s.ErrorCode)
	field(w, "What happened", s.Detail)
	field(w, "What to do", s.Remedy)
	if s.SFOrderID != "" {
		field(w, "As staff read it", salesforce.ErrorMessage(s.ErrorCode, s.Detail))
	}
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
