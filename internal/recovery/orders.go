package recovery

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

// recoverOrders stores the Orders that have changed, and rebuilds those that were activated. One that was
// half done is left to its workflow, which looks for Kaitsu's marks before it sends anything.
func (r *run) recoverOrders(ctx context.Context) error {
	firstStart, err := r.Store.FirstStart(ctx)
	if err != nil {
		return err
	}
	readAt := time.Now()
	orders, err := r.readChangedOrders(ctx)
	if err != nil {
		return err
	}
	// A clone names its original's WHMCS order, so the original goes first.
	slices.SortStableFunc(orders, func(a, b ordering.Order) int { return a.CreatedAt.Compare(b.CreatedAt) })
	for _, order := range orders {
		record, err := r.Store.Order(ctx, order.ID)
		if err := db.IgnoreNotFound(err); err != nil {
			return err
		}
		if record.ID == "" && order.WasCreatedBefore(firstStart) {
			continue
		}
		if err := r.recoverOrder(ctx, order.Normalized(), record, readAt); err != nil {
			return err
		}
	}
	return r.recoverCheckouts(ctx, orders)
}

// readChangedOrders takes in the deleted ones, since their billing and their lines are still there.
func (r *run) readChangedOrders(ctx context.Context) ([]ordering.Order, error) {
	orders, err := r.Salesforce.OrdersToReconcile(ctx, r.since, r.since)
	if err != nil {
		return nil, err
	}
	deleted, err := r.Salesforce.OrdersDeletedSince(ctx, r.since)
	if err != nil {
		return nil, err
	}
	for _, order := range deleted {
		r.deleted[order.ID] = true
	}
	// One that was deleted between the two reads is in both.
	orders = slices.DeleteFunc(orders, func(order ordering.Order) bool { return r.deleted[order.ID] })
	return append(orders, deleted...), nil
}

// recoverOrder takes the zero record for an Order that is not stored.
func (r *run) recoverOrder(ctx context.Context, order ordering.Order, record db.Order, readAt time.Time) error {
	if record.IsClosed() {
		return nil
	}
	order, err := r.Store.WithOriginal(ctx, order)
	if err != nil {
		return err
	}
	user, err := r.whoPlaced(ctx, order)
	if err := db.IgnoreNotFound(err); err != nil {
		return err
	}
	billed, err := r.provenBilling(ctx, order, record, user)
	if err != nil {
		return err
	}

	lacksActivation := billed.order.ID != 0 && !record.IsActivatedAs(billed.order.ID)
	lacksCustomer := order.RequestKey != "" && record.PlacedBy == "" && user.ID != ""
	// No reconcile returns a deleted Order. Staff hear of an activated one from FollowUpActivation.
	lacksDeletion := r.deleted[order.ID] && !record.IsActivated() && !record.Review.Withdrawn()
	rebuild := func(record *db.Order) error {
		record.Mirror(order, readAt)
		if lacksCustomer {
			record.PlacedBy = user.ID
		}
		if lacksActivation {
			r.recordActivation(record, order, user, billed)
		}
		return nil
	}
	if record.ID == "" || lacksCustomer || lacksActivation || lacksDeletion {
		record, err = r.store(ctx, order.ID, record, rebuild)
		if err != nil {
			return err
		}
		r.notef("order", order.ID, "%s", describeRebuilt(order, record))
	}
	if lacksActivation {
		// The backup may show writes as under way.
		if err := r.change(func() error { return r.Store.AbandonWrites(ctx, order.ID) }); err != nil {
			return err
		}
	}
	if billed.order.ID == 0 {
		return r.noteLostAttempts(ctx, order)
	}
	if order.NeedsSIM() {
		if err := r.recoverLine(ctx, order, record, billed.services); err != nil {
			return err
		}
	}
	return r.change(func() error { return r.Starter.FollowUpActivation(ctx, order.ID) })
}

// noteLostAttempts cannot be left to the order's new workflow. If its first read failed, the order would be busy,
// and the lost attempt would then pass for that workflow's own.
func (r *run) noteLostAttempts(ctx context.Context, order ordering.Order) error {
	return r.change(func() error {
		_, err := r.Store.UpdateOrder(ctx, order.ID, func(record *db.Order) error {
			record.NoteLostAttempts(order)
			return nil
		})
		return err
	})
}

func describeRebuilt(order ordering.Order, record db.Order) string {
	described := fmt.Sprintf("%s is %s", order.Number, record.Status)
	if record.IsBilled() {
		return fmt.Sprintf("%s, with WHMCS order %d", described, record.WHMCSOrderID)
	}
	lostItsEID := order.SIM != nil && input.IsMasked(order.SIM.EID) && record.EID == ""
	if lostItsEID && record.Status.Open() {
		return described + ", and staff must type its whole EID on the Order again"
	}
	return described
}

// store returns the record as changed. In a dry run only the copy changes.
func (r *run) store(ctx context.Context, id string, record db.Order, change func(*db.Order) error) (db.Order, error) {
	if !r.DryRun {
		return r.Store.PutOrder(ctx, id, change)
	}
	if record.ID == "" {
		record = db.NewOrder(id, time.Now())
	}
	err := change(&record)
	return record, err
}

// billing is a WHMCS order with its services, oldest first.
type billing struct {
	order    whmcs.Order
	services []whmcs.Service
}

// provenBilling returns the WHMCS order that an Activated Order names, if Kaitsu made it for that Order.
// Otherwise it returns the zero billing: staff may have billed it by hand.
func (r *run) provenBilling(ctx context.Context, order ordering.Order, record db.Order, user db.User) (billing, error) {
	id := order.NamedWHMCSOrder()
	if order.Activation != ordering.ActivationActivated || id == 0 {
		return billing{}, nil
	}
	placed, err := r.WHMCS.ClientOrder(ctx, user.WHMCSClientID, id)
	if errors.Is(err, whmcs.ErrNotFound) {
		return deletedBilling(order, record, user), nil
	}
	if err != nil {
		return billing{}, err
	}
	all, err := r.WHMCS.Services(ctx, placed.ClientID)
	if err != nil {
		return billing{}, err
	}
	services := whmcs.ServicesByOrder(all)[id]
	named := billing{placed, services}
	if len(services) == 0 || !named.wasMadeFor(order) {
		return billing{}, nil
	}
	return named, nil
}

// deletedBilling is for an Order whose WHMCS order is gone, and its mark with it. If Kaitsu had attempted the Order,
// it is recorded as Salesforce has it, so that the audit reports a service that nobody pays for.
func deletedBilling(order ordering.Order, record db.Order, user db.User) billing {
	id := order.NamedWHMCSOrder()
	hasOtherBilling := record.IsBilled() && record.WHMCSOrderID != id
	if !wasAttempted(order) || record.HandledElsewhere || hasOtherBilling || !user.SignedUp() {
		return billing{}
	}
	return billing{order: whmcs.Order{ID: id, ClientID: user.WHMCSClientID}}
}

// wasAttempted goes by Kaitsu's count of attempts, which a clone has only copied.
func wasAttempted(order ordering.Order) bool { return order.Attempts > 0 && order.CopiedFrom == "" }

// wasMadeFor goes by Kaitsu's mark. Where WHMCS has kept none, it goes by Kaitsu's count of attempts and the products.
func (b billing) wasMadeFor(order ordering.Order) bool {
	if named, marked := whmcs.MarkedFor(order.ID, b.order, b.services); marked {
		return named
	}
	var have, want []int
	for _, service := range b.services {
		have = append(have, service.ProductID)
	}
	for _, line := range order.Lines {
		want = append(want, line.Product.WHMCSProductID)
	}
	slices.Sort(have)
	slices.Sort(want)
	// Staff may have edited a quantity since.
	hasItsProducts := slices.Equal(slices.Compact(have), slices.Compact(want))
	return wasAttempted(order) && hasItsProducts
}

// recordActivation records what was billed, and for whom. What staff have changed on the Order since then
// differs from the record, and they get a Case about it.
func (r *run) recordActivation(record *db.Order, order ordering.Order, user db.User, billed billing) {
	record.AccountID = cmp.Or(user.AccountID, record.AccountID)
	record.SetReview(ordering.ReviewApproved)
	record.AdoptBilling(billed.order.ClientID, billed.order.ID, billed.order.InvoiceID, billed.itemsOf(order))
	record.Activate()
	record.MaskedICCID = cmp.Or(record.MaskedICCID, order.MaskedICCID)
	if len(billed.services) > 0 {
		record.BeginInstallments(order.InstallmentMonths(), billed.services[0].Registered.Time(r.Zone))
	}
}

// itemsOf gives each of the Order's lines its services, and leaves out the units that have none.
func (b billing) itemsOf(order ordering.Order) []db.OrderItem {
	items := db.ItemsOf(order.Lines)
	if len(b.services) == 0 {
		// They were deleted with their order.
		return items
	}
	unmatched := slices.Clone(b.services)
	for i, line := range order.Lines {
		for range line.Quantity {
			match := slices.IndexFunc(unmatched, func(service whmcs.Service) bool { return service.ProductID == line.Product.WHMCSProductID })
			if match >= 0 {
				items[i].ServiceIDs = append(items[i].ServiceIDs, unmatched[match].ID)
				unmatched = slices.Delete(unmatched, match, match+1)
			}
		}
		items[i].Quantity = len(items[i].ServiceIDs)
	}
	return slices.DeleteFunc(items, func(item db.OrderItem) bool { return item.Quantity == 0 })
}
