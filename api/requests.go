package api

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/google/uuid"

	"github.com/kaitsu/kaitsu/api/internal/wire"
	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

const (
	headerIdempotencyKey = "Idempotency-Key"
	maxKeyLength         = 255
	// minWait lets a workflow start even when the checks have used up the whole wait.
	minWait = time.Second
	// stepBudget is short because a query needs a worker, and progress can be told without it.
	stepBudget = 2 * time.Second
)

// asked is what makes two requests of one customer the same.
type asked struct {
	kind      db.RequestKind
	serviceID int
	// body is as decoded, so spacing and the order of keys do not count. It must hold no password.
	body any
	// problems are those that decoding found, which body does not show.
	problems input.Problems
}

func (a asked) request(c *call) (db.Request, error) {
	key, err := c.idempotencyKey()
	if err != nil {
		return db.Request{}, err
	}
	body, err := json.Marshal(a.body)
	return db.Request{
		Kind: a.kind, UserID: c.user.ID, ServiceID: a.serviceID, IdempotencyKey: key,
		BodyHash: fingerprint(string(a.kind), strconv.Itoa(a.serviceID), string(body), a.problems.Error()),
	}, err
}

func (c *call) idempotencyKey() (string, error) {
	problems := input.Problems{}
	key := input.Optional(problems, headerIdempotencyKey, c.Request().Header.Get(headerIdempotencyKey), textUpTo(maxKeyLength))
	return key, problems.Err()
}

// carryOut runs a request once, however often it is sent, and returns how far it has come.
// check, which must only read, is skipped for a repeat: the first request has changed the answers.
func (s *server) carryOut(ctx context.Context, c *call, a asked, check func() (db.RequestInput, error)) (db.Request, error) {
	request, err := a.request(c)
	if err != nil {
		return db.Request{}, err
	}
	accepted, err := s.Store.EarlierRequest(ctx, request)
	if errors.Is(err, db.ErrNotFound) {
		accepted, err = s.accept(c, request, check)
	}
	switch {
	case errors.Is(err, db.ErrKeyReused):
		return db.Request{}, errKeyReused
	case errors.Is(err, db.ErrInternetOrderOpen):
		return db.Request{}, errInternetExists
	case errors.Is(err, db.ErrTooManyOpenOrders):
		return db.Request{}, errTooManyOpenOrders
	case errors.Is(err, db.ErrSIMInUse):
		return db.Request{}, errSIMInUse
	case errors.Is(err, db.ErrSubscriptionBusy):
		return db.Request{}, notAvailable(wire.ActionReasonBUSY)
	case err != nil:
		return db.Request{}, err
	}
	accepted, err = s.await(c, accepted)
	if err != nil {
		return db.Request{}, err
	}
	if accepted.IsMove() {
		s.sendSecurityMails(c)
	}
	return accepted, nil
}

func (s *server) accept(c *call, request db.Request, check func() (db.RequestInput, error)) (db.Request, error) {
	var refused error
	request.Input, refused = check()

	ctx, cancel := c.detached(recordBudget)
	defer cancel()
	if refused != nil {
		// A repeat of this request may have been accepted meanwhile, and be the very cause of the refusal.
		earlier, err := s.Store.EarlierRequest(ctx, request)
		if errors.Is(err, db.ErrNotFound) {
			err = refused
		}
		return earlier, err
	}
	if err := s.checkSession(ctx, c); err != nil {
		return db.Request{}, err
	}
	if checkout := request.Input.Checkout; checkout != nil {
		request.MaxOpenOrders = s.cfg.maxOpenOrders(c.user.Flagged)
		request.Internet = slices.ContainsFunc(checkout.Orders, ordering.Order.IsInternet)
	}
	return s.Store.AcceptRequest(ctx, request)
}

// await starts a stored request's workflow if need be, and waits for it as long as the caller may be kept.
func (s *server) await(c *call, request db.Request) (db.Request, error) {
	if request.Status != db.RequestInProgress {
		return request, nil
	}
	ctx, cancel := s.waiting(c)
	defer cancel()
	return s.Starter.Submit(ctx, request)
}

func (s *server) waiting(c *call) (context.Context, context.CancelFunc) {
	return c.detached(max(s.cfg.RequestWait-time.Since(c.arrived), minWait))
}

func (s *server) getRequest(ctx context.Context, c *call) error {
	id, err := uuid.Parse(c.Param("requestId"))
	if err != nil {
		return errNotFound
	}
	request, err := s.Store.Request(ctx, id.String())
	if err != nil {
		return refuseIf(err, db.ErrNotFound, errNotFound)
	}
	if request.UserID != c.bearer.UserID {
		return errNotFound
	}

	progress := progressOf(request, c.language())
	switch {
	case request.Status == db.RequestInProgress:
		progress.Step = s.stepOf(ctx, request)
	case request.Status == db.RequestCompleted && request.Kind == db.OrderRequest:
		if progress.Orders, err = s.placedOrders(ctx, request); err != nil {
			return err
		}
		progress.SFOrderID = progress.Orders[0].SFOrderID
	}
	return c.JSON(http.StatusOK, progress)
}

func (s *server) stepOf(ctx context.Context, request db.Request) string {
	ctx, cancel := context.WithTimeout(ctx, stepBudget)
	defer cancel()
	step, err := s.Starter.Step(ctx, request)
	if err != nil {
		s.Logger.WarnContext(ctx, "could not query a request's workflow", "requestId", request.ID, "error", err)
	}
	return step
}

func progressOf(request db.Request, lang language) wire.Progress {
	progress := wire.Progress{
		Status: wire.ProgressStatus(request.Status), RequestID: request.ID, Kind: wire.ProgressKind(request.Kind),
		InvoiceID: request.Result.InvoiceID, ActivationRef: request.Result.ActivationRef, MaskedICCID: request.Result.MaskedICCID,
	}
	if request.Status != db.RequestCompleted && request.ErrorCode != "" {
		progress.ErrorCode, progress.ErrorMessage = string(request.ErrorCode), explainRequest(request).in(lang)
	}
	return progress
}
