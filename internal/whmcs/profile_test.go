package whmcs_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

func TestSignupIsReadBack(t *testing.T) {
	t.Parallel()
	underEachReading(t, func(t *testing.T, w installation) {
		client := whmcs.NewClient{
			FirstName: "花子", LastName: "O'Neil", Email: "o'neil+1@example.com", Company: `A&B "商事" <株>`,
			Phone: "09012345678", Language: "ja", CustomerNumber: "顧客-1001", Notes: "signup-1",
		}
		id, err := w.AddClient(t.Context(), client)
		require.NoError(t, err)

		profile, err := w.ProfileByEmail(t.Context(), client.Email)
		require.NoError(t, err)
		assert.Equal(t, id, profile.ID)
		stored := whmcs.NewClient{
			FirstName: profile.FirstName, LastName: profile.LastName, Email: profile.Email, Company: profile.Company,
			Phone: profile.Phone, Language: profile.Language, CustomerNumber: profile.CustomerNumber, Notes: profile.Notes,
		}
		assert.Equal(t, client, stored)

		_, err = w.AddClient(t.Context(), client)
		requireRefused(t, err, whmcs.ErrEmailTaken)
		_, err = w.ProfileByEmail(t.Context(), "nobody@example.com")
		requireRefused(t, err, whmcs.ErrNotFound)
		_, err = w.Profile(t.Context(), id+1000)
		requireRefused(t, err, whmcs.ErrNotFound)
	})
}

func TestAddressSurvivesBeingSavedTwice(t *testing.T) {
	t.Parallel()
	underEachReading(t, func(t *testing.T, w installation) {
		id := w.signUp(t, "hanako@example.com")
		want := ordering.Address{
			Street: "千代田1-1 <A&B>", AddressLine2: "c/o O'Neil #2", BuildingName: `さくら"タワー" [東]`, RoomNumber: "301",
			City: "千代田区", State: "Tokyo", PostalCode: "100-0001", Country: "JP",
		}
		address := want
		for _, phone := range []struct{ sent, read string }{
			{"0312345678", "0312345678"}, {"", "0312345678"}, {"+442079460958", "+442079460958"},
		} {
			require.NoError(t, w.UpdateAddress(t.Context(), id, address, phone.sent))
			profile, err := w.Profile(t.Context(), id)
			require.NoError(t, err)
			assert.Equal(t, want, profile.Address)
			assert.Equal(t, phone.read, profile.Phone)
			address = profile.Address
		}

		want.AddressLine2, want.BuildingName, want.RoomNumber = "", "", ""
		require.NoError(t, w.UpdateAddress(t.Context(), id, want, ""))
		profile, err := w.Profile(t.Context(), id)
		require.NoError(t, err)
		assert.Equal(t, want, profile.Address, "the second line can be cleared")
	})
}

func TestPhoneForms(t *testing.T) {
	t.Parallel()
	for members, want := range map[string]string{
		`"phonenumber":"09012345678","phonecc":81,"phonenumberformatted":"+81.9012345678"`: "09012345678",
		`"phonenumber":"9012345678","phonecc":"81"`:                                        "09012345678",
		`"phonenumber":"+81.090-1234-5678"`:                                                "09012345678",
		`"phonenumber":"060-1234-5678"`:                                                    "06012345678",
		`"phonenumber":"01234567890","phonecc":"44"`:                                       "+441234567890",
		`"phonenumber":"","phonecc":81,"phonenumberformatted":"+81."`:                      "",
		`"phonenumber":"","phonecc":81`:                                                    "",
		`"phonenumber":"ask staff"`:                                                        "ask staff",
	} {
		profile, err := succeeding(t, `"client":{"id":1,`+members+`}`).Profile(t.Context(), 1)
		require.NoError(t, err, members)
		assert.Equal(t, want, profile.Phone, members)
	}
}

func TestTextIsUnescapedOnce(t *testing.T) {
	t.Parallel()
	profile, err := succeeding(t, `"client":{"id":"1","notes":"&amp;lt; &lt;&#039;&quot;&gt; ?a&copy=1"}`).Profile(t.Context(), 1)
	require.NoError(t, err)
	assert.Equal(t, `&lt; <'"> ?a&copy=1`, profile.Notes)
}

func TestPayMethodsAndGateways(t *testing.T) {
	t.Parallel()
	underEachReading(t, func(t *testing.T, w installation) {
		id := w.signUp(t, "hanako@example.com")
		for state, want := range map[whmcssim.CardState]bool{whmcssim.CardNone: false, whmcssim.CardValid: true} {
			require.NoError(t, w.sim.SetCard(id, state))
			has, err := w.HasPayMethod(t.Context(), id)
			require.NoError(t, err)
			assert.Equal(t, want, has)
		}
		gateways, err := w.Gateways(t.Context())
		require.NoError(t, err)
		assert.Contains(t, gateways, whmcssim.Gateway)
	})
}

func TestSSOLink(t *testing.T) {
	t.Parallel()
	w := install(t, whmcssim.Config{})
	link, err := w.SSOLink(t.Context(), w.signUp(t, "hanako@example.com"), "index.php?rp=/account/paymentmethods")
	require.NoError(t, err)
	assert.Contains(t, link, w.url+"/oauth/singlesignon.php?access_token=")

	_, err = w.SSOLink(t.Context(), 9999, "index.php")
	requireRefused(t, err, whmcs.ErrNotFound)
	_, err = succeeding(t, `"redirect_url":"javascript:alert(1)"`).SSOLink(t.Context(), 1, "index.php")
	assert.Error(t, err, "customers are sent to web addresses only")
}
