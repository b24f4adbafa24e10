package whmcssim

import (
	"slices"
	"strings"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// row is what every record has. ClientID is 0 for a record that no client owns.
type row struct {
	ID       int
	ClientID int  `json:",omitempty"`
	Deleted  bool `json:",omitempty"`
}

func (r *row) key() *row { return r }

type record interface{ key() *row }

// table holds one kind of record, oldest first.
type table[R record] struct {
	lastID   int
	all      []R
	byID     map[int]R
	byClient map[int][]R
	changed  []R
}

func newTable[R record](lastID int) table[R] {
	return table[R]{lastID: lastID, byID: map[int]R{}, byClient: map[int][]R{}}
}

// save numbers a new record, and marks any record for the next commit.
func (t *table[R]) save(r R) R {
	key := r.key()
	if key.ID == 0 {
		key.ID = t.lastID + 1
	}
	if _, known := t.byID[key.ID]; !known {
		t.insert(r)
	}
	t.changed = append(t.changed, r)
	return r
}

func (t *table[R]) insert(r R) {
	key := r.key()
	t.lastID = max(t.lastID, key.ID)
	t.all = append(t.all, r)
	t.byID[key.ID] = r
	t.byClient[key.ClientID] = append(t.byClient[key.ClientID], r)
}

// of lists a client's records, or everyone's for client 0.
func (t *table[R]) of(clientID int) []R {
	if clientID == 0 {
		return t.all
	}
	return t.byClient[clientID]
}

// only lists the one record with this id, if there is one.
func (t *table[R]) only(id int) []R {
	if r, found := t.byID[id]; found {
		return []R{r}
	}
	return nil
}

// owner is the client of the record with this id, or 0.
func (t *table[R]) owner(id int) int {
	if r, found := t.byID[id]; found {
		return r.key().ClientID
	}
	return 0
}

func (t *table[R]) delete(records ...R) {
	for _, r := range slices.Clone(records) {
		r.key().Deleted = true
		t.changed = append(t.changed, r)
		t.remove(r.key())
	}
}

func (t *table[R]) remove(key *row) {
	same := func(r R) bool { return r.key().ID == key.ID }
	t.all = slices.DeleteFunc(t.all, same)
	t.byClient[key.ClientID] = slices.DeleteFunc(t.byClient[key.ClientID], same)
	delete(t.byID, key.ID)
}

func (t *table[R]) flush() []R {
	changed := t.changed
	t.changed = nil
	return changed
}

func restore[T any, R interface {
	*T
	record
}](t *table[R], stored []R) {
	for _, r := range stored {
		switch earlier, known := t.byID[r.key().ID]; {
		case r.key().Deleted:
			t.remove(r.key())
		case known:
			*earlier = *r
		default:
			t.insert(r)
		}
	}
}

// change is the records that one call wrote.
type change struct {
	Users        []*user        `json:",omitempty"`
	Clients      []*client      `json:",omitempty"`
	Cards        []*card        `json:",omitempty"`
	Products     []*product     `json:",omitempty"`
	Promotions   []*promotion   `json:",omitempty"`
	Orders       []*order       `json:",omitempty"`
	Services     []*service     `json:",omitempty"`
	Invoices     []*invoice     `json:",omitempty"`
	Transactions []*transaction `json:",omitempty"`
	Credits      []*credit      `json:",omitempty"`
}

func (c change) empty() bool {
	return len(c.Users)+len(c.Clients)+len(c.Cards)+len(c.Products)+len(c.Promotions)+
		len(c.Orders)+len(c.Services)+len(c.Invoices)+len(c.Transactions)+len(c.Credits) == 0
}

type store struct {
	journal *sim.Journal[change]

	users        table[*user]
	clients      table[*client]
	cards        table[*card]
	products     table[*product]
	promotions   table[*promotion]
	orders       table[*order]
	services     table[*service]
	invoices     table[*invoice]
	transactions table[*transaction]
	credits      table[*credit]

	usersByEmail   map[string]*user
	clientsByEmail map[string]*client
}

func openStore(path string) (*store, error) {
	// Ids start apart, so that a caller who takes one kind for another finds nothing.
	s := &store{
		users: newTable[*user](500), clients: newTable[*client](0), cards: newTable[*card](0),
		products: newTable[*product](0), promotions: newTable[*promotion](0),
		orders: newTable[*order](1000), services: newTable[*service](3000), invoices: newTable[*invoice](5000),
		transactions: newTable[*transaction](0), credits: newTable[*credit](0),
		usersByEmail: map[string]*user{}, clientsByEmail: map[string]*client{},
	}
	var err error
	if s.journal, err = sim.OpenJournal(path, s.replay); err != nil {
		return nil, err
	}
	for _, u := range s.users.all {
		s.usersByEmail[fold(u.Email)] = u
	}
	for _, c := range s.clients.all {
		s.clientsByEmail[fold(c.Email)] = c
	}
	return s, nil
}

func (s *store) replay(c change) {
	restore(&s.users, c.Users)
	restore(&s.clients, c.Clients)
	restore(&s.cards, c.Cards)
	restore(&s.products, c.Products)
	restore(&s.promotions, c.Promotions)
	restore(&s.orders, c.Orders)
	restore(&s.services, c.Services)
	restore(&s.invoices, c.Invoices)
	restore(&s.transactions, c.Transactions)
	restore(&s.credits, c.Credits)
}

func (s *store) commit() error {
	c := change{
		Users: s.users.flush(), Clients: s.clients.flush(), Cards: s.cards.flush(),
		Products: s.products.flush(), Promotions: s.promotions.flush(),
		Orders: s.orders.flush(), Services: s.services.flush(), Invoices: s.invoices.flush(),
		Transactions: s.transactions.flush(), Credits: s.credits.flush(),
	}
	if c.empty() {
		return nil
	}
	return s.journal.Append(c)
}

// fold compares text as MySQL's default collation does.
func fold(text string) string { return strings.ToLower(text) }

// where returns the rows that pass, in a new slice.
func where[R any](rows []R, pass func(R) bool) []R {
	var passed []R
	for _, r := range rows {
		if pass(r) {
			passed = append(passed, r)
		}
	}
	return passed
}
