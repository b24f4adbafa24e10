package ordering

import (
	"cmp"
	"maps"
	"slices"
	"strings"
)

var remedies = map[Code]string{
	CodePaymentMethodMissing:  "Nothing: the customer has been mailed, and the order resumes once they add a pay method in WHMCS.",
	CodeCustomerNotMapped:     "Have the customer sign up with the Account's Customer Number, or correct the Order's Account. Then retry.",
	CodeCustomerUnderReview:   "Confirm who signed up and run `kaitsu users approve` or `kaitsu users unlink`. Then retry.",
	CodeProductMappingMissing: "Set the product's WHMCS product id, and for a SIM its SIM settings, in Salesforce. Then retry.",
	CodeOrderInvalid:          "Correct the Order or its lines in Salesforce as the detail says. Then retry.",
	CodePriceMismatch:         "Make WHMCS bill the Order's prices and no more: see its product's price, its options and its tax type. Then retry.",
	CodeCurrencyMismatch:      "Give the WHMCS client the currency JPY. Then retry.",
	CodePromoCodeInvalid:      "Extend or restore the promotion in WHMCS, or agree with the customer to clear the Order's promo code. Then retry.",
	CodeInternetServiceExists: "End the customer's other Internet service in WHMCS and retry, or cancel this Order.",
	CodeEIDMissing:            "Type the phone's whole 32-digit EID on the Order. Then retry.",
	CodeSIMCardNumberMissing:  "Type the product number of the SIM card on the Order. Then retry.",
	CodeMNPReservationExpired: "The customer has been asked for a new reservation. The order goes on once they enter it, or you type its number and expiry date on the Order.",
	CodeHoldFieldMissing:      "Deploy deploy/salesforce so that the org has the field, or take the hold off the product. Then retry.",
	CodeSIMInUse:              "Correct the Order's port-in number or SIM card, or cancel the other Order that has it. Then retry.",
	CodeOrderCloned:           "Clear WHMCS_Order_ID__c and ESIM_ICCID__c on the Order, and set Activation_Status__c to Not Started. Then retry.",
	CodeBillingWithdrawn:      "Cancel the Order in Salesforce. Or, if the customer is to have the line, reopen a Closed WHMCS client and retry, which bills afresh.",
	CodeBillingRejected:       "Mend what WHMCS objects to. Then retry. If the WHMCS order is gone, enter one by hand and resolve with its id.",
	CodeSetupIncomplete:       "Mend the module that failed in WHMCS, and retry. To cancel instead, first terminate in WHMCS the services that are set up.",
	CodeSIMActivationFailed:   "Mend what Freebit objects to. The WHMCS order was cancelled, so a retry starts clean.",
	CodeSIMNotLive:            "Ask Freebit. Kaitsu goes on once the line is live. Or resolve: with its phone number, or ICCID and activation code, or as not happened if Freebit dropped it.",
	CodeOutcomeUnknown:        "Look at the vendor to see whether the write happened, and resolve with the answer. `kaitsu lines show` prints a SIM's numbers. A retry only looks again.",
	CodeUndoFailed:            "Mend or cancel what the detail says is left. Then retry, which finishes the undo first.",
	CodeSalesforceRejected:    "Mend the validation rule, permission or record that Salesforce objects to. Then retry.",
	CodeCancelledByOperator:   "Set the Order to Cancelled in Salesforce, or retry to fulfil it after all.",
	CodeClosedByOperator:      "Nothing: Kaitsu will do no more for it. `kaitsu log` says who closed it, and why. An Order leaves the Failed list once it is set to Cancelled.",
	CodeWorkflowTerminated:    "Retry to carry on from where it stood, or cancel to undo what is pending.",
	CodeEmailTaken:            "WHMCS has a login with this address that Kaitsu did not create. Have the customer use another, or change it in WHMCS.",
	CodeBillingFieldRequired:  "In WHMCS, untick Required Field on the custom client field that the detail names. The customer can then sign up again.",
	CodePaymentDeclined:       "Nothing: the invoice was cancelled and the customer was told.",
	CodeTopUpRefused:          "Follow up the Case: the payment was credited to the customer's WHMCS balance. They can ask again once Freebit's objection is mended.",
	CodeReissueRefused:        "Mend what Freebit objects to. The customer can then ask again.",
	CodeMailRejected:          "Check the customer's address, tell them some other way, and run `kaitsu attention close`. What the mail was about is done.",
}

// remediesOnceEnded are for a request that has failed. It cannot be retried, so they stand in for those that say to.
var remediesOnceEnded = map[Code]string{
	CodeBillingRejected:     "Mend what WHMCS objects to. " + askAgain,
	CodeSalesforceRejected:  "Mend the validation rule, permission or record that Salesforce objects to. " + askAgain,
	CodePriceMismatch:       "Make WHMCS add nothing to an invoice: its tax type must be Inclusive. " + askAgain,
	CodeCurrencyMismatch:    "Give the WHMCS client the currency JPY. " + askAgain,
	CodeCancelledByOperator: "Nothing. " + askAgain,
}

const askAgain = "The request has ended and left nothing pending, so the customer can ask again."

// RemedyOnceEnded tells an operator what to do about a request that has failed with the code.
func (c Code) RemedyOnceEnded() string {
	if remedy, ok := remediesOnceEnded[c]; ok {
		return remedy
	}
	if strings.Contains(strings.ToLower(c.Remedy()), "retry") {
		return "Mend the cause. " + askAgain
	}
	return c.Remedy()
}

// Remedy tells an operator what to do about the code.
func (c Code) Remedy() string { return cmp.Or(remedies[c], causeRemedies[c]) }

// Codes lists every code, in alphabetical order.
func Codes() []Code { return slices.Sorted(maps.Keys(remedies)) }
