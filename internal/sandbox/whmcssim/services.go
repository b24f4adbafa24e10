package whmcssim

import "slices"

// fill stores the values whose fields exist, and drops the rest.
func (sv *service) fill(fields []customField, values map[int]string) {
	for _, field := range fields {
		if value, sent := values[field.ID]; sent {
			sv.Fields[field.ID] = value
		}
	}
}

// choose stores the choices that exist, and drops the rest.
func (sv *service) choose(options []configOption, values map[int]string) {
	for _, option := range options {
		id := toInt(values[option.ID])
		if slices.ContainsFunc(option.Choices, func(c choice) bool { return c.ID == id }) {
			sv.Choices[option.ID] = id
		}
	}
}

// chosen is an option's first choice unless another was made.
func (sv *service) chosen(option configOption) choice {
	return option.Choices[max(slices.IndexFunc(option.Choices, func(c choice) bool { return c.ID == sv.Choices[option.ID] }), 0)]
}

type serviceList struct {
	textPaging
	Services list[serviceRow] `json:"products,omitzero"`
}

type serviceRow struct {
	ID           int                 `json:"id,string"`
	Quantity     int                 `json:"qty,string"`
	ClientID     int                 `json:"clientid,string"`
	OrderID      int                 `json:"orderid,string"`
	OrderNumber  int64               `json:"ordernumber,string"`
	ProductID    int                 `json:"pid,string"`
	Registered   string              `json:"regdate"`
	Name         string              `json:"name"`
	Group        string              `json:"groupname"`
	Domain       string              `json:"domain"`
	FirstPayment amount              `json:"firstpaymentamount"`
	Recurring    amount              `json:"recurringamount"`
	Gateway      string              `json:"paymentmethod"`
	Cycle        string              `json:"billingcycle"`
	NextDue      string              `json:"nextduedate"`
	Status       string              `json:"status"`
	Username     string              `json:"username"`
	Password     string              `json:"password"`
	PromotionID  int                 `json:"promoid,string"`
	Notes        string              `json:"notes"`
	Fields       list[serviceField]  `json:"customfields,omitzero"`
	Options      list[serviceOption] `json:"configoptions,omitzero"`
}

type serviceField struct {
	ID    int    `json:"id,string"`
	Name  string `json:"name"`
	Value string `json:"value"`
}

type serviceOption struct {
	ID     int    `json:"id,string"`
	Option string `json:"option"`
	Type   string `json:"type"`
	Value  string `json:"value"`
}

func (s *Simulator) getClientsProducts(r request) (serviceList, error) {
	services := s.services.of(r.number("clientid"))
	if r.flag("serviceid") {
		services = s.services.only(r.number("serviceid"))
	}
	services, counts := page(r, where(services, func(sv *service) bool {
		return r.matchesID("clientid", sv.ClientID) && r.matchesID("pid", sv.ProductID) &&
			r.matches("domain", sv.Domain) && !r.flag("username2")
	}))
	return serviceList{textPaging(counts), wrap(s, "product", emptyText, services, s.serviceRow)}, nil
}

func (s *Simulator) serviceRow(sv *service) serviceRow {
	p := s.products.byID[sv.ProductID]
	return serviceRow{
		ID: sv.ID, Quantity: 1, ClientID: sv.ClientID, OrderID: sv.OrderID, OrderNumber: s.orders.byID[sv.OrderID].number(),
		ProductID: p.ID, Registered: sv.Registered, Name: s.escape(p.Name), Group: s.escape(p.Group), Domain: s.escape(sv.Domain),
		FirstPayment: sv.FirstPayment, Recurring: sv.Recurring, Gateway: sv.Gateway, Cycle: sv.Cycle, NextDue: sv.NextDue,
		Status: sv.Status, PromotionID: sv.PromotionID, Notes: s.escape(sv.Notes),
		Fields: wrap(s, "customfield", emptyWrapped, p.Fields, func(f customField) serviceField {
			return serviceField{ID: f.ID, Name: s.escape(f.Name), Value: s.escape(sv.Fields[f.ID])}
		}),
		Options: wrap(s, "configoption", emptyWrapped, p.Options, func(o configOption) serviceOption {
			return serviceOption{ID: o.ID, Option: s.escape(o.Name), Type: "dropdown", Value: s.escape(sv.chosen(o).Name)}
		}),
	}
}

type serviceID struct {
	ID int `json:"serviceid,string"`
}

// updateClientProduct replaces notes whole, and runs no module when the status changes.
func (s *Simulator) updateClientProduct(r request) (serviceID, error) {
	sv := s.services.byID[r.number("serviceid")]
	if sv == nil {
		return serviceID{}, refusal("Service ID Not Found")
	}
	if p := s.products.byID[r.number("pid")]; p != nil {
		sv.ProductID = p.ID
	}
	// An empty value changes nothing; only unset clears.
	for parameter, field := range map[string]*string{
		"status": &sv.Status, "notes": &sv.Notes, "domain": &sv.Domain, "billingcycle": &sv.Cycle, "paymentmethod": &sv.Gateway,
	} {
		if r.flag(parameter) {
			r.set(parameter, field)
		}
	}
	for _, name := range r.array("unset") {
		if field := map[string]*string{"notes": &sv.Notes, "domain": &sv.Domain}[name]; field != nil {
			*field = ""
		}
	}
	r.setDate("regdate", &sv.Registered)
	r.setDate("nextduedate", &sv.NextDue)
	if r.has("firstpaymentamount") {
		sv.FirstPayment = r.amount("firstpaymentamount")
	}
	if r.has("recurringamount") {
		sv.Recurring = r.amount("recurringamount")
	}
	if r.has("promoid") {
		sv.PromotionID = r.number("promoid")
	}
	p := s.products.byID[sv.ProductID]
	sv.fill(p.Fields, unserialize(r.text("customfields")))
	sv.choose(p.Options, unserialize(r.text("configoptions")))
	return serviceID{s.services.save(sv).ID}, nil
}
