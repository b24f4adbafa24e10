package salesforce

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

const (
	opTryCheckout = "try checkout"
	// rollBackPart is the trial's last part, which is made to fail.
	rollBackPart = "roll_back"
	// impossibleField is one that no org can have: it is not standard, and lacks a custom field's __c.
	impossibleField = "KaitsuTrialMustRollBack"
)

// ErrTrialKept means that no part of a trial failed, so the org may have kept its Order.
var ErrTrialKept = errors.New("the trial was not rolled back")

// TryCheckout sends a checkout of one Order, and each write-back that the Order could get, in one
// all-or-none call whose last part always fails. The org's validation rules, sharing and triggers
// meet the writes, and nothing is kept. It returns nil if all before that last part were accepted.
// An error's text begins with the part that was not: order_1, lines_1, activating, failed or activated.
func (c *Client) TryCheckout(ctx context.Context, checkout ordering.Checkout) error {
	m, err := c.orgMapping(ctx)
	if err != nil {
		return err
	}
	body, err := c.composeCheckout(m, checkout)
	if err != nil {
		return err
	}
	body.Parts = append(body.Parts, c.composeTrialWriteBacks(m, checkout.Orders[0])...)
	rollBack := m.draft(objectOrder)
	rollBack.columns[impossibleField] = true
	body.Parts = append(body.Parts, part{http.MethodPatch, c.basePath() + "/sobjects/Order/" + trialOrderID, rollBackPart, rollBack})

	return withoutEffect(c.do(ctx, request{op: opTryCheckout, method: http.MethodPost, path: "/composite", body: body}, &trialReply{}))
}

// trialOrderID stands for the id that the Order gets in composeCheckout's first part.
const trialOrderID = "@{order_1.id}"

// composeTrialWriteBacks takes the Order through an attempt that fails and one that succeeds.
func (c *Client) composeTrialWriteBacks(m *mapping, order ordering.Order) []part {
	const madeUpID = 1
	activated := Activation{Status: ordering.ActivationActivated, WHMCSOrderID: madeUpID, ServiceIDs: map[string][]int{}}
	for i := range order.Lines {
		activated.ServiceIDs[fmt.Sprintf("@{lines_1[%d].id}", i)] = []int{madeUpID}
	}
	if order.SIM != nil {
		activated.MaskedICCID = "****0000"
	}
	writeBack := func(reference string, activation Activation) part {
		return part{http.MethodPatch, c.basePath() + "/composite/sobjects", reference, m.composeActivation(trialOrderID, activation)}
	}
	return []part{
		writeBack("activating", Activation{Status: ordering.ActivationActivating, Attempts: 1, At: time.Now()}),
		writeBack("failed", Activation{Status: ordering.ActivationFailed, ErrorCode: "TRIAL", ErrorMessage: "A trial by kaitsu doctor."}),
		writeBack("activated", activated),
	}
}

type trialReply struct{ compositeReply }

// failure is nil if the part at fault is the one that was meant to be.
func (r *trialReply) failure(op string) error {
	if len(r.Parts) == 0 {
		return unreadable(op)
	}
	err := r.compositeReply.failure(op)
	if err == nil {
		return failed(op, upstream.Refused, "not rolled back", ErrTrialKept)
	}
	if culprit := slices.IndexFunc(r.Parts, partReply.atFault); culprit >= 0 && r.Parts[culprit].Reference == rollBackPart {
		return nil
	}
	return err
}

// atFault reports whether the part was refused for a reason of its own.
func (p partReply) atFault() bool {
	return slices.ContainsFunc(p.rows(), func(row saved) bool { return !row.Success && !row.reason().bystander() })
}
