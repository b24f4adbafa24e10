package workflows

import (
	"fmt"
	"strings"

	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"

	"github.com/kaitsu/kaitsu/internal/ordering"
)

// Progress says where a workflow stands. It answers the status query, and is the workflow's result.
type Progress struct {
	// Status is an order's or a request's status.
	Status string `json:"status,omitempty"`
	// Step is what the workflow is doing, in words fit for a customer.
	Step      string        `json:"step,omitempty"`
	ErrorCode ordering.Code `json:"errorCode,omitempty"`
	Detail    string        `json:"detail,omitempty"`
	Remedy    string        `json:"remedy,omitempty"`
}

// display is what operators see of a workflow: the status query, the Web UI's Current Details and the search attributes.
type display struct {
	progress Progress
	// indexedStatus and indexedCode are what the search attributes say now.
	indexedStatus ordering.Status
	indexedCode   ordering.Code
}

// newDisplay reads the search attributes, which a run inherits from the one that it continues.
func newDisplay(ctx workflow.Context) display {
	inherited := workflow.GetTypedSearchAttributes(ctx)
	status, _ := inherited.GetKeyword(OrderStatusKey)
	code, _ := inherited.GetKeyword(ErrorCodeKey)
	return display{indexedStatus: ordering.Status(status), indexedCode: ordering.Code(code)}
}

// setStep names the step that the workflow has reached.
func (d *display) setStep(ctx workflow.Context, step string) {
	d.progress.Step = step
	d.publish(ctx)
}

func (d *display) showProgress(ctx workflow.Context, status string, failure ordering.Failure) {
	d.progress = Progress{
		Status: status, Step: d.progress.Step,
		ErrorCode: failure.Code, Detail: failure.Detail, Remedy: failure.Code.Remedy(),
	}
	d.publish(ctx)
}

func (d *display) showRefusedResolve(ctx workflow.Context, why string) {
	d.progress.Remedy = fmt.Sprintf("The last resolve was not taken: %s. %s", asCode(why), d.progress.ErrorCode.Remedy())
	d.publish(ctx)
}

func (d *display) publish(ctx workflow.Context) {
	workflow.SetCurrentDetails(ctx, d.progress.markdown())
}

// setSearchAttributes updates those that differ. Only orders have an OrderStatus.
func (d *display) setSearchAttributes(ctx workflow.Context, status ordering.Status, code ordering.Code) error {
	var updates []temporal.SearchAttributeUpdate
	if status != d.indexedStatus {
		updates = append(updates, OrderStatusKey.ValueSet(string(status)))
	}
	switch code {
	case d.indexedCode:
	case "":
		updates = append(updates, ErrorCodeKey.ValueUnset())
	default:
		updates = append(updates, ErrorCodeKey.ValueSet(string(code)))
	}
	d.indexedStatus = status
	d.indexedCode = code
	if len(updates) == 0 {
		return nil
	}
	return workflow.UpsertTypedSearchAttributes(ctx, updates...)
}

// markdown is what the Web UI shows under Current Details.
func (p Progress) markdown() string {
	if p.ErrorCode != "" {
		return fmt.Sprintf("**%s: %s**\n\n**What happened:** %s\n\n**What to do:** %s"+spareLine, p.Status, p.ErrorCode, asCode(p.Detail), p.Remedy)
	}
	if p.Remedy != "" {
		return fmt.Sprintf("**%s** %s\n\n%s"+spareLine, p.Status, p.Step, p.Remedy)
	}
	return fmt.Sprintf("**%s** %s", p.Status, p.Step)
}

// asCode keeps a text that may quote a vendor or a person from being read as Markdown.
func asCode(text string) string { return "`" + strings.ReplaceAll(text, "`", "'") + "`" }
