package audit

// This stage starts from Kaitsu's activated orders, and looks for their billing.

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/errs"
	"github.com/kaitsu/kaitsu/internal/money"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

func (s *step) checkActivatedOrders(ctx context.Context) (last bool, err error) {
	orders, err := s.Store.OrdersAfter(ctx, s.Position.AfterOrder)
	if err != nil {
		return false, err
	}
	if len(orders) == 0 {
		return true, nil
	}
	s.Position.AfterOrder = orders[len(orders)-1].ID

	var billed, byHand []db.Order
	for _, order := range orders {
		switch {
		case order.IsClosed():
		case order.IsActivated() && order.IsBilled():
			billed = append(billed, order)
		case order.IsActivated(), order.HandledElsewhere:
			byHand = append(byHand, order)
		}
	}
	s.Position.Records += len(billed) + len(byHand)
	if err := s.checkBilledOrders(ctx, billed); err != nil {
		return false, err
	}
	return false, s.checkOrdersHandledByStaff(ctx, byHand)
}

func (s *step) checkBilledOrders(ctx context.Context, orders []db.Order) error {
	bills, err := s.listedBills(ctx, collect(orders, func(order db.Order) int { return order.WHMCSOrderID }))
	if err != nil {
		return err
	}
	lines, err := s.Store.SIMLines(ctx, collect(orders, func(order db.Order) int { return order.MainServiceID() }))
	if err != nil {
		return err
	}
	linked := collect(lines, func(line db.SIMLine) int { return line.ServiceID })

	for _, order := range orders {
		hasLine := slices.Contains(linked, order.MainServiceID())
		listed := bills[order.WHMCSOrderID]
		if len(faultsOfBill(order, listed, hasLine)) == 0 {
			continue
		}
		clientID := order.WHMCSClientID
		if len(listed.services) > 0 {
			// Staff may have moved the services to another client.
			clientID = listed.services[0].ClientID
		}
		current, err := s.currentBills(ctx, clientID)
		if err != nil {
			return err
		}
		if err := s.raise(ctx, faultsOfBill(order, current[order.WHMCSOrderID], hasLine)...); err != nil {
			return err
		}
	}
	return nil
}

// faultsOfBill compares an activated order with the WHMCS order that Kaitsu made for it.
func faultsOfBill(order db.Order, billed bill, hasLine bool) []db.Concern {
	isGone := len(billed.services) == 0
	switch {
	case isGone && order.Review.Withdrawn(), billed.cancelled && order.Review.Withdrawn():
		// Staff have ended it in both places.
		return nil
	case isGone:
		return []db.Concern{notBilled(order, fmt.Sprintf("WHMCS order %d is gone", order.WHMCSOrderID))}
	case billed.cancelled:
		return []db.Concern{notBilled(order, fmt.Sprintf("WHMCS order %d is cancelled", order.WHMCSOrderID))}
	}

	var faults []db.Concern
	agreed := agreedRenewals(order, billed.services)
	for _, service := range billed.services {
		if !isLive(service) {
			continue
		}
		if renewal, isOrdered := agreed[service.ID]; isOrdered && service.Recurring > renewal {
			faults = append(faults, renewalTooHigh(order, service, renewal))
		}
		if service.ID == order.MainServiceID() && isSIM(order) && !hasLine {
			faults = append(faults, lineNotLinked(order))
		}
	}
	return faults
}

func isSIM(order db.Order) bool {
	return order.Type == ordering.TypeESIM || order.Type == ordering.TypeSIM
}

// agreedRenewals is the most that each service may renew at, by service id. That is the Order's price,
// less a discount that the customer was promised for good. For a one-time fee it is nothing.
func agreedRenewals(order db.Order, services []db.ListedService) map[int]money.Yen {
	var promotion ordering.Promotion
	if order.Promotion != nil && order.Promotion.Discount.RecurFor == 0 {
		promotion = *order.Promotion
	}
	products := map[int]int{}
	for _, service := range services {
		products[service.ID] = service.ProductID
	}

	units := ordering.Order{PromoCode: order.PromoCode}
	for _, item := range order.Items {
		for _, serviceID := range item.ServiceIDs {
			product := catalog.Product{WHMCSProductID: products[serviceID]}
			units.Lines = append(units.Lines, ordering.Line{Product: product, Quantity: 1, UnitPrice: item.UnitPrice, Cycle: item.Cycle})
		}
	}
	agreed := map[int]money.Yen{}
	serviceIDs := order.ServiceIDs()
	for i, charge := range units.Charges(promotion) {
		agreed[serviceIDs[i]] = charge.Renewal
		if units.Lines[i].Cycle == catalog.OneTime {
			agreed[serviceIDs[i]] = 0
		}
	}
	return agreed
}

// checkOrdersHandledByStaff is for orders that Kaitsu leaves alone, because staff activated them or entered a
// WHMCS order's id. It asks only that this WHMCS order exists. One that staff both typed and activated, and
// that names no WHMCS order, is none of Kaitsu's business.
func (s *step) checkOrdersHandledByStaff(ctx context.Context, records []db.Order) error {
	orders, err := s.Salesforce.Orders(ctx, collect(records, func(record db.Order) string { return record.ID }))
	if err != nil {
		return err
	}
	for _, order := range orders {
		if !isActivatedByHand(order) && !isBilledByHand(order) {
			continue
		}
		record := records[slices.IndexFunc(records, func(record db.Order) bool { return record.ID == order.ID })]
		lacking, err := s.lackingBilling(ctx, record, order)
		if err != nil {
			return err
		}
		if lacking == "" {
			continue
		}
		if err := s.raise(ctx, notBilled(record, lacking)); err != nil {
			return err
		}
	}
	return nil
}

func isActivatedByHand(order ordering.Order) bool {
	return order.Activation == ordering.ActivationActivated && !order.Review.Withdrawn()
}

func isBilledByHand(order ordering.Order) bool {
	return order.Review.Approved() && order.WHMCSOrderID != ""
}

// lackingBilling says what is wrong with the WHMCS order that staff named, if anything.
func (s *step) lackingBilling(ctx context.Context, record db.Order, seen ordering.Order) (string, error) {
	if strings.TrimSpace(seen.WHMCSOrderID) == "" && record.PlacedBy != "" {
		return "it names no WHMCS order", nil
	}
	id := seen.NamedWHMCSOrder()
	if id == 0 && isActivatedByHand(seen) {
		return "", nil
	}
	if id == 0 {
		return "its WHMCS Order ID is no number", nil
	}
	listed, err := s.listedBills(ctx, []int{id})
	if err != nil {
		return "", err
	}
	if billed, exists := listed[id]; exists && !billed.cancelled {
		return "", nil
	}
	order, err := s.WHMCS.Order(ctx, id)
	if err := errs.Ignore(err, whmcs.ErrNotFound); err != nil {
		return "", err
	}
	if order.ID == 0 || s.listedOrder(order).Cancelled {
		return fmt.Sprintf("WHMCS order %d, which it names, is gone or cancelled", id), nil
	}
	return "", nil
}
