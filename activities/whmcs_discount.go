package activities

import (
	"context"
	"slices"
	"strings"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/errs"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/upstream"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

// discount is what an order's promo code promised, and how the customer is to get it.
type discount struct {
	agreed ordering.Promotion
	// inPrice means that the discounted prices are billed, and the code is not sent.
	inPrice bool
}

// discountFor returns a Failure unless the customer can have the discount that they were shown.
// It is needed because WHMCS ignores a code that has lapsed, and bills the full price.
// The agreed terms come with a Failure too, since billing that a restore has forgotten is checked against them.
func (a *Activities) discountFor(ctx context.Context, order ordering.Order, record db.Order, clientID int) (discount, error) {
	if order.PromoCode == "" {
		return discount{}, nil
	}
	agreed, current, err := a.promotions(ctx, order, record, clientID)
	if err != nil {
		return discount{}, err
	}
	fault := a.promotionFault(order, agreed, current)
	if fault == nil {
		return discount{agreed: agreed}, nil
	}

	// WHMCS does not give a code's use back when its order is cancelled. Kaitsu's own undo must not cost the customer that.
	undoneID, err := a.undoneOrderWithCode(ctx, record, clientID)
	if err != nil {
		return discount{}, err
	}
	if undoneID == 0 {
		return discount{agreed: agreed}, fault
	}
	if !agreed.Discount.FitsInAPrice() {
		return discount{agreed: agreed}, ordering.Fail(ordering.CodePromoCodeInvalid,
			"Promo code %s was used by WHMCS order %d, which Kaitsu cancelled. The customer is still owed the discount: allow the code one more use.", order.PromoCode, undoneID)
	}
	return discount{agreed: agreed, inPrice: true}, nil
}

// promotions returns the terms of the Order's promo code as the customer agreed to them, and as WHMCS has them now.
// A code that WHMCS does not know gives the zero Promotion, which fits nothing.
func (a *Activities) promotions(ctx context.Context, order ordering.Order, record db.Order, clientID int) (agreed, current ordering.Promotion, err error) {
	if order.PromoCode == "" {
		return agreed, current, nil
	}
	current, err = a.deps.WHMCS.Promotion(ctx, order.PromoCode, clientID)
	if err := errs.Ignore(err, whmcs.ErrNotFound); err != nil {
		return agreed, current, err
	}
	if record.Promotion != nil && strings.EqualFold(record.Promotion.Code, order.PromoCode) {
		return *record.Promotion, current, nil
	}
	// A code that staff typed on the Order has no terms from checkout.
	return current, current, nil
}

func (a *Activities) promotionFault(order ordering.Order, agreed, current ordering.Promotion) error {
	if !current.Fits(order, a.today()) {
		return ordering.Fail(ordering.CodePromoCodeInvalid, "Promo code %s is unknown to WHMCS, has lapsed, is used up, is not open to this client or fits no line.", order.PromoCode)
	}
	offered := order.Charges(current).Total()
	promised := order.Charges(agreed).Total()
	if offered.Discount < promised.Discount {
		return ordering.Fail(ordering.CodePromoCodeInvalid, "Promo code %s now takes %s off, and the customer was shown %s.", order.PromoCode, offered.Discount, promised.Discount)
	}
	if offered.Renewal > promised.Renewal {
		return ordering.Fail(ordering.CodePromoCodeInvalid, "Promo code %s takes less off renewals than it did at checkout.", order.PromoCode)
	}
	return nil
}

// undoneOrderWithCode returns the id of a WHMCS order of an earlier round that was given the Order's promo code, or 0.
func (a *Activities) undoneOrderWithCode(ctx context.Context, record db.Order, clientID int) (int, error) {
	if record.Round == 0 {
		return 0, nil
	}
	services, err := a.deps.WHMCS.Services(ctx, clientID)
	if err != nil {
		return 0, err
	}
	byOrder := whmcs.ServicesByOrder(services)
	for round := range record.Round {
		earlier, err := openJournal(ctx, a, a.addOrder(), orderWriteID(db.Order{ID: record.ID, Round: round}, kindAddOrder))
		if err != nil {
			return 0, err
		}
		sentCode := strings.EqualFold(earlier.intent.Plan.Order.PromoCode, record.PromoCode)
		if earlier.entry.State != db.WriteDone || !sentCode {
			continue
		}
		undone, err := billingOf(record.ID, earlier.outcome())
		if err != nil {
			return 0, err
		}
		if slices.ContainsFunc(byOrder[undone.WHMCSOrderID], func(service whmcs.Service) bool { return service.Discounted }) {
			return undone.WHMCSOrderID, nil
		}
	}
	return 0, nil
}

// restoreRenewals sets each discounted service's renewal to what was agreed, and returns the units as
// they then stand. WHMCS may take a price that was meant for the first invoice as the renewal's too.
// The amounts are absolute, so the write needs no journal.
func (a *Activities) restoreRenewals(ctx context.Context, plan billingPlan, whmcsOrderID int, units []billedUnit) ([]billedUnit, error) {
	for _, unit := range units {
		if !unit.renewsWrongly() {
			continue
		}
		err := a.deps.WHMCS.SetRenewal(ctx, unit.service.ID, unit.agreed.Renewal)
		if upstream.KindOf(err) == upstream.Refused {
			// The read below tells whether WHMCS saved it all the same.
			continue
		}
		if err != nil {
			return nil, err
		}
	}
	units, err := a.readUnits(ctx, plan, whmcsOrderID)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(units, billedUnit.renewsWrongly) {
		return nil, ordering.Fail(ordering.CodePromoCodeInvalid,
			"The promo code was used by an order which Kaitsu cancelled, and WHMCS would not bill the discount without it. Allow the code one more use.")
	}
	return units, nil
}

func (u billedUnit) renewsWrongly() bool {
	return u.agreed.Discount > 0 && u.service.Recurring != u.agreed.Renewal
}
