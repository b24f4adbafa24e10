package portal

import (
	"context"
	"crypto/rand"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/portal/view"
)

func showSubscriptions(ctx context.Context, v *visit) error {
	paging := v.paging()
	params := &apiclient.ListSubscriptionsParams{Limit: new(view.PageSize), Offset: paging.Offset()}
	list, err := read[apiclient.SubscriptionList](v.api.ListSubscriptions(ctx, params))
	if err != nil {
		return err
	}
	return v.show(v.frame().Subscriptions(list, paging))
}

func (v *visit) subscription(ctx context.Context) (apiclient.Subscription, error) {
	id, err := v.number()
	if err != nil {
		return apiclient.Subscription{}, err
	}
	return read[apiclient.Subscription](v.api.GetSubscription(ctx, id))
}

func showSubscription(ctx context.Context, v *visit) error {
	sub, err := v.subscription(ctx)
	if err != nil {
		return err
	}
	var esim view.Part[apiclient.ESIMProfile]
	if sub.Actions.InstallESIM.Available {
		if esim, err = partOf(read[apiclient.ESIMProfile](v.api.GetESIM(ctx, sub.ID))); err != nil {
			return err
		}
	}
	// The next action's Idempotency-Key travels in its confirmation page's URL, so Back and resubmit is a repeat.
	return v.show(v.frame().Subscription(sub, esim, rand.Text()))
}
