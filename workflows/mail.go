package workflows

import (
	"context"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"

	"github.com/kaitsu/kaitsu/activities"
	"github.com/kaitsu/kaitsu/internal/mail"
)

// MailID is the id of the SendMail workflow for a message.
func MailID(message mail.Message) string { return "mail-" + string(message.Kind) + "-" + message.Key }

// SendMail delivers one message, however long the mail server is down.
func (w *Workflows) SendMail(ctx workflow.Context, message mail.Message) (Progress, error) {
	d := &display{}
	err := d.sendMail(withEndlessRetries(ctx, w.waits), message)
	return d.progress, err
}

// sendMail is a workflow's last step, so an outage delays nothing else. A refusal is shown
// to operators, and does not fail what the mail was about.
func (d *display) sendMail(ctx workflow.Context, message mail.Message) error {
	return d.deliver(ctx, act.SendMail, message)
}

// deliver tries inside the workflow task first, which spares Temporal an activity and a write to its
// search index. The try has its own line in the Web UI, and one that fails goes on as an ordinary activity.
func (d *display) deliver(ctx workflow.Context, send func(context.Context, mail.Message) error, message mail.Message) error {
	d.setStep(ctx, "Sending mail")
	run := do[mail.Message]
	if triesMailLocally(ctx) {
		run = doLocal[mail.Message]
	}
	err := run(ctx, send, message)
	d.setStep(ctx, "Done")
	if refusal := activities.FailureOf(err); refusal != nil {
		d.showProgress(ctx, d.progress.Status, *refusal)
		return d.setSearchAttributes(ctx, d.indexedStatus, refusal.Code)
	}
	return err
}

// startMail hands a message to a workflow of its own, for a caller that has more to do.
func startMail(ctx workflow.Context, message mail.Message) error {
	var w *Workflows
	ctx = workflow.WithChildOptions(ctx, workflow.ChildWorkflowOptions{
		WorkflowID: MailID(message), ParentClosePolicy: enums.PARENT_CLOSE_POLICY_ABANDON,
	})
	err := workflow.ExecuteChildWorkflow(ctx, w.SendMail, message).GetChildWorkflowExecution().Get(ctx, nil)
	if temporal.IsWorkflowExecutionAlreadyStartedError(err) {
		return nil
	}
	return err
}
