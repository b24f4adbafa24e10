package chaos

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/wait"
)

const (
	mostJourneysEach = 6
	journeyPatience  = 15 * time.Minute
	// One customer in strangerOdds signs up with an unknown e-mail address, and WHMCS drops the notes of one in dropNotesOdds.
	strangerOdds, dropNotesOdds = 12, 4
)

// journey is one thing that a customer and staff do together, from checkout to its end.
type journey struct {
	orders int
	travel func(*traveller, context.Context) error
	// once means that a customer may do it only once.
	once bool
	// afterUpgrade means that the released version is not asked to cope with it.
	afterUpgrade bool
}

// journeyOdds repeats each journey by its weight.
var journeyOdds = slices.Concat(
	slices.Repeat([]journey{{orders: 1, travel: (*traveller).eSIMAndActions}}, 6),
	slices.Repeat([]journey{
		{orders: 1, travel: (*traveller).vpn},
		{orders: 2, travel: (*traveller).twoAlike},
		{orders: 1, travel: (*traveller).internet, once: true},
	}, 3),
	slices.Repeat([]journey{
		{orders: 1, travel: (*traveller).physicalSIM},
		{orders: 1, travel: (*traveller).refusedThenRetried},
		{orders: 1, travel: (*traveller).cancelledMidway},
		{orders: 1, travel: (*traveller).heldPortIn, afterUpgrade: true},
	}, 2),
	[]journey{
		{orders: 1, travel: (*traveller).cardComesLate},
		{orders: 1, travel: (*traveller).heldFibre, once: true, afterUpgrade: true},
		{orders: 1, travel: (*traveller).reservationLapses, afterUpgrade: true},
		{orders: 1, travel: (*traveller).sameNumberTwice, afterUpgrade: true},
	},
	slices.Repeat([]journey{{orders: 1, travel: (*traveller).changedByAPerson, afterUpgrade: true}}, 12),
)

// itinerary is all that one customer will do. The seed fixes it.
type itinerary struct {
	dice                *rand.Rand
	stranger, dropNotes bool
	journeys            []journey
}

func planItineraries(dice *rand.Rand, orders int) (plans []itinerary) {
	for orders > 0 {
		plan := itinerary{dice: fork(dice), stranger: dice.IntN(strangerOdds) == 0, dropNotes: dice.IntN(dropNotesOdds) == 0}
		for range 1 + dice.IntN(mostJourneysEach) {
			next := pick(dice, journeyOdds)
			repeat := next.once && slices.ContainsFunc(plan.journeys, func(j journey) bool { return j.once })
			if !plan.stranger && !repeat && next.orders <= orders {
				plan.journeys, orders = append(plan.journeys, next), orders-next.orders
			}
		}
		plans = append(plans, plan)
	}
	return plans
}

// fork gives a goroutine dice of its own, so that its throws do not depend on timing.
func fork(dice *rand.Rand) *rand.Rand { return rand.New(rand.NewPCG(dice.Uint64(), dice.Uint64())) }

// traveller is a customer on an itinerary.
type traveller struct {
	*Patron
	*crowd
	dice *rand.Rand
	// door is held while signing up.
	door *semaphore.Weighted
	// turns has one for each order that may now be approved.
	turns    <-chan struct{}
	upgraded <-chan struct{}
	// alsoUnderWay are the orders that a change has added to the journey.
	alsoUnderWay []string
	// billedBefore are the WHMCS orders that the customer had when the journey began.
	billedBefore []int
}

func (t *traveller) buy(ctx context.Context, item apiclient.CartItem) (string, error) {
	return t.buyCart(ctx, drive.Cart(item))
}

// buyCart places an order, and waits for its turn to be approved.
func (t *traveller) buyCart(ctx context.Context, cart apiclient.OrderRequest) (string, error) {
	placedAt := time.Now()
	id, err := t.checkOut(ctx, cart)
	if err != nil {
		return "", err
	}
	t.enterInBook(id)
	t.orders.change(id, func(note *orderNote) { note.placedAt = placedAt })
	return id, receive(ctx, t.turns)
}

func receive(ctx context.Context, from <-chan struct{}) error {
	select {
	case <-from:
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

func (t *traveller) enterInBook(id string) {
	t.orders.change(id, func(note *orderNote) {
		*note = orderNote{placedAt: time.Now(), accountID: t.ID, clientID: t.ClientID, sim: t.receipt(id).SIM}
	})
}

func (t *traveller) expectMishap(id string) {
	t.orders.change(id, func(note *orderNote) { note.hasMishap = true })
}

func (t *traveller) activate(ctx context.Context, item apiclient.CartItem) (apiclient.Order, error) {
	id, err := t.buy(ctx, item)
	if err != nil {
		return apiclient.Order{}, err
	}
	order, err := t.Activate(ctx, id)
	if err == nil && t.dice.IntN(10) == 0 {
		// To Kaitsu this is the approval's event again, long after.
		err = t.driver.Salesforce.RequestProvisioning(ctx, id)
	}
	return order, err
}

func (t *traveller) vpn(ctx context.Context) error {
	item := drive.VPN()
	item.Quantity = new(1 + t.dice.IntN(3))
	_, err := t.activate(ctx, item)
	return err
}

func (t *traveller) internet(ctx context.Context) error {
	_, err := t.activate(ctx, drive.Internet())
	return err
}

func (t *traveller) physicalSIM(ctx context.Context) error {
	_, err := t.activate(ctx, drive.PhysicalSIM())
	return err
}

// twoAlike has two orders approved at once that only their notes tell apart in WHMCS.
func (t *traveller) twoAlike(ctx context.Context) error {
	first, err := t.buy(ctx, drive.VPN())
	if err != nil {
		return err
	}
	second, err := t.buy(ctx, drive.VPN())
	if err != nil {
		return err
	}
	return t.ActivateTogether(ctx, first, second)
}

func (t *traveller) eSIMAndActions(ctx context.Context) error {
	eid := drive.NewEID()
	order, err := t.activate(ctx, drive.ESIM(eid))
	if err != nil {
		return err
	}
	service := ServiceOf(order)
	switch t.dice.IntN(8) {
	case 0, 1, 2:
		return Expect(apiclient.ProgressStatusCompleted)(t.TopUp(ctx, service))
	case 3:
		return t.DeclinedTopUp(ctx, service)
	case 4:
		return t.RefusedTopUp(ctx, service, eid)
	case 5, 6:
		return Expect(apiclient.ProgressStatusCompleted)(t.Reissue(ctx, service))
	}
	return Expect(apiclient.ProgressStatusCompleted)(t.GiveNotice(ctx, service))
}

func (t *traveller) refusedThenRetried(ctx context.Context) error {
	eid := drive.NewEID()
	id, err := t.buy(ctx, drive.ESIM(eid))
	if err != nil {
		return err
	}
	t.expectMishap(id)
	if err := t.RefusedOrder(ctx, id, eid, t.dice.IntN(2) == 0); err != nil {
		return err
	}
	if t.dice.IntN(2) == 0 {
		return t.Retry(ctx, id)
	}
	// An operator retries it, once they have been told.
	_, err = t.Await(ctx, id, apiclient.OrderStatusActivated)
	return err
}

// cancelledMidway races staff's change of mind against fulfilment. Either may win.
func (t *traveller) cancelledMidway(ctx context.Context) error {
	id, err := t.buy(ctx, pick(t.dice, []apiclient.CartItem{drive.VPN(), drive.ESIM(drive.NewEID())}))
	if err != nil {
		return err
	}
	t.receipt(id).ChangedByStaffAt = time.Now()
	err = errors.Join(
		t.driver.Salesforce.SetStatus(ctx, id, drive.Approved),
		wait.For(ctx, pollPause*time.Duration(t.dice.IntN(8))),
		t.driver.Salesforce.SetStatus(ctx, id, drive.Cancelled))
	if err == nil {
		_, err = t.Await(ctx, id, apiclient.OrderStatusCancelled, apiclient.OrderStatusActivated)
	}
	return err
}

func (t *traveller) cardComesLate(ctx context.Context) error {
	id, err := t.buy(ctx, drive.VPN())
	if err != nil {
		return err
	}
	if err := errors.Join(t.driver.Sim.SetCard(ctx, t.ClientID, drive.CardNone), t.driver.Salesforce.SetStatus(ctx, id, drive.Approved)); err != nil {
		return err
	}
	if _, err := t.Await(ctx, id, apiclient.OrderStatusAwaitingPaymentMethod); err != nil {
		return err
	}
	if err := t.driver.Sim.SetCard(ctx, t.ClientID, drive.CardValid); err != nil {
		return err
	}
	_, err = t.Await(ctx, id, apiclient.OrderStatusActivated)
	return err
}

func (t *traveller) enter(ctx context.Context, stranger bool) error {
	if err := t.door.Acquire(ctx, 1); err != nil {
		return err
	}
	defer t.door.Release(1)
	if stranger {
		return t.JoinAsStranger(ctx)
	}
	return t.Join(ctx)
}

func (t *traveller) follow(ctx context.Context, plan itinerary) error {
	err := t.enter(ctx, plan.stranger)
	if err == nil && plan.dropNotes {
		err = t.driver.Sim.AddFault(ctx, sim.Fault{System: sim.WHMCS, Mode: sim.DropNotes, Match: t.Email})
	}
	if err != nil {
		return err
	}
	for _, next := range plan.journeys {
		if err := t.take(ctx, next); err != nil {
			return err
		}
	}
	return nil
}

func (t *traveller) take(ctx context.Context, next journey) error {
	if next.afterUpgrade {
		if err := receive(ctx, t.upgraded); err != nil {
			return err
		}
	}
	ctx, cancel := context.WithTimeoutCause(ctx, journeyPatience, fmt.Errorf("gave up after %s", journeyPatience))
	defer cancel()
	return next.travel(t, ctx)
}
