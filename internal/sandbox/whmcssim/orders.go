package whmcssim

import (
	"slices"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

const (
	errOrderID      refusal = "Order ID not found"
	errNotDeletable refusal = "The order status must be in Cancelled or Fraud to be deleted"
)

type orderList struct {
	paging
	Orders list[orderRow] `json:"orders,omitzero"`
}

type orderRow struct {
	ID            int            `json:"id"`
	Number        int64          `json:"ordernum"`
	ClientID      int            `json:"userid"`
	Date          string         `json:"date"`
	Amount        amount         `json:"amount"`
	Gateway       string         `json:"paymentmethod"`
	InvoiceID     int            `json:"invoiceid"`
	PaymentStatus *string        `json:"paymentstatus"`
	PromoCode     string         `json:"promocode"`
	PromoType     string         `json:"promotype"`
	PromoValue    string         `json:"promovalue"`
	Notes         string         `json:"notes"`
	IP            string         `json:"ipaddress"`
	Status        string         `json:"status"`
	Lines         list[lineItem] `json:"lineitems,omitzero"`
}

type lineItem struct {
	Type        string `json:"type"`
	ServiceID   int    `json:"relid"`
	ProductType string `json:"producttype"`
	Product     string `json:"product"`
	Domain      string `json:"domain"`
	Cycle       string `json:"billingcycle"`
	Amount      amount `json:"amount"`
	Status      string `json:"status"`
}

// getOrders answers an unknown id with success and no rows.
func (s *Simulator) getOrders(r request) (orderList, error) {
	orders := s.orders.of(r.number("userid"))
	if r.flag("id") {
		orders = s.orders.only(r.number("id"))
	}
	orders = where(orders, func(o *order) bool {
		return r.matchesID("userid", o.ClientID) && r.matches("status", o.Status) &&
			r.matchesID("requestor_id", s.clients.byID[o.ClientID].OwnerID)
	})
	if s.quirk(r, sim.NoOrders) {
		orders = nil
	}
	if !s.cfg.OldestOrdersFirst {
		slices.Reverse(orders)
	}
	orders, counts := page(r, orders)
	return orderList{counts, wrap(s, "order", emptyArray, orders, s.orderRow)}, nil
}

func (s *Simulator) orderRow(o *order) orderRow {
	listed := orderRow{
		ID: o.ID, Number: o.number(), ClientID: o.ClientID, Date: o.Date, Amount: o.Amount, Gateway: o.Gateway,
		InvoiceID: o.InvoiceID, Notes: s.escape(o.Notes), IP: o.IP, Status: o.Status,
		Lines: wrap(s, "lineitem", emptyArray, s.servicesOf(o), func(sv *service) lineItem {
			p := s.products.byID[sv.ProductID]
			return lineItem{
				Type: "product", ServiceID: sv.ID, ProductType: "Other Product/Service", Product: s.escape(p.Group + " - " + p.Name),
				Domain: s.escape(sv.Domain), Cycle: sv.Cycle, Amount: sv.FirstPayment, Status: sv.Status,
			}
		}),
	}
	if inv := s.invoices.byID[o.InvoiceID]; inv != nil {
		listed.PaymentStatus = &inv.Status
	}
	if p := s.promotions.byID[o.PromotionID]; p != nil {
		kind, value := p.terms()
		listed.PromoCode, listed.PromoType, listed.PromoValue = s.escape(p.Code), kind, (amount(value) * yen).String()
	}
	return listed
}

func (s *Simulator) servicesOf(o *order) []*service {
	return rowsOf(o.ServiceIDs, func(id int) *service { return s.services.byID[id] })
}

func (s *Simulator) acceptOrder(r request) (nothing, error) {
	o := s.orders.byID[r.number("orderid")]
	if o == nil || o.Status != pending {
		return nothing{}, errNotPending
	}
	if inv := s.invoices.byID[o.InvoiceID]; s.cfg.AcceptNeedsPayment && inv != nil && inv.Status != paid {
		return nothing{}, refusal("Module Command Error: the order has not been paid")
	}
	if s.quirk(r, sim.HalfAccept) {
		s.services.save(s.servicesOf(o)[0]).Status = active
		return nothing{}, errModule
	}
	s.orders.save(o).Status = active
	if s.cfg.AcceptLeavesServicesPending && !r.flag("autosetup") {
		return nothing{}, nil
	}
	for _, sv := range s.servicesOf(o) {
		if sv.Status == pending {
			s.services.save(sv).Status = active
		}
	}
	return nothing{}, nil
}

// cancelOrder refunds nothing: an invoice that was paid stays paid.
func (s *Simulator) cancelOrder(r request) (nothing, error) {
	o := s.orders.byID[r.number("orderid")]
	if o == nil || o.Status != pending {
		return nothing{}, errNotPending
	}
	s.moveOrder(o, cancelled)
	if inv := s.invoices.byID[o.InvoiceID]; inv != nil && inv.Status == unpaid && !s.cfg.CancelLeavesInvoiceUnpaid {
		s.cancelInvoice(inv)
	}
	return nothing{}, nil
}

func (s *Simulator) pendingOrder(r request) (nothing, error) {
	o := s.orders.byID[r.number("orderid")]
	if o == nil {
		return nothing{}, errOrderID
	}
	s.moveOrder(o, pending)
	return nothing{}, nil
}

func (s *Simulator) moveOrder(o *order, status string) {
	s.orders.save(o).Status = status
	for _, sv := range s.servicesOf(o) {
		s.services.save(sv).Status = status
	}
}

func (s *Simulator) deleteOrder(r request) (nothing, error) {
	o := s.orders.byID[r.number("orderid")]
	if o == nil {
		return nothing{}, errOrderID
	}
	if o.Status != cancelled && o.Status != fraud {
		return nothing{}, errNotDeletable
	}
	s.services.delete(s.servicesOf(o)...)
	s.invoices.delete(s.invoices.only(o.InvoiceID)...)
	s.orders.delete(o)
	return nothing{}, nil
}
