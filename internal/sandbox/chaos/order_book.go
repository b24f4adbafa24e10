package chaos

import (
	"sync"
	"time"

	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

const repeatsEndAfter = 5 * time.Minute

// orderNote is what an operator could learn of an order by asking its customer, or the colleague who changed it.
type orderNote struct {
	placedAt  time.Time
	accountID string
	clientID  int
	// sim is the whole EID or card number.
	sim string
	// formerSIM is the one that was ordered, if staff have typed another.
	formerSIM string
	// namedBilling is the WHMCS order that an operator has found or entered for it, if any.
	namedBilling int
	deleted      bool
	// promotion is the order's promo code, with the terms that the customer saw.
	promotion whmcssim.Promotion
	// hasMishap means that the campaign does something to the order that may stop it.
	hasMishap bool
}

// orderBook holds those notes. Customers write them, and operators read them.
type orderBook struct {
	mu         sync.Mutex
	notes      map[string]orderNote
	restoredAt time.Time
	// recoveredAgainAt is when an operator last ran kaitsu recover as a remedy.
	recoveredAgainAt time.Time
}

func (b *orderBook) note(orderID string) orderNote {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.notes[orderID]
}

func (b *orderBook) change(orderID string, change func(*orderNote)) {
	b.mu.Lock()
	defer b.mu.Unlock()
	note := b.notes[orderID]
	change(&note)
	b.notes[orderID] = note
}

// othersOf lists the other orders of an order's customer.
func (b *orderBook) othersOf(orderID string) (ids []string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for id, note := range b.notes {
		if id != orderID && note.clientID == b.notes[orderID].clientID {
			ids = append(ids, id)
		}
	}
	return ids
}

func (b *orderBook) noteRestore() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.restoredAt = time.Now()
}

func (b *orderBook) wasBeforeRestore(at time.Time) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return at.Before(b.restoredAt)
}

func (b *orderBook) noteRecoverRepeated() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.recoveredAgainAt = time.Now()
}

func (b *orderBook) wasBeforeRepeatedRecover(at time.Time) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return at.Before(b.recoveredAgainAt)
}

// wasAroundRestore allows for the time that customers take to sign in again, and to repeat what was lost.
func (b *orderBook) wasAroundRestore(at time.Time) bool {
	return b.wasBeforeRestore(at.Add(-repeatsEndAfter))
}
