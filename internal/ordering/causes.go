package ordering

import (
	"maps"
	"slices"
)

// The causes of an item on the attention list, besides the code that an order or a request stopped with.
const (
	CauseHeldUp              Code = "HELD_UP"
	CauseNoWorker            Code = "NO_WORKER"
	CauseReconcileStopped    Code = "RECONCILE_STOPPED"
	CauseWorkflowTaskFailing Code = "WORKFLOW_TASK_FAILING"
	CauseTemporalUnreachable Code = "TEMPORAL_UNREACHABLE"
	CauseVendorDeniesAccess  Code = "VENDOR_DENIES_ACCESS"
	CauseMailNotSent         Code = "MAIL_NOT_SENT"
	CauseTopicNotSubscribed  Code = "TOPIC_NOT_SUBSCRIBED"
	CauseStatusNotWritten    Code = "STATUS_NOT_WRITTEN"
	CauseCaseNotOpened       Code = "CASE_NOT_OPENED"
	CauseHoldOverdue         Code = "HOLD_OVERDUE"
	CauseReservationRunsOut  Code = "MNP_RESERVATION_EXPIRING"
)

var causeRemedies = map[Code]string{
	CauseHeldUp:              "Run `kaitsu orders show` or `kaitsu requests show` to see which vendor it waits for. It goes on by itself once that vendor is back.",
	CauseNoWorker:            "Start `kaitsu serve` with the worker role, and read its log if it is running already. The work then goes on by itself.",
	CauseReconcileStopped:    "In the Temporal Web UI, unpause the reconcile Schedule or read why its last run failed. Then run `kaitsu reconcile`.",
	CauseWorkflowTaskFailing: "Read the failed workflow task in the Temporal Web UI. If a deploy began it, deploy the earlier version again. Otherwise terminate the workflow, and retry its order or request.",
	CauseTemporalUnreachable: "Bring Temporal back, or correct the TEMPORAL_ settings. The work then goes on by itself.",
	CauseVendorDeniesAccess:  "Correct the credential, allow-list or permission that the detail names. The work then goes on by itself.",
	CauseMailNotSent:         "Bring the mail server back, or correct the mail settings or the sender's standing there. The waiting mail is then sent.",
	CauseTopicNotSubscribed:  "Run `kaitsu doctor`, and mend what it says of Pub/Sub. Until then, approvals wait for the reconcile.",
	CauseStatusNotWritten:    "Salesforce shows an old status. Unlock the Order, or mend the rule that refused the write. Then retry the order; if it has ended, correct its status by hand and run `kaitsu attention close`.",
	CauseCaseNotOpened:       "Run `kaitsu attention` to read the Case, and act on it. Mend what Salesforce objects to, and Kaitsu opens it.",
	CauseHoldOverdue:         "Find out what the hold waits for. Then clear it on the Order, enter the tracking number or a new visit date, or cancel the Order.",
	CauseReservationRunsOut:  "Approve the Order and clear its holds before the reservation's last day, or have the customer enter a new reservation. They have been mailed.",
}

// Causes lists those causes, in alphabetical order.
func Causes() []Code { return slices.Sorted(maps.Keys(causeRemedies)) }
