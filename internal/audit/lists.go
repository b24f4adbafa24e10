package audit

// These stages copy WHMCS's lists into the database.

import (
	"context"
	"maps"
	"slices"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/errs"
	"github.com/kaitsu/kaitsu/internal/money"
	"github.com/kaitsu/kaitsu/internal/upstream"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

func (s *step) listOrders(ctx context.Context) (last bool, err error) {
	page, err := s.WHMCS.OrdersFrom(ctx, s.Position.Records)
	if err != nil {
		return false, err
	}
	if s.Position.Records+len(page.Rows) == 0 {
		return true, s.checkThereAreNoOrders(ctx)
	}
	s.Position.Records += len(page.Rows)
	return page.Last, db.KeepListed(ctx, s.Store, collect(page.Rows, s.listedOrder))
}

// checkThereAreNoOrders is needed because WHMCS has been seen to list no orders when it has some.
func (s *step) checkThereAreNoOrders(ctx context.Context) error {
	services, err := s.WHMCS.ServicesFrom(ctx, 0)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(services.Rows, func(service whmcs.Service) bool { return service.OrderID != 0 }) {
		return &upstream.Error{System: upstream.WHMCS, Op: "GetOrders", Kind: upstream.Uncertain, Code: "no orders listed, though services name some"}
	}
	return nil
}

func (s *step) listedOrder(order whmcs.Order) db.ListedOrder {
	cancelled := order.Status == whmcs.OrderCancelled || order.Status == whmcs.OrderFraud
	return db.ListedOrder{Audit: s.ID, ID: order.ID, ClientID: order.ClientID, Cancelled: cancelled, Mark: order.SFOrderID()}
}

func (s *step) listServices(ctx context.Context) (last bool, err error) {
	page, err := s.WHMCS.ServicesFrom(ctx, s.Position.Records)
	if err != nil {
		return false, err
	}
	s.Position.Records += len(page.Rows)

	// WHMCS may drop an order's notes. The mark is then on its services alone.
	marked := map[int]db.ListedOrder{}
	for _, service := range page.Rows {
		if mark := service.SFOrderID(); mark != "" && service.OrderID != 0 {
			marked[service.OrderID] = db.ListedOrder{Audit: s.ID, ID: service.OrderID, ClientID: service.ClientID, Mark: mark}
		}
	}
	if err := s.Store.MarkListedOrders(ctx, slices.Collect(maps.Values(marked))); err != nil {
		return false, err
	}
	return page.Last, db.KeepListed(ctx, s.Store, collect(page.Rows, s.listedService))
}

func (s *step) listedService(service whmcs.Service) db.ListedService {
	if service.Cycle == catalog.OneTime {
		// It never renews, whatever amount it shows.
		service.Recurring = 0
	}
	return db.ListedService{
		Audit: s.ID, ID: service.ID, ClientID: service.ClientID, OrderID: service.OrderID,
		ProductID: service.ProductID, Status: string(service.Status), Recurring: service.Recurring,
	}
}

func (s *step) listInvoices(ctx context.Context) (last bool, err error) {
	page, err := s.WHMCS.InvoicesFrom(ctx, s.Position.Records)
	if err != nil {
		return false, err
	}
	s.Position.Records += len(page.Rows)

	var kept []db.ListedInvoice
	for _, invoice := range page.Rows {
		if ChargesForTopUp(invoice) || s.isLongUnpaid(invoice) {
			kept = append(kept, db.ListedInvoice{Audit: s.ID, ID: invoice.ID, Mark: invoice.TopUpID()})
		}
	}
	return page.Last, db.KeepListed(ctx, s.Store, kept)
}

// bill is a WHMCS order with its services. One that WHMCS does not have has no services.
type bill struct {
	cancelled bool
	services  []db.ListedService
}

// stands reports whether the customer still has, or is about to have, any part of it.
func (b bill) stands() bool { return !b.cancelled && slices.ContainsFunc(b.services, isLive) }

func (b bill) renewal() (total money.Yen) {
	for _, service := range b.services {
		total += service.Recurring
	}
	return total
}

func isLive(service db.ListedService) bool { return whmcs.ServiceStatus(service.Status).Live() }

// listedBills returns WHMCS orders by id, as the lists had them.
func (s *step) listedBills(ctx context.Context, ids []int) (map[int]bill, error) {
	ids = slices.DeleteFunc(slices.Clone(ids), func(id int) bool { return id == 0 })
	orders, err := db.ListedWithIDs[db.ListedOrder](ctx, s.Store, s.ID, ids)
	if err != nil {
		return nil, err
	}
	services, err := s.Store.ListedServicesOf(ctx, s.ID, ids)
	if err != nil {
		return nil, err
	}
	return billsOf(orders, services), nil
}

// currentBills returns a client's orders by id, as WHMCS has them now.
func (s *step) currentBills(ctx context.Context, clientID int) (map[int]bill, error) {
	orders, byOrder, err := s.WHMCS.OrdersAndServices(ctx, clientID)
	if err := errs.Ignore(err, whmcs.ErrNotFound); err != nil {
		return nil, err
	}
	services := slices.Concat(slices.Collect(maps.Values(byOrder))...)
	return billsOf(collect(orders, s.listedOrder), collect(services, s.listedService)), nil
}

func billsOf(orders []db.ListedOrder, services []db.ListedService) map[int]bill {
	bills := map[int]bill{}
	for _, order := range orders {
		bills[order.ID] = bill{cancelled: order.Cancelled}
	}
	for _, service := range services {
		ofOrder := bills[service.OrderID]
		ofOrder.services = append(ofOrder.services, service)
		bills[service.OrderID] = ofOrder
	}
	return bills
}
