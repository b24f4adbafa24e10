package whmcssim

import (
	"maps"
	"slices"
	"strings"
)

// CopyOrder adds copies of an order with its services and its invoice, for a benchmark that needs a long
// history. Each takes the next ids. In the nth copy's notes and fields, markOf(n) stands in place of mark.
func (s *Simulator) CopyOrder(id, copies int, mark string, markOf func(n int) string) error {
	return s.transact(func() error {
		original := s.orders.byID[id]
		if original == nil {
			return ErrNotFound
		}
		for n := range copies {
			s.copyOrder(original, strings.NewReplacer(mark, markOf(n)))
		}
		return nil
	})
}

func (s *Simulator) copyOrder(original *order, remark *strings.Replacer) {
	copied := *original
	copied.ID = 0
	copied.ServiceIDs = nil
	copied.Notes = remark.Replace(original.Notes)
	s.orders.save(&copied)

	for _, sv := range s.servicesOf(original) {
		service := *sv
		service.ID = 0
		service.OrderID = copied.ID
		service.Fields = maps.Clone(sv.Fields)
		for field, value := range service.Fields {
			service.Fields[field] = remark.Replace(value)
		}
		copied.ServiceIDs = append(copied.ServiceIDs, s.services.save(&service).ID)
	}
	if inv := s.invoices.byID[original.InvoiceID]; inv != nil {
		invoice := *inv
		invoice.ID = 0
		invoice.Items = slices.Clone(inv.Items)
		copied.InvoiceID = s.invoices.save(&invoice).ID
	}
}
