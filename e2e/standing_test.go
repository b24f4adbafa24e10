package e2e

import (
	"net/http"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
)

// staffEditClient changes one field of the customer's WHMCS client, as staff do, without telling Kaitsu.
func staffEditClient(t *testing.T, s *harness.Sandbox, c *harness.Customer, field, value string) {
	t.Helper()
	require.NoError(t, s.WHMCS.Call(t.Context(), "UpdateClient", drive.Params{"clientid": strconv.Itoa(c.ClientID), field: value}, nil))
}

func TestAClosedClientCannotOrderTopUpOrMove(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	u := esimSubscriber(t, s)

	staffEditClient(t, s, u.Customer, "status", "Closed")

	u.Post("/orders", drive.Cart(drive.VPN())).Refused(http.StatusConflict, "ACCOUNT_CLOSED")
	u.Post(u.path("topup"), oneGigabyte).Refused(http.StatusConflict, "ACCOUNT_CLOSED")
	u.Post(u.path("reissue-esim"), apiclient.ReissueRequest{EID: u.NewEID(), Password: u.Password}).Refused(http.StatusConflict, "ACCOUNT_CLOSED")
	quote := harness.Decode[apiclient.Quote](u.Post("/orders/quote", drive.Cart(drive.VPN())).Expect(http.StatusOK))
	assert.Equal(t, "ACCOUNT_CLOSED", harness.Only(t, quote.Blockers).Code)
	assert.Len(t, u.SalesforceOrders(), 1)
	assert.Zero(t, harness.Only(t, u.Lines()).Reissues)

	staffEditClient(t, s, u.Customer, "status", "Inactive")
	u.Place(drive.VPN())
}

func TestHomeInternetNeedsAnAddressInJapan(t *testing.T) {
	t.Parallel()
	c := harness.Shared(t).Customer()
	abroad := apiclient.AddressRequest{Street: "1 Sample St", City: "Sample", State: "CA", PostalCode: "94105", Country: "US"}
	c.Do(http.MethodPatch, "/me/address", abroad).Expect(http.StatusOK)

	for _, path := range []string{"/orders/quote", "/orders"} {
		refused := c.Post(path, drive.Cart(drive.VPN(), drive.Internet())).Refused(http.StatusUnprocessableEntity, "NOT_ELIGIBLE")
		assert.Contains(t, refused.Fields["items[1]"], "only in Japan")
	}
	c.Place(drive.VPN())
}

func TestSignupFindsANumberHoweverSalesforceSpellsIt(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	spaced := s.Prospect(func(a *drive.Account) { a.CustomerNumber = "K " + a.CustomerNumber }).SignUp()
	wide := s.Prospect(func(a *drive.Account) { a.CustomerNumber = fullWidth(a.CustomerNumber) }).SignUp()

	for _, c := range []*harness.Customer{spaced, wide} {
		assert.Equal(t, c.CustomerNumber, harness.Decode[apiclient.Profile](c.Get("/me")).SFNumber)
	}
}
