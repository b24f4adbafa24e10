package activities

import (
	"context"
	"errors"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/mail"
	"github.com/kaitsu/kaitsu/internal/money"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

// beginRequest returns a request and marks it begun, after which the API can no longer withdraw it.
// One that was reported terminated evidently has a workflow again.
func (a *Activities) beginRequest(ctx context.Context, id string) (db.Request, error) {
	request, err := a.deps.Store.Request(ctx, id)
	if err != nil {
		return request, ifNotFound(err, errRequestGone)
	}
	if request.Begun && request.ErrorCode != ordering.CodeWorkflowTerminated {
		return request, nil
	}
	request, err = a.deps.Store.UpdateRequest(ctx, id, func(request *db.Request) {
		request.Begun = true
		request.ErrorCode = ""
		request.ErrorDetail = ""
	})
	return request, ifNotFound(err, errRequestGone)
}

func ifNotFound(err, instead error) error {
	if errors.Is(err, db.ErrNotFound) {
		return instead
	}
	return err
}

func (a *Activities) beginUsersRequest(ctx context.Context, id string) (db.Request, db.User, error) {
	request, err := a.beginRequest(ctx, id)
	if err != nil {
		return request, db.User{}, err
	}
	user, err := a.deps.Store.User(ctx, request.UserID)
	// A signup that has failed has no user.
	return request, user, ifNotFound(err, errOvertaken)
}

// stillWanted declines a write for a request that has ended or is being undone.
func (a *Activities) stillWanted(ctx context.Context, requestID string) error {
	request, err := a.deps.Store.Request(ctx, requestID)
	if err != nil {
		return err
	}
	if !request.MayGoForward() {
		return errOvertaken
	}
	return nil
}

// whileWanted is a prepare function for a request's write that has nothing else to check first.
func whileWanted[Plan any](a *Activities, requestID string, plan Plan) func(context.Context) (intent[Plan], error) {
	return func(ctx context.Context) (intent[Plan], error) {
		return intent[Plan]{Plan: plan}, a.stillWanted(ctx, requestID)
	}
}

func requestWriteID(requestID, kind string) string { return "request/" + requestID + "/" + kind }

// Completion is what follows a completed request.
type Completion struct {
	Mail mail.Message `json:"mail"`
	// Flagged means that staff must review the user.
	Flagged bool `json:"flagged,omitempty"`
}

// CompleteRequest gives the waiting customer their answer.
func (a *Activities) CompleteRequest(ctx context.Context, requestID string) (Completion, error) {
	request, err := a.deps.Store.UpdateRequest(ctx, requestID, func(request *db.Request) {
		request.Status = db.RequestCompleted
		request.ErrorCode = ""
		request.ErrorDetail = ""
	})
	if err != nil {
		return Completion{}, ifNotFound(err, errRequestGone)
	}
	if request.Status != db.RequestCompleted {
		return Completion{}, errOvertaken
	}
	user, err := a.deps.Store.User(ctx, request.UserID)
	if err != nil {
		return Completion{}, err
	}
	return Completion{Mail: requestMail(request, user), Flagged: user.Flagged}, a.deps.Store.ClearConcern(ctx, refusedRequestKey(request, user))
}

// RequestFailureInput says why a request stopped.
type RequestFailureInput struct {
	RequestID string           `json:"requestId"`
	Failure   ordering.Failure `json:"failure"`
	// Credited is what was put back on the customer's balance.
	Credited money.Yen `json:"credited,omitempty"`
}

// FailRequest ends a request that left nothing pending.
func (a *Activities) FailRequest(ctx context.Context, in RequestFailureInput) error {
	if err := a.raiseRefusedRequest(ctx, in); err != nil {
		return err
	}
	return a.stopRequest(ctx, in, db.RequestFailed)
}

// PauseRequest shows operators why a request waits for them. An empty Failure clears that.
func (a *Activities) PauseRequest(ctx context.Context, in RequestFailureInput) error {
	return a.stopRequest(ctx, in, db.RequestInProgress)
}

func (a *Activities) stopRequest(ctx context.Context, in RequestFailureInput, status db.RequestStatus) error {
	_, err := a.deps.Store.UpdateRequest(ctx, in.RequestID, func(request *db.Request) {
		request.Status = status
		request.Result.Credited = in.Credited
		request.ErrorCode = in.Failure.Code
		request.ErrorDetail = in.Failure.Detail
	})
	if err != nil {
		return db.IgnoreNotFound(err)
	}
	if in.Failure.Code != "" {
		a.deps.Logger.WarnContext(ctx, "request stopped", "requestId", in.RequestID, "status", status, "errorCode", in.Failure.Code,
			"cause", upstream.WithoutVendorsWords(in.Failure.Detail))
	}
	return nil
}

func (a *Activities) beginLineRequest(ctx context.Context, requestID string) (db.Request, db.User, db.SIMLine, error) {
	request, user, err := a.beginUsersRequest(ctx, requestID)
	if err != nil {
		return request, user, db.SIMLine{}, err
	}
	line, err := a.deps.Store.SIMLine(ctx, request.ServiceID)
	return request, user, line, err
}
