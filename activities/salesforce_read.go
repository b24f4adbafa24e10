package activities

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

// ReadOrderInput names the Order to read.
type ReadOrderInput struct {
	OrderID string `json:"orderId"`
	// RaisedAt is the time of the latest trigger. One after an operator's cancel overrules it.
	RaisedAt time.Time `json:"raisedAt"`
	// Peek means that a stopped workflow only wants to know whether the order is still wanted.
	Peek bool `json:"peek,omitempty"`
	// StoppedWith is the code that such a workflow has stopped with.
	StoppedWith ordering.Code `json:"stoppedWith,omitempty"`
}

func (in ReadOrderInput) isOfAnEarlierStop(record db.Order) bool {
	// The first release does not say what it has stopped with.
	hasMovedOn := in.StoppedWith != "" && in.StoppedWith != record.ErrorCode
	return in.Peek && (hasMovedOn || record.IsActivated())
}

// OrderFacts is an Order as just read, and where its fulfilment stands.
type OrderFacts struct {
	// Order has no SIM details: the activity that needs them reads them afresh.
	Order  ordering.Order  `json:"order"`
	Status ordering.Status `json:"status"`
	ReadAt time.Time       `json:"readAt"`
	// Idle means that there is nothing to do: the Order is unknown, is not Kaitsu's,
	// or is not approved and has nothing to undo.
	Idle bool `json:"idle,omitempty"`
	// CalledOff means that staff no longer approve or have billed it themselves, or that an operator cancelled.
	CalledOff bool `json:"calledOff,omitempty"`
	// Undoing means that an undo was begun and has not finished.
	Undoing bool `json:"undoing,omitempty"`
	// Billing means that AddOrder has or may have taken effect, so the time for checks is past.
	Billing bool `json:"billing,omitempty"`
	// Unbillable is what is wrong with the Order's own data, if anything.
	Unbillable *ordering.Failure `json:"unbillable,omitempty"`
	// Attempt is the number of the attempt that this read begins or continues.
	Attempt int `json:"attempt"`

	// HoldFault says why one of the order's holds could never be cleared.
	HoldFault *ordering.Failure `json:"holdFault,omitempty"`
	// WaitingFor describes the open holds, and is empty if there are none.
	WaitingFor string `json:"waitingFor,omitempty"`
	// NotBefore is set if the order must wait for a time: its date, or the porting hours.
	NotBefore time.Time `json:"notBefore,omitzero"`
	// NewReservation means that an order which stopped for its reservation now has a valid one.
	NewReservation bool `json:"newReservation,omitempty"`
}

// StartsAt is when an order with no open hold may go on. A read by the first release has no NotBefore.
func (f OrderFacts) StartsAt() time.Time {
	if f.NotBefore.IsZero() {
		return f.Order.ScheduledAt
	}
	return f.NotBefore
}

// IsStaleAt reports whether the read is by then too old to bill on.
func (f OrderFacts) IsStaleAt(now time.Time) bool { return now.Sub(f.ReadAt) > checksGoodFor }

// SayTheSameAs reports whether two reads differ only in their time.
func (f OrderFacts) SayTheSameAs(other OrderFacts) bool {
	f.ReadAt = other.ReadAt
	return reflect.DeepEqual(f, other)
}

// ReadOrder reads an Order from Salesforce and stores Kaitsu's copy of it.
func (a *Activities) ReadOrder(ctx context.Context, in ReadOrderInput) (OrderFacts, error) {
	order, record, err := a.readOrder(ctx, in.OrderID, func(record *db.Order) {
		record.TakeTrigger(in.RaisedAt)
		if !in.RaisedAt.IsZero() {
			record.TakeApproval()
		}
		if !in.Peek {
			record.BeginWork(time.Now())
		}
		record.RestIfIdle()
	})
	if errors.Is(err, db.ErrNotFound) {
		return OrderFacts{Idle: true}, nil
	}
	if err != nil {
		return OrderFacts{}, errors.Join(err, a.noteHeldUp(ctx, in))
	}
	if in.isOfAnEarlierStop(record) {
		// A Reset has brought back a stop that is over.
		return OrderFacts{}, errOvertaken
	}
	billing, err := a.deps.Store.Write(ctx, orderWriteID(record, kindAddOrder))
	if err != nil {
		return OrderFacts{}, err
	}

	facts := OrderFacts{
		Status: record.Status, ReadAt: time.Now(), Attempt: record.NextAttempt(),
		Idle: record.HasNothingToDo(), CalledOff: record.CalledOff(), Undoing: record.Undoing,
		Billing:    billing.State != db.WriteUnsent,
		Unbillable: order.CheckBillable(a.today()),
	}
	facts.HoldFault = order.CheckHolds()
	facts.WaitingFor = record.Readiness.DescribeOpenHolds()
	facts.NewReservation = record.HasNewReservation(a.today())
	if start := a.earliestStart(record); start.After(time.Now()) {
		facts.NotBefore = start
	}
	facts.Order = forHistory(order)
	return facts, nil
}

// earliestStart is the first moment, from now on, at which an order with no open hold may go on.
func (a *Activities) earliestStart(record db.Order) time.Time {
	var scheduledAt time.Time
	if record.ScheduledAt != nil {
		scheduledAt = *record.ScheduledAt
	}
	return record.Readiness.EarliestStart(time.Now().In(a.deps.Business.Zone), scheduledAt, a.deps.Business.PortingHours)
}

// noteHeldUp starts the clock that lists an order as stuck, when Salesforce cannot even be read.
func (a *Activities) noteHeldUp(ctx context.Context, in ReadOrderInput) error {
	if in.Peek {
		return nil
	}
	_, err := a.deps.Store.UpdateOrder(ctx, in.OrderID, func(record *db.Order) error {
		record.BeginWork(time.Now())
		return nil
	})
	return db.IgnoreNotFound(err)
}

// readOrder returns the Order with its whole EID, and the updated record. It returns
// db.ErrNotFound for an Order that neither Salesforce nor Kaitsu knows.
func (a *Activities) readOrder(ctx context.Context, id string, also func(*db.Order)) (ordering.Order, db.Order, error) {
	readAt := time.Now()
	order, err := a.deps.Salesforce.Order(ctx, id)
	if errors.Is(err, salesforce.ErrNotFound) {
		// Deleting an Order is one more way to cancel it.
		record, err := a.deps.Store.UpdateOrder(ctx, id, func(record *db.Order) error {
			record.SetReview(ordering.ReviewCancelled)
			also(record)
			return nil
		})
		return ordering.Order{ID: id, Review: ordering.ReviewCancelled}, record, err
	}
	if err != nil {
		return order, db.Order{}, waitOutRefusedRead(err)
	}

	order, err = a.deps.Store.WithOriginal(ctx, order.Normalized())
	if err != nil {
		return order, db.Order{}, err
	}
	record, err := a.deps.Store.PutOrder(ctx, id, func(record *db.Order) error {
		record.Mirror(order, readAt)
		also(record)
		return nil
	})
	if err != nil {
		return order, record, err
	}
	if record.PlacedBy == "" {
		if err := a.awaitCheckout(ctx, order); err != nil {
			return order, record, err
		}
	}
	order.CopiedFrom = record.CopiedFrom
	if order.SIM != nil && !wasTypedByStaff(order.SIM.EID) {
		order.SIM.EID = record.EID
	}
	return order.AsEdited(record.PlacedOptions), record, nil
}

// wasTypedByStaff tells an EID that staff entered from the masked one that checkout wrote.
func wasTypedByStaff(eid string) bool { return eid != "" && !input.IsMasked(eid) }

// waitOutRefusedRead has a refused read waited out. Nothing on the Order could mend it, and an order
// that cannot be read must be neither undone nor failed on a guess.
func waitOutRefusedRead(err error) error {
	refusal, ok := errors.AsType[*upstream.Error](err)
	if !ok || refusal.Kind != upstream.Refused {
		return err
	}
	misconfigured := *refusal
	misconfigured.Kind = upstream.Misconfigured
	return &misconfigured
}

// awaitCheckout holds back an Order that staff approved before its checkout had stored who placed it.
func (a *Activities) awaitCheckout(ctx context.Context, order ordering.Order) error {
	if order.RequestKey == "" {
		return nil
	}
	request, err := a.deps.Store.Request(ctx, order.RequestID())
	if err != nil {
		return db.IgnoreNotFound(err)
	}
	if request.Status == db.RequestFailed {
		return nil
	}
	if request.Status == db.RequestCompleted && !slices.Contains(request.Result.OrderIDs, order.ID) {
		return nil
	}
	return notYet{"waiting for checkout to finish", a.deps.Waits.PollInterval}
}

// forHistory drops what no later step needs: SIM details, and the catalog's texts.
func forHistory(order ordering.Order) ordering.Order {
	order.SIM = nil
	order.Description = ""
	for i := range order.Lines {
		product := &order.Lines[i].Product
		product.Description = ""
		product.FeatureBullets = nil
		product.HeroImageURL = ""
		product.Tags = nil
	}
	return order
}
