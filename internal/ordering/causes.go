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

// The causes of the audit's findings, and of what a recovery leaves open.
const (
	CauseLineNotBilled      Code = "LINE_NOT_BILLED"
	CauseLineDead           Code = "LINE_DEAD"
	CauseLineNotLinked      Code = "LINE_NOT_LINKED"
	CauseOrderNotBilled     Code = "ORDER_NOT_BILLED"
	CauseOrderDeleted       Code = "ORDER_DELETED"
	CauseOrderBilledTwice   Code = "ORDER_BILLED_TWICE"
	CauseBillingUnknown     Code = "BILLING_UNKNOWN"
	CauseRenewalTooHigh     Code = "RENEWAL_TOO_HIGH"
	CauseFirstInvoiceUnpaid Code = "FIRST_INVOICE_UNPAID"
	CauseTopUpWithoutData   Code = "TOPUP_WITHOUT_DATA"
	CauseOrderUnattended    Code = "ORDER_UNATTENDED"
	CauseAuditIncomplete    Code = "AUDIT_INCOMPLETE"
	CauseLoginNotRecovered  Code = "LOGIN_NOT_RECOVERED"
)

const untilNextAudit = " The next audit closes this once it is mended; `kaitsu audit` runs one now."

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
	CauseHoldOverdue:         "Find out what the hold waits for. Then clear it on the Order, enter the card's number, the tracking number or a new visit date, or cancel the Order.",
	CauseReservationRunsOut:  "Approve the Order and clear its holds before the reservation's last day, or have the customer enter a new reservation. They have been mailed.",

	CauseLineNotBilled:      "End the line at Freebit, or suspend it if the service is only Suspended. Kaitsu does neither; `kaitsu lines show` gives its number. Or make the service Active again." + untilNextAudit,
	CauseLineDead:           "Have Freebit restore the line, or end the service in WHMCS and refund the days without it. If the line has only moved, run `kaitsu lines link SERVICE_ID PHONE_NUMBER`." + untilNextAudit,
	CauseLineNotLinked:      "Find the line at Freebit by the last digits on the WHMCS service, and run `kaitsu lines link SERVICE_ID PHONE_NUMBER`.",
	CauseOrderNotBilled:     "If the customer has the service, bill it in WHMCS and accept this finding with `kaitsu attention close`. If not, cancel the Order in Salesforce. For Kaitsu to fulfil one that is not activated, clear its WHMCS Order ID." + untilNextAudit,
	CauseOrderDeleted:       "Restore the Order from the Recycle Bin. If the service is to end, end it in WHMCS and, for a SIM, at Freebit. If it is to run with no Order, accept this finding with `kaitsu attention close`." + untilNextAudit,
	CauseOrderBilledTwice:   "Cancel the second WHMCS order and its invoice, and refund what was paid on it. For a SIM, look for a second line at Freebit." + untilNextAudit,
	CauseBillingUnknown:     "After a restore, run `kaitsu recover --since TIME`. If its Order is not wanted, cancel the WHMCS order and its invoice, and end any line on its SIM at Freebit. If it is wanted, approve it." + untilNextAudit,
	CauseRenewalTooHigh:     "Set the service's recurring amount and billing cycle back in WHMCS, and refund any excess. If the customer has agreed to the new price, accept this finding with `kaitsu attention close`." + untilNextAudit,
	CauseFirstInvoiceUnpaid: "Collect the invoice. Or cancel it, and end the service." + untilNextAudit,
	CauseTopUpWithoutData:   "After a restore, link the customer's lines and run `kaitsu recover --since TIME`. Otherwise refund or cancel the invoice in WHMCS; or add the data at Freebit, and accept this finding with `kaitsu attention close`." + untilNextAudit,
	CauseOrderUnattended:    "Run `kaitsu reconcile`, which starts it. Then run `kaitsu doctor` to see why no event or Schedule did." + untilNextAudit,
	CauseAuditIncomplete:    "Bring the vendor back, or grant the permission that the detail names." + untilNextAudit,
	CauseLoginNotRecovered:  "Correct the client's e-mail address in WHMCS, and run `kaitsu recover --since TIME` again. If only the Account is missing, run `kaitsu users link WHO NUMBER`.",
}

// Causes lists those causes, in alphabetical order.
func Causes() []Code { return slices.Sorted(maps.Keys(causeRemedies)) }
