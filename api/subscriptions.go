package api

import (
	"cmp"
	"context"
	"net/http"
	"slices"
	"time"

	"github.com/kaitsu/kaitsu/api/internal/wire"
	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

const cancellationMonthsOffered = 12

var readServiceStatus = input.OneOf(
	whmcs.ServicePending, whmcs.ServiceActive, whmcs.ServiceSuspended, whmcs.ServiceCompleted,
	whmcs.ServiceTerminated, whmcs.ServiceCancelled, whmcs.ServiceFraud,
)

// subscription is a WHMCS service with what Kaitsu knows of it.
type subscription struct {
	whmcs.Service
	// product is zero if the catalog does not know the service.
	product catalog.Product
	// line is nil unless Kaitsu activated a SIM for the service.
	line *db.SIMLine
	// pending is the action under way, or nil.
	pending *db.Request
	// cancellation is the cancellation request that stands, or nil.
	cancellation *db.Request
}

func (s *server) listSubscriptions(ctx context.Context, c *call) error {
	problems := input.Problems{}
	page := c.page(problems)
	status := input.Optional(problems, "status", c.QueryParam("status"), readServiceStatus)
	if err := problems.Err(); err != nil {
		return err
	}
	services, err := s.WHMCS.Services(ctx, c.user.WHMCSClientID)
	if err != nil {
		return err
	}
	if status != "" {
		services = slices.DeleteFunc(services, func(service whmcs.Service) bool { return service.Status != status })
	}
	// Within an order the service was added first, and so comes before its add-ons and fees.
	slices.SortFunc(services, func(a, b whmcs.Service) int {
		return cmp.Or(cmp.Compare(b.OrderID, a.OrderID), cmp.Compare(a.ID, b.ID))
	})

	subscriptions, err := s.subscriptionsOf(ctx, c.user, onPage(services, page))
	if err != nil {
		return err
	}
	lang := c.language()
	return c.JSON(http.StatusOK, wire.SubscriptionList{
		Total:         len(services),
		Subscriptions: mapped(subscriptions, func(sub subscription) wire.Subscription { return sub.reply(lang) }),
	})
}

func (s *server) getSubscription(ctx context.Context, c *call) error {
	sub, err := s.ownSubscription(ctx, c)
	if err != nil {
		return err
	}
	reply := sub.reply(c.language())
	if sub.Status == whmcs.ServiceActive {
		reply.NextSteps = sub.product.In(c.language()).NextSteps
	}
	if reply.Actions.TopUp.Available {
		reply.TopUpPackages = topUpPackagesOf(s.catalogIfAny(ctx), s.today(), c.language())
	}
	if reply.Actions.Cancellation.Available {
		reply.CancellationMonths = comingMonths(s.today())
		reply.CancellationEffects, err = s.cancellationEffects(ctx, c, sub)
		if err != nil {
			return err
		}
	}
	return c.JSON(http.StatusOK, reply)
}

func (s *server) ownSubscription(ctx context.Context, c *call) (subscription, error) {
	id, err := c.whmcsID()
	if err != nil {
		return subscription{}, err
	}
	service, err := s.WHMCS.Service(ctx, c.user.WHMCSClientID, id)
	if err != nil {
		return subscription{}, refuseIf(err, whmcs.ErrNotFound, errNotFound)
	}
	subscriptions, err := s.subscriptionsOf(ctx, c.user, []whmcs.Service{service})
	if err != nil {
		return subscription{}, err
	}
	return subscriptions[0], nil
}

// subscriptionsOf reads requests before lines, so that a reissue is never over with its old line shown.
func (s *server) subscriptionsOf(ctx context.Context, user db.User, services []whmcs.Service) ([]subscription, error) {
	requests, err := s.Store.RequestsInProgress(ctx, user.ID)
	if err != nil {
		return nil, err
	}
	cancellations, err := s.Store.Cancellations(ctx, user.ID)
	if err != nil {
		return nil, err
	}
	lines, err := s.Store.SIMLines(ctx, mapped(services, func(service whmcs.Service) int { return service.ID }))
	if err != nil {
		return nil, err
	}
	products := s.catalogIfAny(ctx)
	return mapped(services, func(service whmcs.Service) subscription {
		sub := subscription{Service: service, product: products.BilledAs(service.ProductID)}
		if i := slices.IndexFunc(lines, func(line db.SIMLine) bool { return line.ServiceID == service.ID }); i >= 0 {
			sub.line = &lines[i]
		}
		if i := slices.IndexFunc(requests, func(request db.Request) bool { return request.ServiceID == service.ID }); i >= 0 {
			sub.pending = &requests[i]
		}
		for i, request := range cancellations {
			if request.ServiceID == service.ID {
				sub.cancellation = &cancellations[i]
			}
		}
		return sub
	}), nil
}

func (sub subscription) reply(lang language) wire.Subscription {
	reply := wire.Subscription{
		ID: sub.ID, Name: sub.nameIn(lang), Group: sub.Group, Status: string(sub.Status),
		Price: wire.Yen(sub.Recurring), BillingCycle: wire.BillingCycle(sub.Cycle),
		StartDate: string(sub.Registered), NextDueDate: string(sub.NextDue),
		Debt: sub.debt(lang),
		Actions: wire.Actions{
			InstallESIM:  actionOf(sub.installBarred(), lang),
			ReissueESIM:  actionOf(sub.reissueBarred(), lang),
			TopUp:        actionOf(sub.topUpBarred(), lang),
			Cancellation: actionOf(sub.cancellationBarred(), lang),
		},
	}
	// WHMCS's "Free Account" is no cycle that Kaitsu knows, and never bills again.
	if sub.Cycle == catalog.OneTime || !reply.BillingCycle.Valid() {
		reply.Price, reply.BillingCycle = wire.Yen(sub.FirstPayment), wire.BillingCycleOnetime
	}
	if sub.line != nil {
		identity := sub.line.Identity
		reply.SIM = &wire.SubscriptionSIM{
			Type:              string(sub.line.Type),
			PhoneNumber:       identity.PhoneNumber,
			MaskedPhoneNumber: input.Mask(identity.PhoneNumber), MaskedICCID: input.Mask(identity.ICCID), MaskedEID: input.Mask(identity.EID),
		}
	}
	if asked := sub.cancellation; asked != nil {
		reply.Cancellation = &wire.RequestedCancellation{Month: asked.Input.Cancellation.Month, RequestedAt: asked.CreatedAt.UTC()}
	}
	if sub.pending != nil {
		reply.PendingRequestID = sub.pending.ID
	}
	return reply
}

func topUpPackagesOf(products *catalog.Catalog, today calendar.Date, lang language) []wire.TopUpPackage {
	countedSKU, maxAmount := ordering.TopUpByAmount(products, today)
	return mapped(products.TopUps(today), func(p catalog.Product) wire.TopUpPackage {
		offered := wire.TopUpPackage{PackageCode: p.SKU, Name: p.In(lang).Name, DataMB: p.SIM.TopUpMB, Price: wire.Yen(p.Price)}
		if p.SKU == countedSKU {
			offered.MaxAmount = maxAmount
		}
		return offered
	})
}

func comingMonths(today calendar.Date) []string {
	day := today.Time(time.UTC)
	first := day.AddDate(0, 0, 1-day.Day())
	months := make([]string, cancellationMonthsOffered)
	for i := range months {
		months[i] = first.AddDate(0, i, 0).Format("2006-01")
	}
	return months
}
