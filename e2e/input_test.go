package e2e

import (
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// fullWidth is text as a Japanese keyboard types it in its default mode.
func fullWidth(text string) string {
	return strings.Map(func(r rune) rune { return r - '!' + '！' }, text)
}

func refusedFields(reply harness.Reply) []string {
	return slices.Sorted(maps.Keys(reply.Refused(http.StatusUnprocessableEntity, "VALIDATION_FAILED").Fields))
}

func TestASignupTypedInJapanGivesTheCleanResult(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Prospect()

	session := harness.Decode[apiclient.Session](sendSignup(s, apiclient.SignupRequest{
		Email: " " + strings.ToUpper(c.Email) + "　", Password: c.Password, SFNumber: fullWidth(strings.ToLower(c.CustomerNumber)),
		LastName: "ﾔﾏﾀﾞ", FirstName: "　花子 ", Phone: "０９０－１２３４－５６７８",
	}).Expect(http.StatusCreated))
	require.NoError(t, c.Resume(t.Context(), session))

	profile := harness.Decode[apiclient.Profile](c.Get("/me"))
	assert.Equal(t, []string{c.Email, c.CustomerNumber, "ヤマダ", "花子", "09012345678"},
		[]string{profile.Email, profile.SFNumber, profile.LastName, profile.FirstName, profile.Phone})
	tryLogin(s, fullWidth(c.Email), c.Password).Expect(http.StatusOK)
	tryLogin(s, c.Email, fullWidth(c.Password)).Expect(http.StatusOK)
	harness.AwaitLen(t, c.Mail, 1)
	assert.Empty(t, c.Cases(), "the address matched the Contact's")
}

func TestAnAddressTypedInJapanGivesTheCleanResult(t *testing.T) {
	t.Parallel()
	c := harness.Shared(t).Prospect().SignUp()
	for _, typed := range []apiclient.AddressRequest{
		{PostalCode: "〒１００ー０００１", State: "東京", Country: "日本", Street: "見本町１ー２ー３", BuildingName: "ｻﾝﾌﾟﾙﾀﾜｰ", Phone: "０９０－１２３４－５６７８"},
		{PostalCode: "1000001", State: "Tokyo", Country: "Japan", Street: "見本町1−2−3", BuildingName: "サンプルタワー", Phone: "+81 90 1234 5678"},
		{PostalCode: " 100 0001", State: "TOKYO-TO", Country: "jp", Street: "見本町1-2-3", BuildingName: "サンプルタワー"},
	} {
		typed.City = "千代田区"
		profile := harness.Decode[apiclient.Profile](c.Do(http.MethodPatch, "/me/address", typed).Expect(http.StatusOK))
		assert.Equal(t, apiclient.Address{
			PostalCode: "100-0001", State: "東京都", Country: "JP", City: "千代田区", Street: "見本町1-2-3", BuildingName: "サンプルタワー",
		}, profile.Address)
		assert.Equal(t, "09012345678", profile.Phone)
	}

	assert.Equal(t, []string{"city", "phone", "postalCode", "state", "street", "zip"}, refusedFields(
		c.Do(http.MethodPatch, "/me/address", `{"postalCode":"100-001","state":"Edo","country":"JP","street":7,"phone":"110","zip":""}`)))
	assert.Contains(t, harness.Decode[apiclient.PrefectureList](c.Get("/prefectures")).Prefectures, apiclient.Prefecture{Value: "東京都", Name: "Tokyo"})
}

func TestAPortInTypedInJapanGivesTheCleanResult(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Customer()
	expiry := time.Now().AddDate(0, 0, 10)
	grouped := regexp.MustCompile(`\d{4}`).ReplaceAllString(c.EID, "$0 ")

	for number, typed := range map[string]apiclient.CartPortIn{
		"09012345671": {
			ReservationNumber: "１２－３４５－６７８９０", ExpiryDate: expiry.Format("2006年1月2日"), PhoneNumber: "０９０－１２３４－５６７１",
			LastNameKatakana: "ﾔﾏﾀﾞ", FirstNameKatakana: "はなこ", DateOfBirth: "平成2年4月1日",
		},
		"09012345672": {
			ReservationNumber: "12 345 67890", ExpiryDate: expiry.Format("2006/1/2"), PhoneNumber: "+81 90 1234 5672",
			LastNameKatakana: "やまだ", FirstNameKatakana: "ﾊﾅｺ", DateOfBirth: "1990/4/1",
		},
	} {
		typed.LastNameKanji, typed.FirstNameKanji, typed.Gender = "山田", "花子", "female"
		cart := drive.Cart(apiclient.CartItem{SKU: fullWidth("sim-voice-10gb"), SIM: &apiclient.CartSIM{Type: "esim", EID: grouped, MNP: &typed}})
		cart.PromoCode = fullWidth("welcome10")

		id := c.Checkout(cart).SFOrderID

		assertOrderFields(t, s, id, drive.Fields{
			"EID__c": "****" + c.EID[28:], "Promo_Code__c": "WELCOME10", "MNP_Reservation_Number__c": "1234567890",
			"MNP_Expiry_Date__c": expiry.Format(time.DateOnly), "MNP_Phone_Number__c": number, "Porting_DateOfBirth__c": "1990-04-01",
			"Porting_LastName_Katakana__c": "ヤマダ", "Porting_FirstName_Katakana__c": "ハナコ", "Porting_Gender__c": "Female",
		})
	}
}

func TestAnOldCarrierAddressIsClearlyRefused(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	form := s.Prospect().SignupRequest()
	for _, form.Email = range []string{"taro..yamada@example.jp", "taro.@example.jp"} {
		assert.Contains(t, sendSignup(s, form).Refused(http.StatusUnprocessableEntity, "VALIDATION_FAILED").Fields["email"], "two dots in a row")
	}
}

func TestQuotesAndBackslashesInACustomerNumberStayText(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Prospect(func(a *drive.Account) { a.CustomerNumber += `'\"%_\` })
	form := c.SignupRequest()
	plain := strings.TrimRight(c.CustomerNumber, `'\"%_`)
	for _, form.SFNumber = range []string{plain + `'`, plain + `\`, plain + `\'`, plain + "%", "X'OR(Name!='')OR(Name='"} {
		sendSignup(s, form).Refused(http.StatusUnprocessableEntity, "CUSTOMER_NUMBER_NOT_FOUND")
	}
	assert.Equal(t, c.CustomerNumber, harness.Decode[apiclient.Profile](c.SignUp().Get("/me")).SFNumber)
}

func TestNotesThatLookLikeACompositeReferenceStayText(t *testing.T) {
	t.Parallel()
	c := harness.Shared(t).Customer()
	cart := drive.Cart(drive.VPN())
	cart.Notes = "Ring @{order_1.id} first."
	c.Checkout(cart)
	assert.Contains(t, harness.Only(t, c.SalesforceOrders()).Description, "Ring @ {order_1.id} first.")
}

func TestOversizedInputIsRefusedBeforeAnyVendorCall(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Customer()
	calls, long := len(c.Calls(sim.WHMCS, "")), strings.Repeat("あ", 1001)

	c.Post("/orders", `{"notes":"`+strings.Repeat("a", 64<<10)+`"}`).Refused(http.StatusRequestEntityTooLarge, "BODY_TOO_LARGE")
	assert.Equal(t, []string{"items"}, refusedFields(c.Post("/orders", drive.Cart(slices.Repeat([]apiclient.CartItem{drive.VPN()}, 21)...))))
	assert.Equal(t, []string{"items[0].notes", "notes", "promoCode"}, refusedFields(
		c.Post("/orders", apiclient.OrderRequest{Items: []apiclient.CartItem{{SKU: "VPN-USA", Notes: long}}, Notes: long, PromoCode: long})))
	assert.Equal(t, []string{"Idempotency-Key"}, refusedFields(placeUnder(c, strings.Repeat("k", 256), drive.Cart(drive.VPN()))))
	assert.Equal(t, []string{"buildingName", "city", "street"}, refusedFields(c.Do(http.MethodPatch, "/me/address",
		apiclient.AddressRequest{Street: long, City: long, BuildingName: long, State: "Tokyo", PostalCode: "1000001", Country: "JP"})))
	assert.Equal(t, []string{"company", "email", "firstName", "lastName", "password", "phone", "sfNumber"}, refusedFields(sendSignup(s,
		apiclient.SignupRequest{Email: long, Password: long, FirstName: long, LastName: long, SFNumber: long, Company: long, Phone: long})))
	assert.Len(t, c.Calls(sim.WHMCS, ""), calls)

	largest := c.Checkout(drive.Cart(slices.Repeat([]apiclient.CartItem{drive.VPN()}, 20)...))
	assert.Len(t, largest.Orders, 20)
}

func TestTheAPIDescribesItself(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	assert.Contains(t, harness.Decode[struct{ Paths map[string]any }](s.Do(http.MethodGet, "/openapi.json", nil)).Paths, "/orders/quote")
	page := s.Do(http.MethodGet, "/docs", nil).Expect(http.StatusOK)
	assert.Contains(t, page.Header.Get("Content-Type"), "text/html")
	assert.Contains(t, string(page.Body), "/api/orders/quote")
}
