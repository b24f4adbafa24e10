// Package audit compares Salesforce, WHMCS, Freebit and Kaitsu's database, and puts each difference
// on the attention list. It changes nothing at a vendor.
//
// An audit is a series of stages: the first ones copy WHMCS's lists into the database, and the rest
// each make one check against those copies. A list is out of date by the time that it has been read,
// so whatever looks wrong is read again from the vendor before it is reported.
//
// Step does one page of one stage, and all that an audit needs to go on is in its Progress.
package audit

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/callcap"
	"github.com/kaitsu/kaitsu/internal/freebit"
	"github.com/kaitsu/kaitsu/internal/policy"
	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/internal/upstream"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

// Workflows says whether anything is working on an order. Package starter implements it.
type Workflows interface {
	HasOpenWorkflow(ctx context.Context, orderID string) (bool, error)
}

// Auditor carries out audits.
type Auditor struct {
	Store      *db.Store
	Salesforce *salesforce.Client
	WHMCS      *whmcs.Client
	Freebit    *freebit.Client
	Workflows  Workflows
	Waits      policy.Waits
	Business   policy.Business
}

// Progress is how far an audit has come. The zero value is one that has not begun.
type Progress struct {
	ID db.AuditID `json:"id,omitempty"`
	// Stage names the stage that is under way, and Position is the place within it.
	Stage    string   `json:"stage,omitempty"`
	Position Position `json:"position,omitzero"`
	// Results has one entry for each stage that has ended.
	Results []Result `json:"results,omitempty"`
	Done    bool     `json:"done,omitempty"`
}

// Position is a place within a stage.
type Position struct {
	// Records is how many the stage has been through.
	Records int `json:"records,omitempty"`
	// AfterID or AfterOrder is the last of them, in a stage that goes by ids.
	AfterID    int    `json:"afterId,omitempty"`
	AfterOrder string `json:"afterOrder,omitempty"`
}

// Result is how a stage ended.
type Result struct {
	Stage   string `json:"stage"`
	Records int    `json:"records"`
	// CouldNotAsk says which vendor did not answer, and how. The stage is then unfinished, and has closed no finding.
	CouldNotAsk string `json:"couldNotAsk,omitempty"`
}

// The stages' names. Findings are stored under them, so they must not change.
const (
	stageOrderList   = "WHMCS orders"
	stageServiceList = "WHMCS services"
	stageInvoiceList = "WHMCS invoices"
	stageApproved    = "approved Orders"
	stageActivated   = "activated Orders"
	stageDeleted     = "deleted Orders"
	stageMarked      = "marked WHMCS orders"
	stageUnmarked    = "WHMCS orders of lost attempts"
	stageInvoices    = "first invoices and top-ups"
	stageShare       = "share of Freebit lines"
	stageLines       = "lines"
	// stageVendors is the last. Its findings are the stages that could not be finished.
	stageVendors = "vendors"
)

type stage struct {
	name string
	// needs are the stages whose lists it reads.
	needs []string
	// page does the next part of the stage, and reports whether that was the last.
	page func(*step, context.Context) (last bool, err error)
}

func stages() []stage {
	billing := []string{stageOrderList, stageServiceList}
	return []stage{
		{stageOrderList, nil, (*step).listOrders},
		{stageServiceList, nil, (*step).listServices},
		{stageInvoiceList, nil, (*step).listInvoices},
		{stageApproved, nil, (*step).checkApprovedOrders},
		{stageActivated, billing, (*step).checkActivatedOrders},
		{stageDeleted, billing, (*step).checkForDeletedOrders},
		{stageMarked, billing, (*step).checkMarkedOrders},
		{stageUnmarked, nil, (*step).checkLostAttempts},
		{stageInvoices, []string{stageInvoiceList}, (*step).checkInvoices},
		{stageShare, nil, (*step).askAboutShare},
		{stageLines, []string{stageServiceList}, (*step).checkLines},
		{stageVendors, nil, (*step).finish},
	}
}

// step is the work on one page.
type step struct {
	*Auditor
	Progress
}

// Step does the next page of an audit, and is safe to repeat. A vendor's outage is returned as an
// error, to be tried again; on the last try the audit notes it, and goes on to the next stage.
func (a *Auditor) Step(ctx context.Context, progress Progress, lastTry bool) (Progress, error) {
	all := stages()
	if progress.ID == 0 {
		return Progress{ID: db.AuditID(time.Now().UnixMicro()), Stage: all[0].name}, nil
	}
	// A stage that this version does not have was begun by another one, so the audit starts over.
	i := slices.IndexFunc(all, func(s stage) bool { return s.name == progress.Stage })
	if i < 0 {
		return Progress{}, nil
	}

	s := &step{Auditor: a, Progress: progress}
	ended, couldNotAsk, err := s.run(callcap.InBackground(ctx), all[i], lastTry)
	if err != nil {
		return progress, err
	}
	if !ended {
		return s.Progress, nil
	}
	if i == len(all)-1 {
		return Progress{ID: s.ID, Results: s.Results, Done: true}, nil
	}
	result := Result{Stage: s.Stage, Records: s.Position.Records, CouldNotAsk: couldNotAsk}
	return Progress{ID: s.ID, Results: append(s.Results, result), Stage: all[i+1].name}, nil
}

func (s *step) run(ctx context.Context, current stage, lastTry bool) (ended bool, couldNotAsk string, err error) {
	for _, name := range current.needs {
		if s.resultOf(name).CouldNotAsk != "" {
			return true, s.resultOf(name).CouldNotAsk, nil
		}
	}
	last, err := current.page(s, ctx)
	if vendorErr, ok := errors.AsType[*upstream.Error](err); ok {
		willNotPass := vendorErr.Kind == upstream.Misconfigured || vendorErr.Kind == upstream.Refused
		if lastTry || willNotPass {
			return true, vendorErr.Error(), nil
		}
	}
	if err != nil {
		return false, "", err
	}
	if !last {
		return false, "", nil
	}
	return true, "", s.Store.CloseMendedFindings(ctx, s.Stage, s.ID.Time())
}

func (p Progress) resultOf(stageName string) Result {
	for _, result := range p.Results {
		if result.Stage == stageName {
			return result
		}
	}
	return Result{}
}

// Unfinished lists the stages for which a vendor could not be asked.
func (p Progress) Unfinished() []Result {
	return slices.DeleteFunc(append([]Result{}, p.Results...), func(r Result) bool { return r.CouldNotAsk == "" })
}

// String is one line for whoever waits for the audit.
func (p Progress) String() string {
	if p.Stage == "" {
		return "starting"
	}
	return fmt.Sprintf("stage %d of %d, %s: %d read", len(p.Results)+1, len(stages()), p.Stage, p.Position.Records)
}

func (s *step) finish(ctx context.Context) (last bool, err error) {
	if unfinished := s.Unfinished(); len(unfinished) > 0 {
		if err := s.raise(ctx, incomplete(unfinished)); err != nil {
			return false, err
		}
	}
	return true, s.Store.ForgetLists(ctx, s.ID)
}

func (s *step) raise(ctx context.Context, findings ...db.Concern) error {
	for _, finding := range findings {
		if err := s.Store.RaiseFinding(ctx, s.Stage, s.now(), finding); err != nil {
			return err
		}
	}
	return nil
}

// now is never before the audit's start, which another worker's clock may have given.
func (s *step) now() time.Time { return time.UnixMicro(max(time.Now().UnixMicro(), int64(s.ID))) }

func collect[Row, Value any](rows []Row, valueOf func(Row) Value) []Value {
	values := make([]Value, len(rows))
	for i, row := range rows {
		values[i] = valueOf(row)
	}
	return values
}
