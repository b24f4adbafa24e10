package freebit

import (
	"context"
	"errors"

	"github.com/kaitsu/kaitsu/internal/upstream"
)

const opLogin = "login"

type credentials struct {
	AuthKey value `json:"authKey"`
}

func (c *credentials) sign(with credentials) { *c = with }

func (c *credentials) whole() bool { return c.AuthKey != "" }

// Login proves the OEM credentials by taking a new key. Other methods log in by themselves.
func (c *Client) Login(ctx context.Context) error {
	_, err := c.sessionOtherThan(ctx, c.session.Load())
	return err
}

// sessionOtherThan returns the shared session, and logs in if there is none or it is the rejected
// one. Callers that meet the same expiry share one login.
func (c *Client) sessionOtherThan(ctx context.Context, rejected *credentials) (*credentials, error) {
	for {
		if session := c.session.Load(); session != rejected {
			return session, nil
		}
		renewed := c.renewal.DoChan(opLogin, func() (any, error) {
			if c.session.Load() != rejected {
				return struct{}{}, nil
			}
			// Others are waiting on this login, so it outlives the caller that began it.
			return struct{}{}, c.login(context.WithoutCancel(ctx))
		})
		select {
		case result := <-renewed:
			if result.Err != nil {
				return nil, result.Err
			}
		case <-ctx.Done():
			return nil, failure(opLogin, upstream.Unavailable, "timeout", ctx.Err())
		}
	}
}

func (c *Client) login(ctx context.Context) error {
	var session credentials
	err := c.post(ctx, opLogin, c.cfg.PathAuth, struct {
		ID  string `json:"oemId"`
		Key string `json:"oemKey"`
	}{c.cfg.OEMID, c.cfg.OEMKey}, &session)
	if err == nil {
		c.session.Store(&session)
		return nil
	}

	// The error will stand for a request that was never sent: it must read neither as
	// "may have taken effect" nor as Freebit's verdict on that request.
	failed, ok := errors.AsType[*upstream.Error](err)
	switch {
	case ok && failed.Kind == upstream.Uncertain:
		failed.Kind = upstream.Unavailable
	case ok && failed.Kind == upstream.Refused:
		failed.Kind, failed.Err = upstream.Misconfigured, nil
	}
	return err
}
