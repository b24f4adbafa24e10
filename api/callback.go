package api

import (
	"context"
	"crypto/subtle"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/api/internal/wire"
	"github.com/kaitsu/kaitsu/internal/auth"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/starter"
)

const (
	// nonceMemory outlasts the whole time in which one timestamp is accepted.
	nonceMemory       = 2*auth.ClockTolerance + time.Minute
	callbackKeyMemory = 30 * 24 * time.Hour
)

func (s *server) fulfillOrder(ctx context.Context, c *call) error {
	if err := s.verifyCallback(ctx, c); err != nil {
		return err
	}
	id, err := c.orderID()
	if err != nil {
		return err
	}
	raisedAt, err := s.keyFirstSeen(ctx, c, id)
	if err != nil {
		return err
	}

	ctx, cancel := s.waiting(c)
	defer cancel()
	outcome, err := s.Starter.ProvisionAndWait(ctx, id, ordering.Trigger{Source: ordering.SourceCallback, RaisedAt: raisedAt})
	if err != nil {
		return refuseIf(err, starter.ErrBadOrderID, errNotFound)
	}
	return answerCallback(c, id, outcome)
}

// verifyCallback spends the nonce last, so that only a genuine call can use one up.
func (s *server) verifyCallback(ctx context.Context, c *call) error {
	r := c.Request()
	refuse := func(refused *refusalError, cause error) error {
		s.Logger.WarnContext(ctx, "callback refused", "cause", cause)
		return refused
	}
	if source := sourceAddress(r, s.proxies); !s.webhookSources.contains(source) {
		return refuse(errForeignAddress, errors.New(source.String()+" is not in SF_WEBHOOK_ALLOWED_IPS"))
	}
	if subtle.ConstantTimeCompare([]byte(fingerprint(bearerToken(r))), []byte(fingerprint(s.cfg.WebhookToken))) != 1 {
		return refuse(errBadCallback, errors.New("the bearer token is not SF_WEBHOOK_TOKEN"))
	}

	body, err := readBody(r)
	if err != nil {
		return err
	}
	signed := auth.SignedCall{
		Method: r.Method, Path: r.URL.EscapedPath(), Body: body,
		Timestamp: r.Header.Get("X-Timestamp"), Nonce: r.Header.Get("X-Nonce"), Signature: r.Header.Get("X-Signature"),
	}
	if err := signed.Verify(s.cfg.WebhookSecret, time.Now()); err != nil {
		return refuse(errBadCallback, err)
	}
	uses, err := s.Store.AddToCounter(ctx, "nonce/"+strings.ToLower(signed.Nonce), 1, nonceMemory)
	if err != nil {
		return err
	}
	if uses.Count > 1 {
		return refuse(errBadCallback, errors.New("X-Nonce was used before"))
	}
	return nil
}

// keyFirstSeen dates the trigger. A call that Salesforce sends again after the order has failed is
// then older than the failure, and is not taken for a retry.
func (s *server) keyFirstSeen(ctx context.Context, c *call, orderID string) (time.Time, error) {
	key, err := c.idempotencyKey()
	if err != nil {
		return time.Time{}, err
	}
	if key == "" {
		return time.Time{}, input.Problems{headerIdempotencyKey: input.Required}
	}
	seen, err := s.Store.AddToCounter(ctx, "callback/"+fingerprint(orderID, key), 1, callbackKeyMemory)
	return seen.StartedAt, err
}

func answerCallback(c *call, id string, outcome starter.Outcome) error {
	order := outcome.Order
	underWay := wire.Progress{Status: wire.ProgressStatusInProgress, RequestID: id}
	failed := wire.Fulfillment{
		Status: wire.FulfillmentStatusFailed, ErrorCode: string(order.ErrorCode), ErrorMessage: explainOrder(order.ErrorCode, c.language()),
	}
	switch {
	case outcome.Slow:
		return c.JSON(http.StatusAccepted, underWay)
	case !outcome.Known:
		return errNotFound
	case order.IsActivated():
		return c.JSON(http.StatusOK, wire.Fulfillment{
			Status: wire.FulfillmentStatusProvisioned, WHMCSOrderID: order.WHMCSOrderID, WHMCSServiceIDs: order.ServiceIDs(),
		})
	case !order.Review.Approved():
		return errNotApproved
	case order.AwaitsPaymentMethod():
		return c.JSON(http.StatusConflict, failed)
	case order.ErrorCode != "":
		return c.JSON(http.StatusBadGateway, failed)
	default:
		return c.JSON(http.StatusAccepted, underWay)
	}
}
