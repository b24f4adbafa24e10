package e2e

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/browser"
	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
)

func logoFile(t *testing.T) string {
	t.Helper()
	logo := image.NewRGBA(image.Rect(0, 0, 240, 60))
	draw.Draw(logo, logo.Bounds(), image.NewUniform(color.RGBA{G: 0x66, B: 0x44, A: 0xff}), image.Point{}, draw.Src)
	var encoded bytes.Buffer
	require.NoError(t, png.Encode(&encoded, logo))
	file := filepath.Join(t.TempDir(), "logo.png")
	require.NoError(t, os.WriteFile(file, encoded.Bytes(), 0o600))
	return file
}

// A provider with their own logo, colours and documents sells fibre and a ported eSIM, on a phone, in Japanese.
func TestPortalJourneyAtAProviderWithTheirOwnLookAndTerms(t *testing.T) {
	t.Parallel()
	axe := browser.LoadAxe(t)
	tab := browser.Start(t)
	box := harness.Private(t, harness.Options{Documents: true, Settings: map[string]string{
		"KAITSU_BRAND_LOGO":         logoFile(t),
		"KAITSU_BRAND_COLOR":        "#064",
		"KAITSU_BRAND_ACTION_COLOR": "#ff7a00", // too light to read
		"KAITSU_REQUEST_WAIT":       "1m",
	}})
	customer := box.Prospect()
	check := portalPageChecker(t, tab, axe, box.App)
	submit := func() { tab.Follow("form.fields > button:last-of-type") }
	valueOf := func(id string) string { return browser.Read[string](tab, `document.getElementById("`+id+`").value`) }
	switchTo := func(language string) {
		tab.Click("a[hreflang]")
		tab.Await(`document.documentElement.lang === "` + language + `"`)
	}

	tab.Visit(box.App + "/signup?lang=en")
	assert.Equal(t, 240, browser.Read[int](tab, `document.querySelector(".logo").naturalWidth`))
	assert.Equal(t, "#006644", browser.Read[string](tab, `getComputedStyle(document.body).getPropertyValue("--brand")`))
	check("own-signup", "/signup")
	check("own-document", "/documents/seller")

	tab.Visit(box.App + "/signup?lang=en")
	tab.Fill(portalSignupFields(customer)...)
	switchTo("ja")
	assert.Contains(t, tab.Text("h1"), "新規登録")
	assert.Equal(t, customer.Password, valueOf("passwordAgain"))
	submit()
	require.NoError(t, customer.LogIn(t.Context()))
	customer.SetCard(drive.CardValid).SaveAddress()

	tab.Visit(box.App + "/catalog/INTERNET-HOME-1G-SILVER")
	tab.Click(`[value="INTERNET-INSTALL-12M-WEEKEND"]`)
	tab.Click(`[name="addOn.INTERNET-ADDON-DENWA"]`)
	switchTo("en")
	switchTo("ja")
	submit()
	tab.Visit(box.App + "/catalog/SIM-VOICE-10GB")
	tab.Click(`[name="portIn"]`)
	tab.Fill(append(portalPortInFields(0)[4:], "sim.eid", customer.EID)...)
	submit()
	tab.Fill("promoCode", "WELCOME10")
	submit()
	assert.Contains(t, tab.Text("main"), "全12回、総額 ¥26,400")
	check("own-cart", "/cart")
	check("own-checkout", "/checkout", submit)
	tab.Click(`[name="agreement"]`)
	submit()

	var orders []apiclient.Order
	for _, placed := range harness.AwaitLen(t, customer.SalesforceOrders, 2) {
		box.Approve(placed.ID)
		orders = append(orders, customer.Await(placed.ID, apiclient.OrderStatusActivated))
	}
	if orders[0].Type != apiclient.OrderTypeInternet {
		slices.Reverse(orders)
	}
	check("own-order", "/orders/"+orders[0].SFOrderID)
	check("own-notice", subscriptionPathOf(t, orders[0], "INTERNET-HOME-1G-SILVER")+"/cancellation")
	check("own-service", subscriptionPathOf(t, orders[1], "SIM-VOICE-10GB"))

	tab.Do(`navigator.clipboard.writeText = async (text) => (window.copied = text)`)
	tab.Click(`[data-copy="smdp-address"]`)
	tab.Await(`window.copied === document.getElementById("smdp-address").textContent`)

	mails := map[string]string{
		"fibre": customer.AwaitMail("土日祝工事費（12回分割）：¥2,200/月 × 12回（総額 ¥26,400）").HTML,
		"esim":  customer.AwaitMail("APN：mobile.kaitsu.example").HTML,
	}
	for name, html := range mails {
		assert.Contains(t, html, "#006644")
		tab.Visit(box.App + "/healthz") // a page with no content policy, to write the mail over
		tab.Do(`document.write(` + strconv.Quote(html) + `); document.close()`)
		tab.Await(`document.images[0].naturalWidth === 240`)
		for _, width := range []int64{browser.Phone, browser.Laptop} {
			tab.Resize(width)
			assert.LessOrEqual(t, browser.Read[int64](tab, `document.documentElement.scrollWidth`), width, name)
			saveScreenshot(tab, fmt.Sprintf("mail-%s-ja-%d", name, width))
		}
	}
}
