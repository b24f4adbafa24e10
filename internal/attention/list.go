// Package attention is the one list of all that needs a person, and pushes it to operators.
//
// The list is worked out afresh each time, from stuck orders and requests and the stored concerns,
// so an item closes when its cause is gone. None of it runs in a workflow: it must still work when
// there is no worker, or no Temporal.
package attention

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/money"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/starter"
)

// Item is one thing that needs a person.
type Item struct {
	// ID stays the same for as long as the item is open.
	ID    string        `json:"id"`
	Cause ordering.Code `json:"cause"`
	// An item about the installation as a whole has no order, request or customer.
	SFOrderID      string    `json:"sfOrderId,omitempty"`
	OrderNumber    string    `json:"orderNumber,omitempty"`
	RequestID      string    `json:"requestId,omitempty"`
	RequestKind    string    `json:"requestKind,omitempty"`
	CustomerNumber string    `json:"customerNumber,omitempty"`
	AccountID      string    `json:"accountId,omitempty"`
	Since          time.Time `json:"since"`
	Detail         string    `json:"detail,omitempty"`
	YenAtStake     money.Yen `json:"yenAtStake,omitempty"`
	// CaseText is that of a Case which could not be opened. It may hold personal data, so it is never pushed.
	CaseText    string `json:"caseText,omitempty"`
	Remedy      string `json:"remedy"`
	WorkflowID  string `json:"workflowId,omitempty"`
	WorkflowURL string `json:"workflowUrl,omitempty"`

	// userID is set until the Customer Number has been looked up.
	userID string
	// isFailedOrder means that a retry is what ends the item.
	isFailedOrder bool
}

// About names the item's order or request and its customer, for people.
func (i Item) About() string {
	var names []string
	if i.SFOrderID != "" {
		names = append(names, strings.TrimSpace("order "+i.OrderNumber)+" ("+i.SFOrderID+")")
	}
	if i.RequestID != "" {
		names = append(names, i.RequestKind+" request "+i.RequestID)
	}
	if i.CustomerNumber != "" {
		names = append(names, "customer "+i.CustomerNumber)
	}
	return cmp.Or(strings.Join(names, ", "), "Kaitsu")
}

// List reads what needs a person.
type List struct {
	Store      *db.Store
	StuckAfter time.Duration
	Zone       *time.Location
	// TemporalUI is empty if the Web UI's address is not known.
	TemporalUI string
	Namespace  string
}

// WorkflowURL opens a workflow's latest run in the Web UI. It is empty if there is no such link.
func (l List) WorkflowURL(workflowID string) string {
	if l.TemporalUI == "" || workflowID == "" {
		return ""
	}
	return strings.TrimSuffix(l.TemporalUI, "/") + "/namespaces/" + url.PathEscape(l.Namespace) + "/workflows/" + url.PathEscape(workflowID)
}

// Items returns every open item, oldest first.
func (l List) Items(ctx context.Context) ([]Item, error) {
	items, err := l.stuckItems(ctx)
	if err != nil {
		return nil, err
	}
	concerns, err := l.concernItems(ctx)
	if err != nil {
		return nil, err
	}
	items = append(items, concerns...)
	slices.SortStableFunc(items, func(a, b Item) int { return a.Since.Compare(b.Since) })
	return items, l.fillIn(ctx, items)
}

func (l List) stuckItems(ctx context.Context) ([]Item, error) {
	heldUpBefore := time.Now().Add(-l.StuckAfter)
	orders, err := l.Store.FindOrders(ctx, db.OrderFilter{StuckBefore: heldUpBefore})
	if err != nil {
		return nil, err
	}
	requests, err := l.Store.StuckRequests(ctx, heldUpBefore)
	if err != nil {
		return nil, err
	}

	// The others are stuck only through a concern, which is an item of its own.
	items := []Item{}
	for _, order := range orders {
		if order.NeedsAPerson(heldUpBefore) {
			items = append(items, stuckOrder(order))
		}
	}
	for _, request := range requests {
		if request.NeedsAPerson(heldUpBefore) {
			items = append(items, stuckRequest(request))
		}
	}
	return items, nil
}

func (l List) concernItems(ctx context.Context) ([]Item, error) {
	concerns, err := l.Store.ListedConcerns(ctx)
	if err != nil {
		return nil, err
	}
	orders, requests, err := l.Store.SubjectsOfConcerns(ctx)
	if err != nil {
		return nil, err
	}

	subjects := map[string]Item{}
	for _, order := range orders {
		subjects[order.ID] = aboutOrder(order)
	}
	for _, request := range requests {
		subjects[request.ID] = aboutRequest(request)
	}
	items := make([]Item, len(concerns))
	for i, concern := range concerns {
		items[i] = itemOf(concern, subjects[concern.Subject])
	}
	return items, nil
}

func aboutOrder(order db.Order) Item {
	return Item{
		SFOrderID: order.ID, OrderNumber: order.Number, AccountID: order.AccountID, userID: order.PlacedBy,
		WorkflowID: starter.Subject{Order: &order}.WorkflowID(),
	}
}

func aboutRequest(request db.Request) Item {
	return Item{
		RequestID: request.ID, RequestKind: string(request.Kind), userID: request.UserID,
		WorkflowID: starter.Subject{Request: &request}.WorkflowID(),
	}
}

func stuckOrder(order db.Order) Item {
	item := aboutOrder(order)
	if order.IsFailed() {
		item.isFailedOrder = true
		item.Cause = order.ErrorCode
		item.Detail = order.ErrorDetail
		item.Since = *cmp.Or(order.StoppedAt, &order.ChangedAt)
	} else {
		item.Cause = ordering.CauseHeldUp
		item.Since = *order.DueSince()
	}
	item.ID = stopID(order.ID, item)
	return item
}

// stopID takes in the time, so that a second stop with the same cause is a new item, and is pushed again.
func stopID(subject string, item Item) string {
	return fmt.Sprintf("%s/%s/%d", subject, item.Cause, item.Since.UnixMilli())
}

func stuckRequest(request db.Request) Item {
	item := aboutRequest(request)
	item.Cause = cmp.Or(request.ErrorCode, ordering.CauseHeldUp)
	item.Detail = request.ErrorDetail
	item.Since = *cmp.Or(request.ErrorSince, &request.CreatedAt)
	item.ID = stopID(request.ID, item)
	return item
}

// itemOf adds a concern to what is known of its subject.
func itemOf(concern db.Concern, item Item) Item {
	item.ID = concern.Key
	item.Cause = concern.Cause
	item.Detail = concern.Detail
	item.YenAtStake = concern.YenAtStake
	item.Remedy = concern.Remedy
	item.Since = concern.Since
	item.CustomerNumber = concern.CustomerNumber
	item.WorkflowID = cmp.Or(concern.WorkflowID, item.WorkflowID)
	if concern.UnopenedCase != nil {
		item.CaseText = concern.UnopenedCase.Description
	}
	return item
}

// fillIn adds what every item gets alike: its Customer Number, remedy and link.
func (l List) fillIn(ctx context.Context, items []Item) error {
	ids := make([]string, len(items))
	for i, item := range items {
		ids[i] = cmp.Or(item.userID, item.AccountID)
	}
	numbers, err := l.Store.CustomerNumbers(ctx, ids)
	if err != nil {
		return err
	}
	for i := range items {
		item := &items[i]
		item.CustomerNumber = cmp.Or(item.CustomerNumber, numbers[ids[i]])
		item.Remedy = cmp.Or(item.Remedy, item.Cause.Remedy())
		item.WorkflowURL = l.WorkflowURL(item.WorkflowID)
		item.Since = item.Since.In(l.Zone).Truncate(time.Second)
	}
	return nil
}

// Group is the items that have one cause and one remedy.
type Group []Item

// Groups sorts items into groups, in the order of each group's first item.
func Groups(items []Item) []Group {
	var groups []Group
	for _, item := range items {
		i := slices.IndexFunc(groups, func(g Group) bool { return g[0].Cause == item.Cause && g[0].Remedy == item.Remedy })
		if i < 0 {
			groups = append(groups, Group{item})
			continue
		}
		groups[i] = append(groups[i], item)
	}
	return groups
}
