package e2e

import (
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// billedLine is one WHMCS service, named by the SKU of the Salesforce item that points to it.
type billedLine struct {
	SKU   string
	Cycle string
	Price int
}

// requireBilledOnce checks that an activated order is the customer's only one in WHMCS, and that
// Salesforce, WHMCS and the API agree on its ids. It returns what is billed.
func requireBilledOnce(t *testing.T, c *harness.Customer, order apiclient.Order) []billedLine {
	t.Helper()
	billing := harness.Only(t, c.BillingOrders())
	assert.Equal(t, "Active", billing.Status)
	assert.Contains(t, billing.Notes, "sfOrderId="+order.SFOrderID)
	assert.Equal(t, billing.InvoiceID, harness.Only(t, c.Invoices()).ID)
	assert.Equal(t, billing.ID, order.WHMCSOrderID)

	written := harness.Only(t, c.SalesforceOrders())
	assert.Equal(t, "Activated", written.Activation)
	assert.Equal(t, strconv.Itoa(billing.ID), written.WHMCSOrderID)
	assert.Empty(t, written.ErrorCode)

	products := map[string]drive.Product{}
	for _, item := range written.Items {
		for id := range strings.SplitSeq(item.ServiceIDs, ",") {
			products[id] = item.Product2
		}
	}
	services := c.Services()
	require.Len(t, products, len(services), "service ids written to the items")

	var lines []billedLine
	var serviceIDs []int
	for _, service := range services {
		product := products[strconv.Itoa(service.ID)]
		assert.EqualValues(t, product.WHMCSID, service.ProductID, "the product of service %d", service.ID)
		assert.Equal(t, "Active", service.Status)
		lines, serviceIDs = append(lines, billedLine{product.SKU, service.Cycle, service.FirstPayment}), append(serviceIDs, service.ID)
	}
	assert.ElementsMatch(t, serviceIDs, order.WHMCSServiceIDs)
	return lines
}

func TestEachKindOfOrderIsActivated(t *testing.T) {
	t.Parallel()

	t.Run("VPN", func(t *testing.T) {
		t.Parallel()
		c := harness.Shared(t).Customer()
		order := c.Activate(apiclient.CartItem{SKU: "VPN-USA", Quantity: new(2)})

		assert.ElementsMatch(t, []billedLine{
			{"VPN-USA", "Monthly", 2500}, {"VPN-USA", "Monthly", 2500}, {"VPN-ACTIVATION", "One Time", 3000},
		}, requireBilledOnce(t, c, order))
		assert.Contains(t, c.AwaitMail("Your order is active").Text, order.SFOrderID)
	})

	t.Run("Internet", func(t *testing.T) {
		t.Parallel()
		c := harness.Shared(t).Customer()
		plan := drive.Internet()
		plan.Internet = &apiclient.CartInternet{InstallmentPlan: "12-Month", WeekendInstall: true}
		order := c.Activate(plan, apiclient.CartItem{SKU: "INTERNET-ADDON-DENWA"})

		assert.ElementsMatch(t, []billedLine{
			{"INTERNET-HOME-1G-SILVER", "Monthly", 4800},
			{"INTERNET-INSTALL-12M-WEEKEND", "Monthly", 2200},
			{"INTERNET-ADDON-DENWA", "Monthly", 550},
		}, requireBilledOnce(t, c, order))
		assert.Contains(t, c.AwaitMail("Your order is active").Text, order.SFOrderID)
	})

	t.Run("eSIM", func(t *testing.T) {
		t.Parallel()
		c := harness.Shared(t).Customer()
		order := c.Activate(drive.ESIM(c.EID))

		assert.ElementsMatch(t, []billedLine{
			{"SIM-DATA-5GB", "Monthly", 1100}, {"SIM-ACTIVATION", "One Time", 3300},
		}, requireBilledOnce(t, c, order))
		line := harness.Only(t, c.Lines())
		require.Equal(t, "active", line.State)
		assert.Equal(t, "****"+line.ICCID[len(line.ICCID)-4:], order.MaskedICCID)
		assert.Equal(t, order.MaskedICCID, harness.Only(t, c.SalesforceOrders()).ICCID)
		assert.Contains(t, c.AwaitMail("eSIM is ready").Text, order.MaskedICCID)
	})
}

func TestALostReplyMakesNothingTwice(t *testing.T) {
	t.Parallel()
	for _, fault := range []sim.Fault{
		{System: sim.WHMCS, Op: "AddClient"},
		{System: sim.Salesforce, Op: "create:Order"},
		{System: sim.WHMCS, Op: "AddOrder"},
		{System: sim.WHMCS, Op: "AcceptOrder"},
		{System: sim.Freebit, Op: "activate"},
	} {
		t.Run(fault.Op, func(t *testing.T) {
			t.Parallel()
			c := harness.Shared(t).Prospect()
			fault.Mode, fault.Count = sim.LoseReply, 1
			c.Break(fault)

			order := c.SignUp().SetCard(drive.CardValid).SaveAddress().Activate(drive.ESIM(c.EID))

			c.AwaitFault(sim.LoseReply)
			assert.Len(t, requireBilledOnce(t, c, order), 2)
			assert.Len(t, c.Clients(), 1)
			assert.Len(t, c.Lines(), 1)
			assert.Empty(t, c.Cases())
		})
	}
}

func TestAnOrderPlacedBeforeARestartIsActivatedAfterIt(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{OwnTemporal: true})
	c := s.Customer()
	id := c.Place(drive.ESIM(c.EID))

	s.Restart(nil)

	assert.Equal(t, apiclient.OrderStatusPendingReview, c.Order(id).Status)
	s.Approve(id)
	requireBilledOnce(t, c, c.Await(id, apiclient.OrderStatusActivated))
	assert.Equal(t, "active", harness.Only(t, c.Lines()).State, "the sealed EID reached Freebit")
}

func TestARefusedRequestLeavesNothingBehind(t *testing.T) {
	t.Parallel()

	t.Run("malformed JSON", func(t *testing.T) {
		t.Parallel()
		s := harness.Shared(t)
		c := s.Prospect()
		s.Do(http.MethodPost, "/auth/signup", `{"email":"`+c.Email+`",`).Refused(http.StatusBadRequest, "MALFORMED_JSON")
		assert.Empty(t, c.Clients())

		c.SignUp().SetCard(drive.CardValid).SaveAddress()
		c.Post("/orders", `{"items":[{"sku":"VPN-USA"}`).Refused(http.StatusBadRequest, "MALFORMED_JSON")
		assertNothingOrdered(t, c)
	})

	t.Run("unknown Customer Number", func(t *testing.T) {
		t.Parallel()
		s := harness.Shared(t)
		c := s.Prospect()
		form := c.SignupRequest()
		form.SFNumber = drive.NewAccount().CustomerNumber

		s.Do(http.MethodPost, "/auth/signup", form).Refused(http.StatusUnprocessableEntity, "CUSTOMER_NUMBER_NOT_FOUND")

		assert.Empty(t, c.Clients())
		assert.Empty(t, c.Mail())
		assert.Len(t, c.SignUp().Clients(), 1, "the e-mail address is still free")
	})

	t.Run("unknown SKU", func(t *testing.T) {
		t.Parallel()
		c := harness.Shared(t).Customer()
		c.Post("/orders", drive.Cart(drive.VPN(), apiclient.CartItem{SKU: "VPN-ATLANTIS"})).
			Refused(http.StatusUnprocessableEntity, "PRODUCT_UNAVAILABLE")
		assertNothingOrdered(t, c)
	})

	t.Run("no pay method", func(t *testing.T) {
		t.Parallel()
		c := harness.Shared(t).Prospect().SignUp().SaveAddress()
		c.Post("/orders", drive.Cart(drive.Internet())).Refused(http.StatusConflict, "PAYMENT_METHOD_MISSING")
		assertNothingOrdered(t, c)

		c.SetCard(drive.CardValid).Post("/orders", drive.Cart(drive.Internet())).Expect(http.StatusCreated)
	})
}

func assertNothingOrdered(t *testing.T, c *harness.Customer) {
	t.Helper()
	assert.Empty(t, c.SalesforceOrders())
	assert.Empty(t, c.BillingOrders())
	assert.Empty(t, harness.Decode[apiclient.OrderList](c.Get("/orders").Expect(http.StatusOK)).Orders)
}

// This makes the calls that the Web UI's page makes, in its order.
func TestARunCanBeReadInTheWebUI(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	id := s.Customer().Activate(drive.VPN()).SFOrderID
	s.Do(http.MethodGet, s.WorkflowURL(id), nil).Expect(http.StatusOK)

	type payloads struct {
		Payloads []struct {
			Metadata map[string][]byte `json:"metadata"`
			Data     []byte            `json:"data"`
		} `json:"payloads"`
	}
	settings := harness.Decode[struct{ Codec struct{ Endpoint string } }](s.Do(http.MethodGet, s.TemporalUI+"/api/v1/settings", nil))
	history := harness.Decode[struct {
		History struct {
			Events []struct {
				WorkflowExecutionStartedEventAttributes struct{ Input payloads }
			}
		}
	}](s.Do(http.MethodGet, s.TemporalUI+"/api/v1/namespaces/default/workflows/fulfill-"+id+"/history", nil).Expect(http.StatusOK))
	require.NotEmpty(t, history.History.Events)
	input := history.History.Events[0].WorkflowExecutionStartedEventAttributes.Input
	assert.NotContains(t, string(harness.Only(t, input.Payloads).Data), id, "history is sealed")

	decode := settings.Codec.Endpoint + "/decode"
	s.Do(http.MethodOptions, decode, nil, "Origin", s.TemporalUI).Expect(http.StatusNoContent)
	opened := s.Do(http.MethodPost, decode, input, "Origin", s.TemporalUI).Expect(http.StatusOK)
	assert.Equal(t, []string{s.TemporalUI}, opened.Header.Values("Access-Control-Allow-Origin"))
	assert.Contains(t, string(harness.Only(t, harness.Decode[payloads](opened).Payloads).Data), id)

	s.Do(http.MethodPost, decode, input, "Origin", s.App).Expect(http.StatusForbidden)
	s.Do(http.MethodPost, decode, input).Expect(http.StatusForbidden)
}
