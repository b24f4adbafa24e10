package e2e

import (
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

// raiseInvoice has staff raise an invoice of one line in WHMCS.
func raiseInvoice(t *testing.T, s *harness.Sandbox, c *harness.Customer, params drive.Params) int {
	t.Helper()
	all := drive.Params{"userid": strconv.Itoa(c.ClientID), "itemdescription1": "Router rental", "itemamount1": "1100"}
	maps.Copy(all, params)
	var created struct{ InvoiceID int }
	require.NoError(t, s.WHMCS.Call(t.Context(), "CreateInvoice", all, &created))
	return created.InvoiceID
}

func TestTheProfileLivesInWHMCSAndSurvivesItsEscaping(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Prospect()
	form := c.SignupRequest()
	form.LastName, form.Company = "O'Neil", "A&B 商事"
	require.NoError(t, c.Resume(t.Context(), harness.Decode[apiclient.Session](sendSignup(s, form).Expect(http.StatusCreated))))

	profile := harness.Decode[apiclient.Profile](c.Get("/me").Expect(http.StatusOK))
	assert.False(t, profile.AddressComplete)
	assert.Empty(t, profile.Address.Street)

	want := apiclient.Address{
		Street: `1-2-3 "Mihon" <Dori>`, AddressLine2: "c/o O'Neil & Sons", BuildingName: "A&B 商事ビル", RoomNumber: "#301",
		City: "千代田区", State: "東京都", PostalCode: "100-0001", Country: "JP",
	}
	profile.Address = want
	for _, path := range []string{"/me/address", "/me/billing"} {
		profile = harness.Decode[apiclient.Profile](c.Do(http.MethodPatch, path, profile.Address).Expect(http.StatusOK))
		assert.Equal(t, want, profile.Address, "saved through %s", path)
	}
	assert.True(t, profile.AddressComplete)
	assert.Equal(t, []string{"O'Neil", "A&B 商事"}, []string{profile.LastName, profile.Company})
	assert.Empty(t, c.Calls(sim.Salesforce, "write"))

	edit := drive.Params{"clientid": strconv.Itoa(c.ClientID), "firstname": "Hana", "state": "Osaka", "postcode": "5300001"}
	require.NoError(t, s.WHMCS.Call(t.Context(), "UpdateClient", edit, nil))
	profile = harness.Decode[apiclient.Profile](c.Get("/me"))
	assert.Equal(t, []string{"Hana", "大阪府", "530-0001"}, []string{profile.FirstName, profile.Address.State, profile.Address.PostalCode})
}

func TestSixtyInvoicesCanAllBeListed(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Prospect().SignUp()
	var newestFirst []int
	for day := range 60 {
		date := time.Date(2025, time.January, 1+day, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
		newestFirst = slices.Insert(newestFirst, 0, raiseInvoice(t, s, c, drive.Params{"date": date, "duedate": date}))
	}
	require.NoError(t, s.Sim.PayInvoice(t.Context(), newestFirst[7]))
	draft := raiseInvoice(t, s, c, drive.Params{"draft": "true"})

	for query, want := range map[string]struct {
		ids   []int
		total int
	}{
		"":                       {newestFirst, 60},
		"limit=25&offset=50":     {newestFirst[50:], 60},
		"offset=60":              {[]int{}, 60},
		"status=paid":            {newestFirst[7:8], 1},
		"status=Overdue&limit=3": {newestFirst[:3], 59},
		"from=2025/1/2&to=" + url.QueryEscape("令和7年1月4日"): {newestFirst[56:59], 3},
	} {
		list := harness.Decode[apiclient.InvoiceList](c.Get("/billing/invoices?" + query).Expect(http.StatusOK))
		ids := []int{}
		for _, invoice := range list.Invoices {
			ids = append(ids, invoice.ID)
		}
		assert.Equal(t, want.ids, ids, query)
		assert.Equal(t, want.total, list.Total, query)
	}
	c.Get(fmt.Sprint("/billing/invoices/", draft)).Refused(http.StatusNotFound, "NOT_FOUND")
	refused := c.Get("/billing/invoices?limit=0&offset=x&from=soon&status=Owing").Refused(http.StatusUnprocessableEntity, "VALIDATION_FAILED")
	assert.Equal(t, []string{"from", "limit", "offset", "status"}, slices.Sorted(maps.Keys(refused.Fields)))
}

func TestBillingIsReadInEveryShapeThatWHMCSSends(t *testing.T) {
	t.Parallel()
	for name, shape := range map[string]whmcssim.ListShape{
		"documented": whmcssim.DocumentedLists, "keyed": whmcssim.KeyedLists, "lone objects": whmcssim.LoneObjects, "missing": whmcssim.MissingLists,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := harness.Shared(t)
			if shape != whmcssim.DocumentedLists {
				s = harness.Private(t, harness.Options{Tweaks: sandbox.Tweaks{WHMCS: func(cfg *whmcssim.Config) { cfg.Lists = shape }}})
			}
			c := s.Prospect().SignUp()
			assert.JSONEq(t, `{"invoices":[],"total":0}`, string(c.Get("/billing/invoices").Body))
			assert.JSONEq(t, `{"subscriptions":[],"total":0}`, string(c.Get("/subscriptions").Body))
			assert.JSONEq(t, `{"hasPaymentMethod":false}`, string(c.Get("/billing/payment-methods/summary").Body))
			c.SetCard(drive.CardValid)
			assert.JSONEq(t, `{"hasPaymentMethod":true}`, string(c.Get("/billing/payment-methods/summary").Body))

			id := raiseInvoice(t, s, c, drive.Params{"itemdescription1": "A&B 商事 <O'Neil>", "date": "2025-01-02", "duedate": "2099-01-02"})
			assert.Equal(t, apiclient.Invoice{
				ID: id, Number: strconv.Itoa(id), Status: "Unpaid", Date: "2025-01-02", DueDate: "2099-01-02", Total: 1100, Balance: new(int64(1100)),
				Payable: true, Items: []apiclient.InvoiceItem{{Description: "A&B 商事 <O'Neil>", Amount: 1100}},
			}, harness.Decode[apiclient.Invoice](c.Get(fmt.Sprint("/billing/invoices/", id))), "a zero date is no paidDate")
			assert.Len(t, harness.Decode[apiclient.InvoiceList](c.Get("/billing/invoices")).Invoices, 1)
		})
	}
}

func TestSubscriptionsComeFromWHMCS(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Customer()
	order := c.Activate(drive.ESIM(c.EID))

	reply := c.Get("/subscriptions").Expect(http.StatusOK)
	list := harness.Decode[apiclient.SubscriptionList](reply)
	require.Len(t, list.Subscriptions, 2)
	plan, fee := list.Subscriptions[0], list.Subscriptions[1]
	assert.ElementsMatch(t, order.WHMCSServiceIDs, []int{plan.ID, fee.ID})
	assert.Equal(t, "Data SIM 5 GB, Active, 1100 monthly", fmt.Sprint(plan.Name, ", ", plan.Status, ", ", plan.Price, " ", plan.BillingCycle))
	assert.NotEmpty(t, plan.NextDueDate)
	assert.Equal(t, "****"+c.EID[28:], plan.SIM.MaskedEID)
	assert.NotContains(t, string(reply.Body), c.EID)
	assert.Equal(t, "3300 onetime", fmt.Sprint(fee.Price, " ", fee.BillingCycle))
	assert.Nil(t, fee.SIM)

	path := fmt.Sprint("/subscriptions/", plan.ID)
	assert.Equal(t, []apiclient.TopUpPackage{{PackageCode: "SIM-TOPUP-1GB", Name: "1 GB top-up", DataMB: 1024, Price: 550, MaxAmount: 50}},
		harness.Decode[apiclient.Subscription](c.Get(path)).TopUpPackages)

	require.NoError(t, s.WHMCS.Call(t.Context(), "UpdateClientProduct", drive.Params{"serviceid": strconv.Itoa(plan.ID), "status": "Suspended"}, nil))
	suspended := harness.Only(t, harness.Decode[apiclient.SubscriptionList](c.Get("/subscriptions?status=Suspended")).Subscriptions)
	assert.Equal(t, apiclient.ActionReasonNOTACTIVE, suspended.Actions.TopUp.Reason)
	assert.Contains(t, c.Get("/subscriptions?status=Canceled").Refused(http.StatusUnprocessableEntity, "VALIDATION_FAILED").Fields["status"], "Cancelled")
}

func TestSSOLinksLeadToTheirPages(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Prospect().SignUp()
	id := raiseInvoice(t, s, c, nil)
	firstHop := &http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}

	for destination, page := range map[string]string{
		"paymentMethods":  "index.php?rp=/account/paymentmethods",
		"invoice":         fmt.Sprint("viewinvoice.php?id=", id),
		"invoicePay":      fmt.Sprint("viewinvoice.php?id=", id),
		"invoiceDownload": fmt.Sprint("dl.php?type=i&id=", id),
	} {
		link := harness.Decode[apiclient.SSOLink](c.Post("/auth/sso-link", apiclient.SSOLinkRequest{Destination: destination, InvoiceID: id}).Expect(http.StatusOK))
		landing, err := firstHop.Get(link.URL)
		require.NoError(t, err)
		require.NoError(t, landing.Body.Close())
		assert.Regexp(t, regexp.QuoteMeta(page)+"$", landing.Header.Get("Location"))
	}
	for field, destination := range map[string]string{"destination": "clientarea.php", "invoiceId": "invoicePay"} {
		refused := c.Post("/auth/sso-link", apiclient.SSOLinkRequest{Destination: destination}).Refused(http.StatusUnprocessableEntity, "VALIDATION_FAILED")
		assert.Contains(t, refused.Fields, field)
	}
}

func TestAnotherCustomersIDsAreNotFound(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	owner, other := s.Customer(), s.Customer()
	order := owner.Activate(drive.ESIM(owner.EID))
	service := fmt.Sprint("/subscriptions/", order.WHMCSServiceIDs[0])
	topUp := apiclient.TopUpRequest{PackageCode: "SIM-TOPUP-1GB"}
	request := harness.Decode[apiclient.Progress](owner.Post(service+"/topup", topUp).Expect(http.StatusOK))

	for _, path := range []string{
		"/orders/" + order.SFOrderID, "/orders/" + order.SFOrderID[:15], fmt.Sprint("/billing/invoices/", order.InvoiceID),
		service, service + "/esim", "/requests/" + request.RequestID,
	} {
		owner.Get(path).Expect(http.StatusOK)
		other.Get(path).Refused(http.StatusNotFound, "NOT_FOUND")
	}
	other.Get("/orders/"+order.SFOrderID+"/events").Refused(http.StatusNotFound, "NOT_FOUND")
	for path, body := range map[string]any{
		"/auth/sso-link":          apiclient.SSOLinkRequest{Destination: "invoice", InvoiceID: order.InvoiceID},
		service + "/topup":        topUp,
		service + "/reissue-esim": apiclient.ReissueRequest{},
		service + "/cancellation": apiclient.CancellationRequest{Month: time.Now().AddDate(0, 2, 0).Format("2006-01")},
	} {
		other.Post(path, body).Refused(http.StatusNotFound, "NOT_FOUND")
	}
	for _, path := range []string{"/orders/1", "/billing/invoices/0", "/billing/invoices/x", "/subscriptions/-1", "/subscriptions/99999999999", "/requests/%00"} {
		other.Get(path).Refused(http.StatusNotFound, "NOT_FOUND")
	}
	for _, path := range []string{"/orders", "/billing/invoices", "/subscriptions"} {
		assert.Zero(t, harness.Decode[struct{ Total int }](other.Get(path).Expect(http.StatusOK)).Total, path)
	}
}
