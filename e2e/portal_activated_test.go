package e2e

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

func fibreInInstallments() []apiclient.CartItem {
	fibre := drive.Internet()
	fibre.Internet = &apiclient.CartInternet{InstallmentPlan: "12-Month", WeekendInstall: true}
	return []apiclient.CartItem{fibre, {SKU: "INTERNET-ADDON-DENWA"}}
}

func subscriptionPathOf(t *testing.T, order apiclient.Order, sku string) string {
	t.Helper()
	for _, item := range order.Items {
		if item.SKU == sku {
			return fmt.Sprint("/subscriptions/", item.WHMCSServiceIDs[0])
		}
	}
	require.FailNow(t, "the order has no "+sku)
	return ""
}

func TestPortalGetsANewLineOnline(t *testing.T) {
	t.Parallel()
	box := harness.Shared(t)
	customer := box.Customer()
	path := subscriptionPathOf(t, customer.Activate(drive.ESIM(customer.EID)), "SIM-DATA-5GB")
	number := harness.Only(t, customer.Lines()).Account
	assert.Equal(t, number, harness.Decode[apiclient.Subscription](customer.Get(path)).SIM.PhoneNumber)

	visitor := portalVisitor(t, box, customer)
	service := visitor.Open(path)
	assert.Equal(t, number, strings.ReplaceAll(service.Text("phone-number"), "-", ""))
	assert.Contains(t, service.Text("next-steps"), "APN mobile.kaitsu.example Copy")
	code := service.Text("activation-code")
	assert.Equal(t, "LPA:1$"+service.Text("smdp-address")+"$"+service.Text("matching-id"), code)
	for id, host := range map[string]string{"install-iphone": "apple", "install-android": "android"} {
		link, _ := service.Attribute(id, "href")
		assert.Equal(t, "https://esimsetup."+host+".com/esim_qrcode_provisioning?carddata="+code, link)
	}

	mail := customer.AwaitMail("eSIM is ready")
	assert.Contains(t, mail.Text, "APN: mobile.kaitsu.example")
	assert.Contains(t, mail.Text, supportPhone)
	assert.NotContains(t, mail.Text+mail.HTML, service.Text("matching-id"))

	confirmation := service.Press("top-up")
	assert.Equal(t, http.StatusConflict, confirmation.Press("confirm", "expectedTotal", "1").Status, "the page sends the price that it showed")
	customer.SetCard(whmcssim.CardNone)
	noCard := confirmation.Press("confirm")
	assert.True(t, strings.HasPrefix(noCard.Press("Add a card").Header.Get("Location"), box.Env["WHMCS_URL"]))

	noPassword := service.Follow("reissue").Press("confirm", "eid", customer.NewEID())
	assert.Equal(t, "Enter your password", noPassword.Text("refusal"))
	assert.Contains(t, noPassword.Press("confirm", "password", "not this one").Text("password-fault"), "not right")

	assert.Contains(t, visitor.Open(path+"?lang=ja").Text("main"), "データSIM 5GB")
}

func TestGivingNoticeSaysWhatEndsAndWhatIsOwed(t *testing.T) {
	t.Parallel()
	box := harness.Shared(t)
	customer := box.Customer()
	order := customer.Activate(fibreInInstallments()...)
	zone, err := time.LoadLocation("Asia/Tokyo")
	require.NoError(t, err)
	mail := customer.AwaitMail("Your order is active").Text
	for _, term := range []string{
		"Start date: " + order.LastUpdatedAt.In(zone).Format("2 January 2006"),
		"Hikari Home 1G Silver: ¥4,800 a month",
		"Hikari Denwa: ¥550 a month",
		"¥2,200 a month × 12, ¥26,400 in all",
		"First payment: ¥7,550",
		"Connect your router",
	} {
		assert.Contains(t, mail, term)
	}

	visitor := portalVisitor(t, box, customer)
	fibre := subscriptionPathOf(t, order, "INTERNET-HOME-1G-SILVER")
	notice := visitor.Open(fibre).Follow("cancellation")
	assert.Equal(t, "These end with it Hikari Denwa", notice.Text("also-ends"))
	assert.Contains(t, notice.Text("still-owed"), "¥26,400 (payments left: 12)")
	require.NoError(t, box.Sim.PayInvoice(t.Context(), order.InvoiceID))
	assert.Contains(t, visitor.Open(fibre).Follow("cancellation").Text("still-owed"), "¥24,200 (payments left: 11)")
	assert.NotContains(t, visitor.Open(subscriptionPathOf(t, order, "INTERNET-ADDON-DENWA")).Follow("cancellation").Text("main"), "end with it")

	debt := subscriptionPathOf(t, order, "INTERNET-INSTALL-12M-WEEKEND")
	assert.Contains(t, visitor.Open(debt).Text("main"), "Left to pay ¥24,200")
	assert.NotContains(t, visitor.Open(debt).Text("main"), "Cancel")
	month := time.Now().AddDate(0, 2, 0).Format("2006-01")
	customer.Post(debt+"/cancellation", apiclient.CancellationRequest{Month: month}).Refused(http.StatusConflict, "ACTION_NOT_AVAILABLE")

	assert.Contains(t, visitor.Open("/orders/"+order.SFOrderID+"?lang=ja").Text("main"), "土日祝工事費（12回分割）")
}
