package activities

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/salesforce"
)

// differences are where an Order in Salesforce says something other than what happened.
type differences struct {
	// misreported is the activation status on show, if it is wrong. Kaitsu puts that right itself.
	misreported string
	// unknownStatus and edits are for staff to put right.
	unknownStatus ordering.Review
	edits         []string
}

// fingerprint is empty if there are none.
func (d differences) fingerprint() string {
	text := d.misreported + string(d.unknownStatus) + strings.Join(d.edits, "")
	if text == "" {
		return ""
	}
	return digest(text)
}

// NeedsRecheck reports whether an Order that was just read differs from its record in a way that
// has not been dealt with. It calls no vendor.
func NeedsRecheck(ctx context.Context, store *db.Store, record db.Order, seen ordering.Order) (bool, error) {
	found, err := findDifferences(ctx, store, record, seen)
	if err != nil {
		return false, err
	}
	return found.fingerprint() != record.KnownDifferences, nil
}

func findDifferences(ctx context.Context, store *db.Store, record db.Order, seen ordering.Order) (differences, error) {
	var found differences
	if record.IsClosed() {
		// An operator has settled it outside Kaitsu, so the record is not the truth about it.
		return found, nil
	}
	if record.IsMisreportedBy(seen) {
		found.misreported = fmt.Sprintf("%s %s", seen.Activation, seen.ErrorCode)
	}
	if record.HasUnknownStatus() {
		ours, err := concernsACustomer(ctx, store, record)
		if err != nil {
			return found, err
		}
		if ours {
			found.unknownStatus = record.Review
		}
	}
	// An edit to an order that is not yet activated may still be billed, by an undo and a retry.
	if !record.IsActivated() || !record.IsBilled() {
		return found, nil
	}
	toSIM, err := simEdits(ctx, store, record, seen)
	if err != nil {
		return found, err
	}
	found.edits = append(record.EditsSinceBilling(seen), toSIM...)
	return found, nil
}

// concernsACustomer leaves out the Orders of an org's other lines of business.
func concernsACustomer(ctx context.Context, store *db.Store, record db.Order) (bool, error) {
	if record.WasTakenUp() {
		return true, nil
	}
	if _, err := store.UserByAccount(ctx, record.AccountID); err != nil {
		return false, db.IgnoreNotFound(err)
	}
	return true, nil
}

func simEdits(ctx context.Context, store *db.Store, record db.Order, seen ordering.Order) ([]string, error) {
	if seen.SIM == nil {
		return nil, nil
	}
	opened, err := openedSIM(ctx, store, record)
	if err != nil {
		return nil, db.IgnoreNotFound(err)
	}
	var edits []string
	if seen.SIM.Type != opened.simType || seen.SIM.Numbers() != opened.numbers {
		edits = append(edits, "The SIM type, card or port-in number is not the one that the line was opened with at Freebit.")
	}
	if wasTypedByStaff(seen.SIM.EID) && seen.SIM.EID != opened.eid {
		edits = append(edits, fmt.Sprintf("The EID is %s, but the line was not opened on it. The customer can move it by reissuing the eSIM.", input.Mask(seen.SIM.EID)))
	}
	return edits, nil
}

// simOfLine is what a line was opened with.
type simOfLine struct {
	simType ordering.SIMType
	numbers ordering.SIMNumbers
	eid     string
}

// openedSIM goes by the journal or, for an order that was rebuilt after a restore, by its line.
// It returns db.ErrNotFound if there is neither.
func openedSIM(ctx context.Context, store *db.Store, record db.Order) (simOfLine, error) {
	write, err := store.Write(ctx, orderWriteID(record, kindActivateSIM))
	if err != nil {
		return simOfLine{}, err
	}
	if write.State != db.WriteDone {
		line, err := store.SIMLine(ctx, record.MainServiceID())
		return simOfLine{simType: line.Type, numbers: record.SIMNumbers, eid: line.Identity.EID}, err
	}
	var sent intent[activationPlan]
	if err := json.Unmarshal(write.Intent, &sent); err != nil {
		return simOfLine{}, err
	}
	sim := sent.Plan.SIM
	return simOfLine{simType: sim.Type, numbers: sim.Numbers(), eid: sim.EID}, nil
}

// RecheckOrder reads an Order afresh. It writes the true activation status over a wrong one, and opens
// a Case for what only staff can put right: an edit that came after billing, or a Status that it does not know.
func (a *Activities) RecheckOrder(ctx context.Context, orderID string) error {
	readAt := time.Now()
	seen, err := a.deps.Salesforce.Order(ctx, orderID)
	if errors.Is(err, salesforce.ErrNotFound) {
		return nil
	}
	if err != nil {
		return waitOutRefusedRead(err)
	}
	seen = seen.Normalized()
	record, err := a.recordAfterMerge(ctx, seen)
	if err != nil {
		return err
	}
	if record.ChangedAt.After(readAt) {
		return notYet{"the order changed while it was being read", a.deps.Waits.PollInterval}
	}
	record.SetReview(seen.Review)
	found, err := findDifferences(ctx, a.deps.Store, record, seen)
	if err != nil {
		return err
	}
	if found.fingerprint() == record.KnownDifferences {
		return nil
	}

	if found.misreported != "" {
		written, err := a.restoreStatus(ctx, record, seen)
		if err != nil {
			return err
		}
		// A refused write stays among the known differences, so that each reconcile does not try it again.
		if written {
			found.misreported = ""
		}
	}
	if err := unlessFailure(a.reportDifferences(ctx, record, found)); err != nil {
		return err
	}
	_, err = a.deps.Store.UpdateOrder(ctx, orderID, func(record *db.Order) error {
		record.KnownDifferences = found.fingerprint()
		return nil
	})
	return err
}

// recordAfterMerge returns an Order's record. If the Order is on another Account because of a merge,
// the record follows it there, so that the merge is not taken for an edit.
func (a *Activities) recordAfterMerge(ctx context.Context, seen ordering.Order) (db.Order, error) {
	record, err := a.deps.Store.Order(ctx, seen.ID)
	if err != nil {
		return record, err
	}
	if record.AccountID == seen.AccountID {
		return record, nil
	}
	if _, _, err := a.liveLinks(ctx, record.AccountID); err != nil {
		return record, err
	}
	return a.deps.Store.Order(ctx, seen.ID)
}

// restoreStatus puts a write that Salesforce refuses on the attention list.
func (a *Activities) restoreStatus(ctx context.Context, record db.Order, seen ordering.Order) (written bool, err error) {
	a.deps.Logger.WarnContext(ctx, "Salesforce shows the wrong activation status; writing it again",
		"sfOrderId", record.ID, "shown", seen.Activation, "true", record.ActivationStatus())
	truth := salesforce.Activation{
		Status: record.ActivationStatus(), Attempts: record.Attempts,
		ErrorCode: string(record.ErrorCode), ErrorMessage: record.ErrorDetail,
	}
	if record.IsHeld() {
		truth.WaitingFor = record.Readiness.DescribeOpenHolds()
	}
	// Another id there is staff's, and is reported to them.
	if record.IsActivated() && seen.WHMCSOrderID == "" {
		truth.WHMCSOrderID = record.WHMCSOrderID
	}
	err = a.deps.Salesforce.UpdateActivation(ctx, record.ID, truth)
	if asFailure(err) != nil {
		return false, a.raiseUnwrittenStatus(ctx, record.ID, truth.Status, err)
	}
	if err != nil {
		return false, err
	}
	return true, a.deps.Store.ClearConcern(ctx, unwrittenStatusKey(record.ID))
}

func (a *Activities) reportDifferences(ctx context.Context, record db.Order, found differences) error {
	found.misreported = ""
	if found.fingerprint() == "" {
		return nil
	}
	// With the version in the key, an order that is approved again and then meets the same status gets another Case.
	report := CaseInput{Key: fmt.Sprintf("recheck/%s/%d/%s", record.ID, record.Version, found.fingerprint()), Subject: record.ID}
	var paragraphs []string
	if found.unknownStatus != "" {
		report.Title = fmt.Sprintf("Order %s has the Status %q, which Kaitsu does not take as approved", record.Number, found.unknownStatus)
		paragraphs = append(paragraphs, unknownStatusAdvice(record))
	}
	if len(found.edits) > 0 {
		report.Title = fmt.Sprintf("Order %s was changed after activation, and the change was not billed", record.Number)
		paragraphs = append(paragraphs, strings.Join(found.edits, "\n"), fmt.Sprintf(
			"Kaitsu bills an Order once, and Reactivate does not bill it again. Put a new product on a new Order. "+
				"Make any other change by hand in WHMCS (order %d) or at Freebit, or change the Order back.", record.WHMCSOrderID))
	}
	report.Text = strings.Join(paragraphs, "\n\n")
	_, err := a.OpenCase(ctx, report)
	return err
}

func unknownStatusAdvice(record db.Order) string {
	if record.IsActivated() {
		return fmt.Sprintf("The Status %q changes nothing: the service is running and billed. If it is to end, end it in WHMCS and, for a SIM, at Freebit.", record.Review)
	}
	return fmt.Sprintf("While the Status is %q, the order is not billed or activated. Set it to Approved to have it fulfilled, or to Cancelled.", record.Review)
}
