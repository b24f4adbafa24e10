package db

import (
	"context"
	"crypto/sha256"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/kaitsu/kaitsu/internal/correlation"
	"github.com/kaitsu/kaitsu/internal/money"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// RequestKind says what a customer asked for. It is also the prefix of the workflow's id.
type RequestKind string

// The kinds of request.
const (
	SignupRequest       RequestKind = "signup"
	OrderRequest        RequestKind = "order"
	TopUpRequest        RequestKind = "topup"
	ReissueRequest      RequestKind = "reissue"
	CancellationRequest RequestKind = "cancellation"
)

// RequestStatus says how far a request has come.
type RequestStatus string

// The statuses of a request. One that waits for an operator is still in progress, with an ErrorCode.
const (
	RequestInProgress RequestStatus = "InProgress"
	RequestCompleted  RequestStatus = "Completed"
	RequestFailed     RequestStatus = "Failed"
)

// Request is something a customer asked for that a workflow carries out. The row outlives
// the workflow's history, so a repeat gets the first result however late it comes.
type Request struct {
	ID     string
	Kind   RequestKind
	UserID string
	// IdempotencyKey is the caller's, or empty; AcceptRequest then makes one from BodyHash.
	IdempotencyKey string
	// BodyHash must cover the route and its ids as well as the body.
	BodyHash string
	// ServiceID is the subscription that an action is for.
	ServiceID int
	// Internet means that the request orders an Internet service.
	Internet bool
	// MaxOpenOrders is how many open orders a checkout may leave its user with, or 0 for any number. It is not stored.
	MaxOpenOrders int `gorm:"-"`
	CorrelationID string
	Input         RequestInput `gorm:"serializer:sealed"`

	Status RequestStatus
	// Begun means that a workflow has taken the request up, or the customer was told that one will,
	// so it can no longer be withdrawn.
	Begun bool
	// Cancelling means that nothing more may go forward: an operator asked to stop, or an undo has begun.
	Cancelling  bool
	Result      RequestResult `gorm:"serializer:json"`
	ErrorCode   ordering.Code
	ErrorDetail string `gorm:"serializer:sealed"`
	// ErrorSince is when the ErrorCode or its detail last changed. It is nil if the first release set them.
	ErrorSince *time.Time
	CreatedAt  time.Time
	FinishedAt *time.Time
}

// RequestInput holds the one field that the request's kind needs.
type RequestInput struct {
	Signup *Signup `json:"signup,omitempty"`
	// Checkout is dropped once its Orders exist. The workflow sets their request keys.
	Checkout     *ordering.Checkout `json:"checkout,omitempty"`
	TopUp        *TopUp             `json:"topUp,omitempty"`
	Reissue      *Reissue           `json:"reissue,omitempty"`
	Cancellation *Cancellation      `json:"cancellation,omitempty"`
	// ServiceName goes with any action on a subscription, for its mail.
	ServiceName string `json:"serviceName,omitempty"`
}

// Signup is what a signup needs beyond the User.
type Signup struct {
	Company string `json:"company,omitempty"`
	Phone   string `json:"phone,omitempty"`
	// AccountEmails are the addresses that Salesforce has, for the Case about a flagged user.
	AccountEmails []string `json:"accountEmails,omitempty"`
}

// TopUp is data to add to a line, and its price.
type TopUp struct {
	// Name describes the purchase on the invoice.
	Name  string    `json:"name"`
	MB    int       `json:"mb"`
	Price money.Yen `json:"price"`
}

// Reissue asks for a new eSIM profile.
type Reissue struct {
	// EID is empty to stay on the same phone.
	EID    string `json:"eid,omitempty"`
	Reason string `json:"reason,omitempty"`
}

// Cancellation asks staff to end a subscription.
type Cancellation struct {
	// Month is YYYY-MM.
	Month  string `json:"month"`
	Reason string `json:"reason,omitempty"`
}

// RequestResult is what a request has made so far.
type RequestResult struct {
	// OrderIDs are in the cart's order.
	OrderIDs      []string `json:"orderIds,omitempty"`
	InvoiceID     int      `json:"invoiceId,omitempty"`
	ActivationRef string   `json:"activationRef,omitempty"`
	MaskedICCID   string   `json:"maskedIccid,omitempty"`
	// Credited is what a failed top-up put back on the customer's balance.
	Credited money.Yen `json:"credited,omitempty"`
}

// HasEnded reports whether the request has completed or failed.
func (r Request) HasEnded() bool { return r.Status != RequestInProgress }

// WasClosed reports whether an operator ended the request, as settled outside Kaitsu.
func (r Request) WasClosed() bool { return r.ErrorCode == ordering.CodeClosedByOperator }

// MayGoForward reports whether a write that charges or delivers may be sent.
func (r Request) MayGoForward() bool { return !r.HasEnded() && !r.Cancelling }

// NeedsAPerson reports whether the request is stuck: stopped, or in progress since before a time.
func (r Request) NeedsAPerson(heldUpBefore time.Time) bool {
	if r.HasEnded() {
		return false
	}
	return r.ErrorCode != "" || r.CreatedAt.Before(heldUpBefore)
}

// Remedy tells an operator what to do about the request.
func (r Request) Remedy() string {
	if r.HasEnded() {
		return r.ErrorCode.RemedyOnceEnded()
	}
	return r.ErrorCode.Remedy()
}

// An id that is made from a key is a UUID of a version of its own, and ends as its user's id does.
// An Order bears that id, and so still shows who placed it after staff have moved it.
const (
	keyedIDVersion = 8
	userPartLength = 12
)

// WasRebuilt reports whether the request was lost in a restore, and is known only from the vendors' records.
func (r Request) WasRebuilt() bool { return r.BodyHash == "" }

// idFromKey is the same for every repeat of a request that has an IdempotencyKey.
func (r Request) idFromKey() string {
	id := uuid.NewHash(sha256.New(), uuid.Nil, []byte(r.UserID+"/"+r.BodyHash+"/"+r.IdempotencyKey), keyedIDVersion).String()
	return strings.TrimSuffix(id, userPart(id)) + userPart(r.UserID)
}

func userPart(id string) string { return id[max(len(id)-userPartLength, 0):] }

func (r Request) accepted(ctx context.Context) Request {
	r.ID = uuid.NewString()
	r.Status = RequestInProgress
	r.CreatedAt = now()
	r.CorrelationID = correlation.ID(ctx)
	return r
}
