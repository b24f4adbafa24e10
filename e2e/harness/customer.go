package harness

import (
	"crypto/rand"
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

// Customer is a person whom one test has to itself, with the staff who serve them.
type Customer struct {
	*drive.Customer
	// EID is their phone's, and CardNumber that of the SIM card that staff would send them.
	EID, CardNumber string

	s *Sandbox
	t testing.TB
	// sims are all their EIDs and card numbers.
	sims   []string
	broken bool
}

// Prospect enters a new Account in Salesforce, a 1G house unless edits say otherwise. They have not signed up.
func (s *Sandbox) Prospect(edits ...func(*drive.Account)) *Customer {
	s.t.Helper()
	account := drive.NewAccount()
	for _, edit := range edits {
		edit(&account)
	}
	account, err := s.Salesforce.CreateAccount(s.t.Context(), account)
	require.NoError(s.t, err)
	return s.Person(account)
}

// Person returns the person behind an Account that exists already, or that the test wants not to.
func (s *Sandbox) Person(account drive.Account) *Customer {
	c := &Customer{Customer: s.Driver.Customer(account), CardNumber: drive.NewCardNumber(), s: s, t: s.t}
	c.sims = []string{c.CardNumber}
	c.EID = c.NewEID()
	s.t.Cleanup(c.leave)
	return c
}

// Customer is a Prospect who has signed up and has a card and an address: ready to order.
func (s *Sandbox) Customer(edits ...func(*drive.Account)) *Customer {
	s.t.Helper()
	return s.Prospect(edits...).SignUp().SetCard(drive.CardValid).SaveAddress()
}

// NewEID gives the customer one more phone, whose line Lines will show.
func (c *Customer) NewEID() string {
	eid := drive.NewEID()
	c.sims = append(c.sims, eid)
	return eid
}

// SignUp makes the customer's login.
func (c *Customer) SignUp() *Customer {
	c.t.Helper()
	require.NoError(c.t, c.Customer.SignUp(patiently(c.t)))
	return c
}

// SetCard replaces the customer's pay methods in WHMCS.
func (c *Customer) SetCard(state whmcssim.CardState) *Customer {
	c.t.Helper()
	require.NoError(c.t, c.s.Sim.SetCard(c.t.Context(), c.ClientID, state))
	return c
}

// SaveAddress gives the customer a complete address.
func (c *Customer) SaveAddress() *Customer {
	c.t.Helper()
	require.NoError(c.t, c.Customer.SaveAddress(patiently(c.t)))
	return c
}

// Try makes a call as the customer. It does not fail the test, so any goroutine may use it.
func (c *Customer) Try(call Request) (Reply, error) {
	call.Header = append([]string{"Authorization", "Bearer " + c.AccessToken()}, call.Header...)
	return c.s.Try(call)
}

// Do makes a call as the customer. Its arguments are a Request's fields.
func (c *Customer) Do(method, path string, body any, header ...string) Reply {
	c.t.Helper()
	reply, err := c.Try(Request{method, path, body, header})
	require.NoError(c.t, err)
	return reply
}

// Get reads a path under /api.
func (c *Customer) Get(path string) Reply {
	c.t.Helper()
	return c.Do(http.MethodGet, path, nil)
}

// Post sends a body to a path under /api, under an Idempotency-Key of its own, and repeats it while the answer is 202.
func (c *Customer) Post(path string, body any) Reply {
	c.t.Helper()
	key := rand.Text()
	return Settle(func() Reply { return c.Do(http.MethodPost, path, body, "Idempotency-Key", key) })
}

// Checkout places a cart that must be accepted.
func (c *Customer) Checkout(cart apiclient.OrderRequest) apiclient.Placement {
	c.t.Helper()
	placed, err := c.Customer.Place(patiently(c.t), cart)
	require.NoError(c.t, err)
	return placed
}

// Place orders the items, and returns the id of the first Order.
func (c *Customer) Place(items ...apiclient.CartItem) string {
	c.t.Helper()
	return c.Checkout(drive.Cart(items...)).SFOrderID
}

// Order reads an order from the API.
func (c *Customer) Order(id string) apiclient.Order {
	c.t.Helper()
	return Decode[apiclient.Order](c.Get("/orders/" + id).Expect(http.StatusOK))
}

// Await waits until the API shows the order with the status.
func (c *Customer) Await(id string, status apiclient.OrderStatus) apiclient.Order {
	c.t.Helper()
	order, err := c.AwaitOrder(patiently(c.t), id, status)
	require.NoError(c.t, err)
	return order
}

// Activate places an order, has staff approve it, and waits until it is Activated.
func (c *Customer) Activate(items ...apiclient.CartItem) apiclient.Order {
	c.t.Helper()
	id := c.Place(items...)
	c.s.Approve(id)
	return c.Await(id, apiclient.OrderStatusActivated)
}
