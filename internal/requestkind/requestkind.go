// Package requestkind describes each kind of request in one place. A new kind is one more row in kinds.
package requestkind

import (
	"errors"
	"fmt"
	"strings"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/mail"
)

// Description is what the code that all requests share needs to know of one kind.
type Description struct {
	// Workflow is the name of the workflow that carries it out.
	Workflow string
	// Mail is what the customer is sent when it completes; empty for none.
	Mail mail.Kind
	// Note gives the words for the WHMCS service's notes; nil for a kind that leaves none.
	Note func(db.Request, db.SIMLine) string
	// Cancellable is false for a kind that is one write to Salesforce, which may have been made already.
	Cancellable bool
}

var kinds = map[db.RequestKind]Description{
	db.SignupRequest:       {Workflow: "Signup", Mail: mail.Welcome, Cancellable: true},
	db.OrderRequest:        {Workflow: "PlaceOrder"},
	db.TopUpRequest:        {Workflow: "TopUp", Mail: mail.ToppedUp, Note: topUpNote, Cancellable: true},
	db.ReissueRequest:      {Workflow: "ReissueESIM", Mail: mail.ESIMReissued, Note: reissueNote, Cancellable: true},
	db.CancellationRequest: {Workflow: "RequestCancellation", Mail: mail.CancellationReceived},
}

// Of describes a request's kind.
func Of(request db.Request) Description { return kinds[request.Kind] }

// WorkflowID is the id of the workflow that carries a request out.
func WorkflowID(request db.Request) string { return string(request.Kind) + "-" + request.ID }

// FromWorkflowID gives the kind and id of the request that a workflow carries out.
func FromWorkflowID(workflowID string) db.Request {
	kind, id, _ := strings.Cut(workflowID, "-")
	return db.Request{Kind: db.RequestKind(kind), ID: id}
}

// OfWorkflowID describes the kind of request that a workflow carries out.
func OfWorkflowID(workflowID string) Description { return Of(FromWorkflowID(workflowID)) }

// CheckCancellable says why an operator cannot cancel a request of this kind, or returns nil.
func (d Description) CheckCancellable() error {
	if d.Cancellable {
		return nil
	}
	return errors.New("this request is one write to Salesforce, which may have been made already: let it finish, and close its record there")
}

func topUpNote(request db.Request, _ db.SIMLine) string {
	return fmt.Sprintf("top-up of %d MB, invoice %d", request.Input.TopUp.MB, request.Result.InvoiceID)
}

func reissueNote(request db.Request, line db.SIMLine) string {
	note := "eSIM reissued, ICCID " + input.Mask(line.Identity.ICCID)
	if reason := request.Input.Reissue.Reason; reason != "" {
		note += fmt.Sprintf(", reason %q", reason)
	}
	return note
}
