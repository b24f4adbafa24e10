package api

import (
	"context"
	"errors"
	"net/http"

	"golang.org/x/sync/errgroup"

	"github.com/kaitsu/kaitsu/api/internal/wire"
	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/homeline"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

func (s *server) placeOrder(ctx context.Context, c *call) error {
	body, problems, err := decode[wire.OrderRequest](c.Request())
	if err != nil {
		return err
	}
	request, err := s.carryOut(ctx, c, asked{kind: db.OrderRequest, body: body, problems: problems}, func() (db.RequestInput, error) {
		checkout, err := s.checkOut(ctx, c.user, body, problems)
		return db.RequestInput{Checkout: &checkout}, err
	})
	switch {
	case err != nil:
		return err
	case request.Status == db.RequestInProgress:
		return c.JSON(http.StatusAccepted, progressOf(request, c.language()))
	case request.Status == db.RequestFailed:
		return errRequestFailed
	}

	ctx, cancel := c.detached(recordBudget)
	defer cancel()
	orders, err := s.placedOrders(ctx, request)
	if err != nil {
		return err
	}
	return c.JSON(http.StatusCreated, wire.Placement{SFOrderID: orders[0].SFOrderID, Status: orders[0].Status, Orders: orders})
}

// placedOrders gives a completed checkout's orders as they were placed, so every repeat reads the same.
func (s *server) placedOrders(ctx context.Context, request db.Request) ([]wire.PlacedOrder, error) {
	placed := make([]wire.PlacedOrder, len(request.Result.OrderIDs))
	for i, id := range request.Result.OrderIDs {
		order, err := s.Store.Order(ctx, id)
		if err != nil {
			return nil, err
		}
		placed[i] = wire.PlacedOrder{SFOrderID: id, Type: wire.OrderType(order.Type), Status: wire.OrderStatusPendingReview}
	}
	return placed, nil
}

// checkOut runs every check of checkout, with reads alone, and gives what is to be created.
func (s *server) checkOut(ctx context.Context, user db.User, body wire.OrderRequest, problems input.Problems) (ordering.Checkout, error) {
	draft, err := s.planCart(ctx, body, problems)
	if err != nil {
		return ordering.Checkout{}, err
	}
	buyer, err := s.lookUpBuyer(ctx, user, draft, s.accountNow)
	if err != nil {
		return ordering.Checkout{}, err
	}
	if blockers := buyer.blockers(draft); len(blockers) > 0 {
		return ordering.Checkout{}, blockers[0]
	}
	if err := buyer.qualifyFor(draft, s.today()); err != nil {
		return ordering.Checkout{}, err
	}
	if body.QuoteID != "" && body.QuoteID != buyer.quoteID(draft) {
		return ordering.Checkout{}, errQuoteChanged
	}
	agreement, err := s.takeAgreement(ctx, body.Agreement)
	if err != nil {
		return ordering.Checkout{}, err
	}
	if agreement != nil {
		draft.NoteAgreement(*agreement)
	}
	if err := s.refuseLiveNumbers(ctx, draft.Orders); err != nil {
		return ordering.Checkout{}, err
	}
	if user.Flagged {
		draft.FlagForReview()
	}
	checkout := ordering.Checkout{
		AccountID: user.AccountID, ContactID: user.ContactID, OpportunityID: buyer.account.OpportunityID,
		Agreement:   agreement,
		PriceBookID: draft.PriceBookID(), Date: s.today(), Address: buyer.address, Gateway: buyer.gateway, Orders: draft.Orders,
		ForeignCurrency: buyer.currency.Foreign(),
	}
	if draft.PromoCode != "" {
		checkout.Promotion = &buyer.promotion
	}
	return checkout, nil
}

// buyer is what the vendors know of a customer, as far as one cart needs it.
type buyer struct {
	linked           bool
	closed           bool
	account          salesforce.Account
	address          ordering.Address
	gateway          string
	currency         whmcs.CurrencyCode
	hasPaymentMethod bool
	hasInternet      bool
	// promotion is zero if the cart has no code, or one that WHMCS does not know.
	promotion ordering.Promotion
}

// accountReader reads what a draft needs of an Account, which may be nothing.
type accountReader func(ctx context.Context, accountID string, draft ordering.Draft) (salesforce.Account, error)

func (s *server) accountNow(ctx context.Context, accountID string, draft ordering.Draft) (salesforce.Account, error) {
	if !draft.NeedsEligibility() && !s.Salesforce.LinksOpportunity() {
		return salesforce.Account{}, nil
	}
	return s.Salesforce.Account(ctx, accountID)
}

// lookUpBuyer makes only the calls that the draft needs, all at once.
func (s *server) lookUpBuyer(ctx context.Context, user db.User, draft ordering.Draft, readAccount accountReader) (buyer, error) {
	b := buyer{linked: user.AccountID != ""}
	reads, ctx := errgroup.WithContext(ctx)
	reads.Go(func() error {
		profile, err := s.accounts.Profile(ctx, user)
		b.address, _ = profile.Address.Normalize() // blockers judges it
		b.gateway = profile.DefaultGateway
		b.currency = profile.Currency
		b.closed = profile.Closed()
		return err
	})
	if draft.NeedsPaymentMethod() {
		reads.Go(func() (err error) {
			b.hasPaymentMethod, err = s.WHMCS.HasPayMethod(ctx, user.WHMCSClientID)
			return err
		})
	}
	if draft.HasInternet() {
		reads.Go(func() (err error) {
			b.hasInternet, err = s.hasInternet(ctx, user)
			return err
		})
	}
	if draft.PromoCode != "" {
		reads.Go(func() (err error) {
			if b.promotion, err = s.WHMCS.Promotion(ctx, draft.PromoCode, user.WHMCSClientID); errors.Is(err, whmcs.ErrNotFound) {
				return nil
			}
			return err
		})
	}
	if b.linked {
		reads.Go(func() (err error) {
			b.account, err = fromAccount(ctx, s, user, func(id string) (salesforce.Account, error) { return readAccount(ctx, id, draft) })
			return refuseIf(err, salesforce.ErrNotFound, errAccountNotLinked)
		})
	}
	err := reads.Wait()
	return b, err
}

// hasInternet looks at open orders before services, so an order that activates meanwhile is seen as one or the other.
func (s *server) hasInternet(ctx context.Context, user db.User) (bool, error) {
	open, err := s.Store.InternetOrderOpen(ctx, user)
	if err != nil {
		return false, err
	}
	if open {
		return true, nil
	}
	products, err := s.Storefront.Catalog(ctx)
	if err != nil {
		return false, err
	}
	services, err := s.WHMCS.Services(ctx, user.WHMCSClientID)
	if err != nil {
		return false, err
	}
	existing, err := homeline.Existing(ctx, s.Store, services, products.InternetServiceIDs())
	return existing != nil, err
}

// blockers lists what the customer must put right before a sound cart can be ordered.
func (b buyer) blockers(draft ordering.Draft) []*refusalError {
	var blockers []*refusalError
	if b.closed {
		blockers = append(blockers, errAccountClosed)
	}
	if !b.linked {
		blockers = append(blockers, errAccountNotLinked)
	}
	if draft.NeedsPaymentMethod() && !b.hasPaymentMethod {
		blockers = append(blockers, errNoPaymentMethod)
	}
	if !b.address.Complete() {
		blockers = append(blockers, errAddressIncomplete)
	}
	if b.hasInternet {
		blockers = append(blockers, errInternetExists)
	}
	return blockers
}

// qualifyFor checks the draft against the customer's premises, and puts its promo code on an Order.
func (b buyer) qualifyFor(draft ordering.Draft, today calendar.Date) error {
	if b.linked {
		if err := draft.CheckEligibility(b.account.Eligibility); err != nil {
			return err
		}
	}
	if err := draft.CheckAddress(b.address); err != nil {
		return err
	}
	if draft.PromoCode == "" {
		return nil
	}
	return draft.ApplyPromotion(b.promotion, today)
}
