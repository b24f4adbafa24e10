package e2e

import (
	"crypto/rand"
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/sdk/client"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/config"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/sandbox"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
	"github.com/kaitsu/kaitsu/workflows"
)

func TestAnOutageIsWaitedOutAndListedAsStuck(t *testing.T) {
	t.Parallel()
	for name, outage := range map[string]struct {
		fault          sim.Fault
		status         apiclient.OrderStatus
		activationText string
	}{
		"WHMCS is down":              {sim.Fault{System: sim.WHMCS, Op: "AddOrder", Mode: sim.Down}, apiclient.OrderStatusActivating, "Activating"},
		"Freebit limits the rate":    {sim.Fault{System: sim.Freebit, Op: "activate", Mode: sim.RateLimit}, apiclient.OrderStatusActivating, "Activating"},
		"Salesforce takes no update": {sim.Fault{System: sim.Salesforce, Op: "update:Order", Mode: sim.Down}, apiclient.OrderStatusPendingReview, "Not Started"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			j := newJourney(t)
			j.place(drive.ESIM(j.EID)).Break(outage.fault)
			j.approve().awaitCalls(outage.fault.System, outage.fault.Op, 2)

			order, written := j.Order(j.id), j.s.SalesforceOrder(j.id)
			assert.Equal(t, outage.status, order.Status)
			assert.Equal(t, outage.activationText, written.Activation)
			assert.Empty(t, order.ErrorCode+written.ErrorCode)
			assert.NotContains(t, j.stuckOrders("1h"), j.id)
			assert.Contains(t, j.stuckOrders("1ms"), j.id)

			j.Mend()
			j.awaitLineActivated()
			assert.Len(t, j.BillingOrders(), 1)
			assert.EqualValues(t, 1, j.s.SalesforceOrder(j.id).Attempts)
			assert.NotContains(t, j.stuckOrders("1ms"), j.id)
		})
	}
}

func (j *journey) stuckOrders(after string) string {
	j.t.Helper()
	result := j.s.RunWith(map[string]string{"KAITSU_STUCK_AFTER": after}, "orders", "list", "--stuck")
	require.Zero(j.t, result.Code)
	return result.Stdout
}

func TestAMailOutageOrRefusalNeverFailsAnOrder(t *testing.T) {
	t.Parallel()
	for _, mode := range []sim.Mode{sim.Down, sim.Refuse} {
		t.Run(string(mode), func(t *testing.T) {
			t.Parallel()
			j := newJourney(t)
			j.AwaitMail("Welcome")
			j.place(drive.VPN()).AwaitMail(receivedSubject)
			j.Break(sim.Fault{System: sim.Mail, Mode: mode})
			j.approve().AwaitFault(mode)
			assert.Equal(t, apiclient.OrderStatusActivated, j.Order(j.id).Status)
			assert.Equal(t, "Activated", j.s.SalesforceOrder(j.id).Activation)

			if mode == sim.Refuse {
				j.awaitProgress(func(progress workflows.Progress) bool { return progress.ErrorCode == ordering.CodeMailRejected })
				assert.Empty(t, j.Order(j.id).ErrorCode)
				return
			}
			j.Mend()
			j.awaitActivated()
		})
	}
}

func TestBadDataWaitsForARetryThatReadsTheOrderAgain(t *testing.T) {
	t.Parallel()

	t.Run("a product with no WHMCS id, replaced by another line", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t).place(drive.VPN())
		entries, err := j.s.Salesforce.PriceBook(t.Context())
		require.NoError(t, err)
		create := func(object string, fields drive.Fields) string {
			id, err := j.s.Salesforce.Create(t.Context(), object, fields)
			require.NoError(t, err)
			return id
		}
		product := create("Product2", drive.Fields{"Name": "Spare cable", "StockKeepingUnit": "VPN-ADDON-" + rand.Text(), "IsActive": true})
		entry := create("PricebookEntry", drive.Fields{"Product2Id": product, "Pricebook2Id": entries[0].Pricebook2ID, "UnitPrice": 500, "IsActive": true})
		unmapped := create("OrderItem", drive.Fields{"OrderId": j.id, "PricebookEntryId": entry, "Quantity": 1, "UnitPrice": 500})

		assert.EqualValues(t, 1, j.approve().awaitStop(ordering.CodeProductMappingMissing).Attempts)
		j.assertNeverBilled()

		require.NoError(t, j.s.Salesforce.Delete(t.Context(), "OrderItem", unmapped))
		j.editLine("VPN-USA", drive.Fields{"Quantity": 3}).edit(drive.Fields{"Status": drive.Reactivate})
		assert.Len(t, j.awaitActivated(), 4, "three routers and the set-up fee")
		assert.EqualValues(t, 2, j.s.SalesforceOrder(j.id).Attempts)
	})

	t.Run("a price that differs from WHMCS's", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t).place(drive.VPN()).editLine("VPN-USA", drive.Fields{"UnitPrice": 1980})

		assert.Regexp(t, `VPN-USA.*1,?980.*2,?500`, j.approve().awaitStop(ordering.CodePriceMismatch).ErrorMessage)
		j.assertNeverBilled()

		j.editLine("VPN-USA", drive.Fields{"UnitPrice": 2500}).signal(workflows.SignalRetry, nil).awaitActivated()
	})

	t.Run("a promo code that has lapsed since checkout", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t)
		promotion := whmcssim.Promotion{Code: rand.Text()[:12], Percent: 20, AppliesTo: []int{301}}
		expire := func(day string) {
			promotion.Expiry = day
			require.NoError(t, j.s.Sim.PutPromotion(t.Context(), promotion))
		}
		expire("")
		j.id = j.Checkout(apiclient.OrderRequest{Items: []apiclient.CartItem{drive.VPN()}, PromoCode: promotion.Code}).SFOrderID
		expire("2020-01-01")

		j.approve().awaitStop(ordering.CodePromoCodeInvalid)
		j.assertNeverBilled()

		expire("")
		j.pressRetry().awaitActivated()
		assert.Equal(t, 2000+3000, harness.Only(t, j.Invoices()).Total)
	})

	t.Run("an Internet service that WHMCS has got since checkout", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t).place(drive.Internet())
		other := j.addInWHMCS(drive.Params{"pid[0]": "105", "billingcycle[0]": "monthly"})

		j.approve().awaitStop(ordering.CodeInternetServiceExists)
		j.assertNeverBilled()

		require.NoError(t, j.s.WHMCS.Call(t.Context(), "CancelOrder", drive.Params{"orderid": other}, nil))
		j.pressRetry().awaitActivated()
	})
}

func TestTheOrdersPriceIsBilledWhenASettingSaysSo(t *testing.T) {
	t.Parallel()
	j := newJourneyIn(t, harness.Private(t, harness.Options{Settings: map[string]string{"WHMCS_BILL_ORDER_PRICE": "true"}}))

	services := j.place(drive.VPN()).editLine("VPN-USA", drive.Fields{"UnitPrice": 1980}).approve().awaitActivated()

	assert.Equal(t, 1980, outcomeService(t, services, 301).Recurring)
	assert.Equal(t, 1980+3000, harness.Only(t, j.Invoices()).Total)
}

func TestAnOrderStopsIfWHMCSWouldRenewItAtAnotherPrice(t *testing.T) {
	t.Parallel()
	j := newJourneyIn(t, harness.Private(t, harness.Options{
		Settings: map[string]string{"WHMCS_BILL_ORDER_PRICE": "true"},
		Tweaks:   sandbox.Tweaks{WHMCS: func(cfg *whmcssim.Config) { cfg.OverrideFirstPaymentOnly = true }},
	}))
	j.place(drive.VPN()).editLine("VPN-USA", drive.Fields{"UnitPrice": 1980})

	assert.Regexp(t, `renew VPN-USA.*2,?500.*1,?980`, j.approve().awaitStop(ordering.CodePriceMismatch).ErrorMessage)
	assert.Equal(t, "Cancelled", harness.Only(t, j.BillingOrders()).Status)
	j.assertNothingLive()

	j.editLine("VPN-USA", drive.Fields{"UnitPrice": 2500}).pressRetry().awaitActivated()
}

func outcomeService(t *testing.T, services []drive.Service, productID int) drive.Service {
	t.Helper()
	return harness.Only(t, slices.DeleteFunc(services, func(service drive.Service) bool { return service.ProductID != productID }))
}

func TestAnEditedInternetOptionIsHonouredOrStopsTheOrder(t *testing.T) {
	t.Parallel()
	const plan = "INTERNET-HOME-1G-SILVER"
	assertBilledAs := func(t *testing.T, j *journey, accessMode string) {
		t.Helper()
		assert.Equal(t, accessMode, harness.Only(t, outcomeService(t, j.awaitActivated(), 101).Options).Value)
		assert.Equal(t, accessMode, j.Order(j.id).Items[0].ConfigOptions["accessMode"])
	}

	t.Run("on the Order", func(t *testing.T) {
		t.Parallel()
		assertBilledAs(t, newJourney(t).place(drive.Internet()).edit(drive.Fields{"Access_Mode__c": "PPPoE"}).approve(), "PPPoE")
	})

	t.Run("on the line", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t).place(drive.Internet()).editLine(plan, drive.Fields{"ConfigOptions_JSON__c": `{"accessMode":"IPoE-BYOR"}`})
		assertBilledAs(t, j.approve(), "IPoE-BYOR")
	})

	t.Run("on both, and to a tier that the SKU does not have", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t).place(drive.Internet()).edit(drive.Fields{"Access_Mode__c": "PPPoE", "Internet_Plan_Tier__c": "Platinum_Gold"})
		assert.Contains(t, j.approve().awaitStop(ordering.CodeOrderInvalid).ErrorMessage, "planTier to be one of: Silver")

		j.edit(drive.Fields{"Internet_Plan_Tier__c": "Silver"}).editLine(plan, drive.Fields{"ConfigOptions_JSON__c": `{"accessMode":"IPoE-BYOR"}`})
		j.pressRetry().awaitAttempts(2)
		assert.Contains(t, j.awaitStop(ordering.CodeOrderInvalid).ErrorMessage, "is IPoE-BYOR, and the Order's is PPPoE")
		j.assertNeverBilled()

		assertBilledAs(t, j.edit(drive.Fields{"Access_Mode__c": "IPoE-BYOR"}).pressRetry(), "IPoE-BYOR")
	})
}

func (j *journey) awaitAttempts(count drive.Whole) {
	j.t.Helper()
	harness.Await(j.t, func() drive.Order { return j.s.SalesforceOrder(j.id) },
		func(order drive.Order) bool { return order.Attempts >= count && order.Activation == "Failed" })
}

func TestARefusalLeavesNothingLiveUnlessTheSIMIs(t *testing.T) {
	t.Parallel()
	for name, refusal := range map[string]struct {
		system sim.System
		op     string
		code   ordering.Code
		// undone is how many WHMCS orders are cancelled.
		undone int
	}{
		"AddOrder":       {sim.WHMCS, "AddOrder", ordering.CodeBillingRejected, 0},
		"AcceptOrder":    {sim.WHMCS, "AcceptOrder", ordering.CodeBillingRejected, 1},
		"the write-back": {sim.Salesforce, "update:Order", ordering.CodeSalesforceRejected, 0},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			j := newJourney(t).place(drive.Internet())
			j.Break(sim.Fault{System: refusal.system, Op: refusal.op, Mode: sim.Refuse, Count: 1})

			j.approve().awaitStop(refusal.code)
			j.assertNothingLive()
			assert.Len(t, j.BillingOrders(), refusal.undone)

			j.pressRetry().awaitActivated()
			assert.Len(t, j.BillingOrders(), refusal.undone+1)
			assert.Empty(t, j.Cases())
		})
	}

	t.Run("Freebit", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t)
		j.Break(sim.Fault{System: sim.Freebit, Op: "activate", Mode: sim.Refuse, Count: 1})

		j.place(drive.ESIM(j.EID)).approve().awaitStop(ordering.CodeSIMActivationFailed)
		j.assertNothingLive()
		assert.Equal(t, "Cancelled", harness.Only(t, j.Invoices()).Status)
		assert.Zero(t, j.Order(j.id).WHMCSOrderID)

		j.pressRetry().awaitLineActivated()
		assert.Len(t, j.BillingOrders(), 2)
		assert.Empty(t, j.Credits())
	})

	t.Run("AcceptOrder, with the SIM live", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t)
		j.Break(sim.Fault{System: sim.WHMCS, Op: "AcceptOrder", Mode: sim.Refuse, Count: 1})

		j.place(drive.ESIM(j.EID)).approve().awaitStop(ordering.CodeBillingRejected)
		assert.Equal(t, "Pending", harness.Only(t, j.BillingOrders()).Status)
		assert.Equal(t, "active", harness.Only(t, j.Lines()).State)

		j.pressRetry().awaitLineActivated()
		assert.Len(t, j.BillingOrders(), 1)
	})

	t.Run("a read, which is waited out", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t)
		j.holdBeforeFreebit()
		j.Break(sim.Fault{System: sim.Salesforce, Op: "query:Order", Mode: sim.Refuse, Count: 3})
		j.AwaitFault(sim.Refuse)

		require.NoError(t, j.s.Sim.ClearFaults(t.Context(), j.EID))
		j.awaitLineActivated()
		assert.Len(t, j.BillingOrders(), 1)
	})
}

func TestAnOrderThatStaffTypedIn(t *testing.T) {
	t.Parallel()
	listed := func(j *journey) []apiclient.Order {
		return harness.Decode[apiclient.OrderList](j.Get("/orders").Expect(http.StatusOK)).Orders
	}

	t.Run("is fulfilled and listed for a mapped Account", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t).typeIn(drive.Fields{"Access_Mode__c": "PPPoE"}, "INTERNET-HOME-1G-SILVER", "INTERNET-INSTALL-SINGLE")

		services := j.approve().awaitActivated()

		assert.Equal(t, "PPPoE", harness.Only(t, outcomeService(t, services, 101).Options).Value)
		assert.EqualValues(t, "Internet", harness.Only(t, listed(j)).Type)
	})

	t.Run("waits for an unmapped Account's signup", func(t *testing.T) {
		t.Parallel()
		s := harness.Shared(t)
		j := &journey{Customer: s.Prospect(), t: t, s: s}
		j.typeIn(nil, "VPN-UK").approve().awaitStaffTold(ordering.CodeCustomerNotMapped)
		assert.Empty(t, j.Clients())

		j.SignUp().SetCard(drive.CardValid)
		j.pressRetry().awaitActivated()
		assert.Len(t, listed(j), 1)
	})

	t.Run("is neither shown nor billed to a flagged user", func(t *testing.T) {
		t.Parallel()
		s := harness.Shared(t)
		j := &journey{Customer: s.Prospect(), t: t, s: s}
		j.Email = drive.NewAccount().Email
		j.SignUp().SetCard(drive.CardValid)

		j.typeIn(nil, "VPN-UK").approve().awaitStaffTold(ordering.CodeCustomerUnderReview)
		j.assertNeverBilled()
		j.Get("/orders/" + j.id).Expect(http.StatusNotFound)
		assert.Empty(t, listed(j))

		s.Run("users", "approve", j.CustomerNumber)
		j.pressRetry().awaitActivated()
	})

	t.Run("is left alone if it has a WHMCS order id of someone else's", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t).typeIn(drive.Fields{"WHMCS_Order_ID__c": "777777"}, "VPN-UK")

		j.approve().awaitProgress(func(progress workflows.Progress) bool { return progress.Step == "Nothing to do" })
		j.s.AwaitWorkflow(j.workflowID())

		j.assertNeverBilled()
		assert.Empty(t, j.Calls(sim.Salesforce, "update:Order"))
		assert.Empty(t, j.activationMail())
	})
}

func TestAnInstalmentThatOutlastsItsMonthsOpensOneCase(t *testing.T) {
	t.Parallel()
	overrun := newJourney(t).typeIn(nil, "INTERNET-HOME-1G-SILVER", "INTERNET-INSTALL-12M").approve()
	plan := drive.Internet()
	plan.Internet = &apiclient.CartInternet{InstallmentPlan: "24-Month"}
	young := newJourney(t).place(plan).approve()
	overrun.awaitActivated()
	young.awaitActivated()

	cfg, err := config.Load(overrun.s.System.Env)
	require.NoError(t, err)
	store, err := db.Open(t.Context(), cfg.Database, cfg.Keys)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, store.Close()) })
	// No clock can be wound on by 13 months, so the record is wound back.
	for _, j := range []*journey{overrun, young} {
		_, err := store.UpdateOrder(t.Context(), j.id, func(record *db.Order) error {
			require.NotNil(t, record.InstallmentsEndAt)
			record.InstallmentsEndAt = new(record.InstallmentsEndAt.Add(-396 * 24 * time.Hour))
			return nil
		})
		require.NoError(t, err)
	}

	for range 2 {
		run, err := overrun.s.Temporal().ExecuteWorkflow(t.Context(), client.StartWorkflowOptions{TaskQueue: cfg.Service.TaskQueue}, "Housekeeping")
		require.NoError(t, err)
		require.NoError(t, run.Get(t.Context(), nil))
	}

	assert.Contains(t, harness.Only(t, overrun.Cases()).Description, "INTERNET-INSTALL-12M")
	assert.Empty(t, young.Cases())
}
