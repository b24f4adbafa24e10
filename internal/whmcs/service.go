package whmcs

import (
	"context"
	"strconv"

	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/money"
)

// ServiceStatus is where a service stands.
type ServiceStatus string

// The service statuses.
const (
	ServicePending    ServiceStatus = "Pending"
	ServiceActive     ServiceStatus = "Active"
	ServiceSuspended  ServiceStatus = "Suspended"
	ServiceCancelled  ServiceStatus = "Cancelled"
	ServiceTerminated ServiceStatus = "Terminated"
	ServiceCompleted  ServiceStatus = "Completed"
	ServiceFraud      ServiceStatus = "Fraud"
)

// Live reports whether the customer has the service, or is about to.
func (s ServiceStatus) Live() bool {
	return s == ServicePending || s == ServiceActive || s == ServiceSuspended
}

// Service is one unit of a product that a client has ordered: a subscription.
type Service struct {
	ID           int
	ClientID     int
	OrderID      int
	ProductID    int
	Name         string
	Group        string
	Status       ServiceStatus
	Cycle        catalog.Cycle
	FirstPayment money.Yen
	Recurring    money.Yen
	// Discounted means that WHMCS applied a promo code to it.
	Discounted bool
	Registered calendar.Date
	NextDue    calendar.Date
	Notes      string
	Fields     []Field
}

type serviceRow struct {
	ID           number         `json:"id"`
	ClientID     number         `json:"clientid"`
	OrderID      number         `json:"orderid"`
	ProductID    number         `json:"pid"`
	Name         text           `json:"name"`
	Group        text           `json:"groupname"`
	Status       text           `json:"status"`
	Cycle        text           `json:"billingcycle"`
	FirstPayment amount         `json:"firstpaymentamount"`
	Recurring    amount         `json:"recurringamount"`
	PromotionID  number         `json:"promoid"`
	Registered   day            `json:"regdate"`
	NextDue      day            `json:"nextduedate"`
	Notes        text           `json:"notes"`
	Fields       list[fieldRow] `json:"customfields"`
}

func (r serviceRow) whole() bool { return r.ID > 0 && r.ClientID > 0 && r.Status != "" }

func (r serviceRow) ids() (id, clientID int) { return int(r.ID), int(r.ClientID) }

func (r serviceRow) service() Service {
	return Service{
		ID:           int(r.ID),
		ClientID:     int(r.ClientID),
		OrderID:      int(r.OrderID),
		ProductID:    int(r.ProductID),
		Name:         string(r.Name),
		Group:        string(r.Group),
		Status:       ServiceStatus(r.Status),
		Cycle:        cycleOf(string(r.Cycle)),
		FirstPayment: money.Yen(r.FirstPayment),
		Recurring:    money.Yen(r.Recurring),
		Discounted:   r.PromotionID > 0,
		Registered:   calendar.Date(r.Registered),
		NextDue:      calendar.Date(r.NextDue),
		Notes:        string(r.Notes),
		Fields:       convert(r.Fields, fieldRow.field),
	}
}

// Services lists all of a client's services, ended ones too.
func (c *Client) Services(ctx context.Context, clientID int) ([]Service, error) {
	rows, err := readOwned[serviceRow](ctx, c, "GetClientsProducts", byID("clientid", clientID), clientID)
	return convert(rows, serviceRow.service), err
}

// Service returns one of a client's services. Another client's is ErrNotFound.
func (c *Client) Service(ctx context.Context, clientID, serviceID int) (Service, error) {
	const action = "GetClientsProducts"
	form := byID("clientid", clientID)
	form.Set("serviceid", strconv.Itoa(serviceID))
	rows, err := readOwned[serviceRow](ctx, c, action, form, clientID)
	if err != nil {
		return Service{}, err
	}
	for _, row := range rows {
		if int(row.ID) == serviceID {
			return row.service(), nil
		}
	}
	return Service{}, notFound(action)
}

// UpdateService sets the given custom fields and, unless notes is empty, replaces the whole
// of the service's notes. It is safe to repeat.
func (c *Client) UpdateService(ctx context.Context, serviceID int, notes string, fields map[int]string) error {
	form := byID("serviceid", serviceID)
	setIfAny(form, "notes", notes)
	setIfAny(form, "customfields", serialized(fields))
	_, err := call[acknowledgement](ctx, c, "UpdateClientProduct", form)
	return err
}

// SetRenewal sets what a service costs at each renewal. It is safe to repeat.
func (c *Client) SetRenewal(ctx context.Context, serviceID int, price money.Yen) error {
	form := byID("serviceid", serviceID)
	form.Set("recurringamount", numeral(price))
	_, err := call[acknowledgement](ctx, c, "UpdateClientProduct", form)
	return err
}
