package api

import (
	"context"
	"net/http"

	"github.com/kaitsu/kaitsu/api/internal/wire"
	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/auth"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/money"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

const (
	// A reissue's reason becomes one line of the service's notes.
	maxReissueReasonLength      = 200
	maxCancellationReasonLength = 1000
)

var errNoActivationCode = errActionNotAvailable.because(text{
	"The eSIM is not ready to install. Try again in a few minutes, and contact support if it goes on.",
	"eSIMの準備がまだ完了していません。数分後にもう一度お試しいただき、解決しない場合はサポートへご連絡ください。",
})

func (s *server) getESIM(ctx context.Context, c *call) error {
	sub, err := s.subscriptionFor(ctx, c, subscription.installBarred)
	if err != nil {
		return err
	}
	code := sub.line.Identity.ActivationCode
	if code == "" {
		line, err := s.Freebit.Line(ctx, sub.line.Identity.PhoneNumber)
		if err != nil {
			return err
		}
		if line.IsOn(sub.line.Identity.EID) {
			code = line.ActivationCode
		}
	}
	if code == "" {
		return errNoActivationCode
	}
	return c.JSON(http.StatusOK, esimProfileOf(code))
}

func (s *server) reissueESIM(ctx context.Context, c *call) error {
	body, problems, err := decode[wire.ReissueRequest](c.Request())
	if err != nil {
		return err
	}
	// The body's hash is stored, so it must hold no secret.
	proof := moveProof{password: body.Password, code: body.Code}
	body.Password = ""
	body.Code = ""
	action := asked{kind: db.ReissueRequest, body: body, problems: problems}

	return s.act(ctx, c, action, subscription.reissueBarred, func(sub subscription) (db.RequestInput, error) {
		reissue := db.Reissue{
			EID:    input.Optional(problems, "eid", body.EID, input.EID),
			Reason: input.Optional(problems, "reason", body.Reason, textUpTo(maxReissueReasonLength)),
		}
		if reissue.EID == sub.line.Identity.EID {
			reissue.EID = ""
		}
		if err := problems.Err(); err != nil {
			return db.RequestInput{}, err
		}
		if reissue.EID == "" {
			return db.RequestInput{Reissue: &reissue}, nil
		}
		if err := s.refuseClosedClient(ctx, c.user); err != nil {
			return db.RequestInput{}, err
		}
		return db.RequestInput{Reissue: &reissue}, s.confirmMove(c, auth.Move{User: c.user, ServiceID: sub.ID, EID: reissue.EID}, proof)
	})
}

func (s *server) topUp(ctx context.Context, c *call) error {
	body, problems, err := decode[wire.TopUpRequest](c.Request())
	if err != nil {
		return err
	}
	action := asked{kind: db.TopUpRequest, body: body, problems: problems}

	return s.act(ctx, c, action, subscription.topUpBarred, func(subscription) (db.RequestInput, error) {
		products, err := s.Storefront.Catalog(ctx)
		if err != nil {
			return db.RequestInput{}, err
		}
		chosen, err := ordering.ChooseTopUp(products, body.PackageCode, body.Amount, s.today())
		if err := allProblems(problems, err); err != nil {
			return db.RequestInput{}, err
		}
		if err := s.refuseClosedClient(ctx, c.user); err != nil {
			return db.RequestInput{}, err
		}
		if body.ExpectedTotal != nil && money.Yen(*body.ExpectedTotal) != chosen.Price {
			return db.RequestInput{}, errTopUpPriceChanged
		}
		onFile, err := s.WHMCS.HasPayMethod(ctx, c.user.WHMCSClientID)
		if err != nil {
			return db.RequestInput{}, err
		}
		if !onFile {
			return db.RequestInput{}, errNoPaymentMethod
		}
		return db.RequestInput{TopUp: &db.TopUp{Name: chosen.Name, MB: chosen.MB, Price: chosen.Price}}, nil
	})
}

func (s *server) requestCancellation(ctx context.Context, c *call) error {
	body, problems, err := decode[wire.CancellationRequest](c.Request())
	if err != nil {
		return err
	}
	action := asked{kind: db.CancellationRequest, body: body, problems: problems}

	return s.act(ctx, c, action, subscription.cancellationBarred, func(subscription) (db.RequestInput, error) {
		cancellation := db.Cancellation{
			Month: input.Field(problems, "month", body.Month, func(typed string) (string, error) {
				return ordering.CancellationMonth(typed, s.today())
			}),
			Reason: input.Optional(problems, "reason", body.Reason, func(typed string) (string, error) {
				return input.Paragraphs(typed, maxCancellationReasonLength)
			}),
		}
		return db.RequestInput{Cancellation: &cancellation}, problems.Err()
	})
}

type actionRule func(subscription) wire.ActionReason

// act carries out an action on the path's subscription, if it is the caller's and both rule and check allow.
func (s *server) act(ctx context.Context, c *call, action asked, rule actionRule, check func(subscription) (db.RequestInput, error)) (err error) {
	if action.serviceID, err = c.whmcsID(); err != nil {
		return err
	}
	request, err := s.carryOut(ctx, c, action, func() (db.RequestInput, error) {
		sub, err := s.subscriptionFor(ctx, c, rule)
		if err != nil {
			return db.RequestInput{}, err
		}
		checked, err := check(sub)
		checked.ServiceName = sub.nameIn(c.user.Language)
		return checked, err
	})
	if err != nil {
		return err
	}
	if request.Status == db.RequestInProgress {
		return c.JSON(http.StatusAccepted, progressOf(request, c.language()))
	}
	return c.JSON(http.StatusOK, progressOf(request, c.language()))
}

func (s *server) subscriptionFor(ctx context.Context, c *call, rule actionRule) (subscription, error) {
	sub, err := s.ownSubscription(ctx, c)
	if err != nil {
		return subscription{}, err
	}
	if reason := rule(sub); reason != "" {
		return subscription{}, notAvailable(reason)
	}
	return sub, nil
}
