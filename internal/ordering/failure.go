package ordering

import (
	"fmt"
	"slices"
	"time"
)

// Code names why an order or a request stopped. docs/runbook.md explains each.
type Code string

// The codes of fulfilment.
const (
	CodePaymentMethodMissing  Code = "PAYMENT_METHOD_MISSING"
	CodeCustomerNotMapped     Code = "CUSTOMER_NOT_MAPPED"
	CodeCustomerUnderReview   Code = "CUSTOMER_UNDER_REVIEW"
	CodeProductMappingMissing Code = "PRODUCT_MAPPING_MISSING"
	CodeOrderInvalid          Code = "ORDER_INVALID"
	CodePriceMismatch         Code = "PRICE_MISMATCH"
	CodeCurrencyMismatch      Code = "CURRENCY_MISMATCH"
	CodePromoCodeInvalid      Code = "PROMO_CODE_INVALID"
	CodeInternetServiceExists Code = "INTERNET_SERVICE_EXISTS"
	CodeEIDMissing            Code = "EID_MISSING"
	CodeSIMCardNumberMissing  Code = "SIM_CARD_NUMBER_MISSING"
	CodeMNPReservationExpired Code = "MNP_RESERVATION_EXPIRED"
	CodeSIMInUse              Code = "SIM_IN_USE"
	CodeOrderCloned           Code = "ORDER_CLONED"
	CodeBillingWithdrawn      Code = "BILLING_WITHDRAWN"
	CodeBillingRejected       Code = "BILLING_REJECTED"
	CodeSetupIncomplete       Code = "SETUP_INCOMPLETE"
	CodeSIMActivationFailed   Code = "SIM_ACTIVATION_FAILED"
	CodeSIMNotLive            Code = "SIM_NOT_LIVE"
	CodeOutcomeUnknown        Code = "OUTCOME_UNKNOWN"
	CodeUndoFailed            Code = "UNDO_FAILED"
	CodeSalesforceRejected    Code = "SALESFORCE_REJECTED"
	CodeCancelledByOperator   Code = "CANCELLED_BY_OPERATOR"
	CodeClosedByOperator      Code = "CLOSED_BY_OPERATOR"
	CodeWorkflowTerminated    Code = "WORKFLOW_TERMINATED"
	CodeHoldFieldMissing      Code = "HOLD_FIELD_MISSING"
)

// The codes that only signup, subscription actions and mail end with.
const (
	CodeEmailTaken           Code = "EMAIL_TAKEN"
	CodeBillingFieldRequired Code = "BILLING_FIELD_REQUIRED"
	CodePaymentDeclined      Code = "PAYMENT_DECLINED"
	CodeTopUpRefused         Code = "TOPUP_REFUSED"
	CodeReissueRefused       Code = "REISSUE_REFUSED"
	CodeMailRejected         Code = "MAIL_REJECTED"
)

// Failure is a reason to stop that retrying by itself will not mend.
type Failure struct {
	Code Code `json:"code"`
	// Detail is for staff and operators. It may quote a vendor, so Error leaves it out.
	Detail string `json:"detail"`
	// FoundAt is when an activity ended with it. Unlike a workflow's clock, a Reset does not renew it.
	FoundAt time.Time `json:"foundAt,omitzero"`
}

// Fail returns a Failure with a formatted detail.
func Fail(code Code, format string, args ...any) *Failure {
	return &Failure{Code: code, Detail: fmt.Sprintf(format, args...)}
}

// Terminated is the Failure of an order or a request whose workflow someone terminated.
func Terminated() Failure {
	return Failure{Code: CodeWorkflowTerminated, Detail: "The workflow was terminated, so nothing pending was undone."}
}

// CancelledByOperator is the Failure of an order that an operator cancelled while staff still approve it.
func CancelledByOperator() Failure {
	return Failure{Code: CodeCancelledByOperator, Detail: "An operator cancelled the activation."}
}

// ClosedByOperator is the Failure of an order or a request that was settled outside Kaitsu.
func ClosedByOperator() Failure {
	return Failure{Code: CodeClosedByOperator, Detail: "An operator closed it, as settled outside Kaitsu."}
}

func (f *Failure) Error() string { return string(f.Code) }

// Status is where an order stands once it has stopped with this code.
func (c Code) Status() Status {
	if c == CodePaymentMethodMissing {
		return StatusAwaitingPaymentMethod
	}
	return StatusFailed
}

// NeedsOperator reports whether something is left in doubt or half done, which only a person can settle.
func (c Code) NeedsOperator() bool {
	return c == CodeOutcomeUnknown || c == CodeUndoFailed || c == CodeSIMNotLive || c == CodeSetupIncomplete
}

// NeedsNobody reports whether a stop with this code is the customer's to put right, or is what an operator asked for.
func (c Code) NeedsNobody() bool {
	return slices.Contains([]Code{CodePaymentMethodMissing, CodePaymentDeclined, CodeCancelledByOperator, CodeClosedByOperator}, c)
}
