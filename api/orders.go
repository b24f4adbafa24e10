package api

import (
	"context"
	"net/http"

	"github.com/kaitsu/kaitsu/api/internal/wire"
	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/money"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

func (s *server) listOrders(ctx context.Context, c *call) error {
	problems := input.Problems{}
	page := c.page(problems)
	if err := problems.Err(); err != nil {
		return err
	}
	orders, total, err := s.Store.OrdersOf(ctx, c.user, page.limit, page.offset)
	if err != nil {
		return err
	}
	lang := c.language()
	return c.JSON(http.StatusOK, wire.OrderList{
		Total:  total,
		Orders: mapped(orders, func(order db.Order) wire.Order { return orderOf(order.ID, order.OrderView, lang, s.today()) }),
	})
}

func (s *server) getOrder(ctx context.Context, c *call) error {
	id, err := c.orderID()
	if err != nil {
		return err
	}
	order, err := s.ownOrder(ctx, c, id)
	if err != nil {
		return err
	}
	return c.JSON(http.StatusOK, orderOf(id, order.OrderView, c.language(), s.today()))
}

// ownOrder costs one query for an order placed in the portal. Only one that staff typed needs
// the user's row too, for the Account.
func (s *server) ownOrder(ctx context.Context, c *call, id string) (db.Order, error) {
	order, err := s.Store.Order(ctx, id)
	if err != nil {
		return db.Order{}, refuseIf(err, db.ErrNotFound, errNotFound)
	}
	viewer := db.User{ID: c.bearer.UserID}
	if order.PlacedBy == "" {
		if viewer, err = s.Store.User(ctx, viewer.ID); err != nil {
			return db.Order{}, refuseIf(err, db.ErrNotFound, errNotFound)
		}
	}
	if !order.VisibleTo(viewer) {
		return db.Order{}, errNotFound
	}
	return order, nil
}

func orderOf(id string, view db.OrderView, lang language, today calendar.Date) wire.Order {
	order := wire.Order{
		SFOrderID: id, OrderNumber: view.Number, Type: wire.OrderType(view.Type),
		Status: wire.OrderStatus(view.Status), Open: view.Status.Open(),
		Items: orderItemsOf(view.Items, lang), PromoCode: view.PromoCode,
		ErrorCode: string(view.ErrorCode), ErrorMessage: explainOrder(view.ErrorCode, lang),
		WHMCSOrderID: view.WHMCSOrderID, WHMCSServiceIDs: view.ServiceIDs(), InvoiceID: view.WHMCSInvoiceID, MaskedICCID: view.MaskedICCID,
		Timeline: mapped(view.Timeline, func(milestone db.Milestone) wire.TimelineEntry {
			return wire.TimelineEntry{Status: wire.OrderStatus(milestone.Status), At: milestone.At.UTC()}
		}),
		CreatedAt: view.CreatedAt.UTC(), LastUpdatedAt: view.ChangedAt.UTC(),
	}
	if view.Agreement != nil {
		order.Agreement = &wire.Agreement{Version: view.Agreement.Version, AcceptedAt: view.Agreement.AcceptedAt}
	}
	if view.ScheduledAt != nil {
		order.ScheduledAt = new(view.ScheduledAt.UTC())
	}
	addWaits(&order, view, lang, today)
	totals := map[catalog.Cycle]money.Yen{}
	for _, item := range order.Items {
		totals[catalog.Cycle(item.BillingCycle)] += money.Yen(item.Total)
	}
	order.MonthlyTotal, order.OneTimeTotal, order.OtherTotals = wire.Yen(totals[catalog.Monthly]), wire.Yen(totals[catalog.OneTime]), otherTotals(totals)
	return order
}

func orderItemsOf(items []db.OrderItem, lang language) []wire.OrderItem {
	return mapped(items, func(item db.OrderItem) wire.OrderItem {
		item.Name = item.NameIn(lang)
		return orderItemOf(item)
	})
}

func orderItemOf(item db.OrderItem) wire.OrderItem {
	// An org's picklist can have values of its own.
	if !wire.ItemType(item.ItemType).Valid() {
		item.ItemType = catalog.ItemTypeOf(item.SKU)
	}
	reply := wire.OrderItem{
		SKU: item.SKU, Name: item.Name, ItemType: wire.ItemType(item.ItemType), BillingCycle: wire.BillingCycle(item.Cycle),
		Quantity: item.Quantity, UnitPrice: wire.Yen(item.UnitPrice), Total: wire.Yen(item.UnitPrice) * wire.Yen(item.Quantity),
		ConfigOptions: item.Options, WHMCSServiceIDs: item.ServiceIDs,
	}
	if count := ordering.InstallmentsOf(item.SKU); count > 0 {
		reply.Installments = &wire.Installments{Count: count, Total: reply.Total * wire.Yen(count)}
	}
	return reply
}
