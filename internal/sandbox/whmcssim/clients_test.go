package whmcssim_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

func TestAddClientValidates(t *testing.T) {
	t.Parallel()
	w := install(t, whmcssim.Config{})
	w.addClient("taken@example.com")
	complete := []string{
		"firstname=A", "lastname=B", "email=a@example.com", "address1=1", "city=C", "state=S", "postcode=100-0001",
		"country=JP", "phonenumber=09012345678", "password2=x", "customfields=" + encoded(`a:1:{i:198;s:3:"C-1";}`),
	}
	for param, want := range map[string]string{
		"address1=":                     "You did not enter your  address line 1",
		"country=Japan":                 "Valid country required",
		"phonenumber=０９０":               "Invalid telephone phone number",
		"customfields=":                 "You did not provide required custom field value for Customer Number",
		"email=taro..yamada@example.jp": "The email address you entered was not valid",
		"email=TAKEN@example.com":       "A user already exists with that email address",
		"password2=":                    "You did not enter a password",
		"owner_user_id=7":               "Invalid Owner User ID",
	} {
		assert.Equal(t, want, w.refusal("AddClient", slices.Concat(complete, []string{param})...))
	}
	w.call("AddClient", complete...)
	w.call("AddClient", "email=b@example.com", "password2=x", "skipvalidation=false") // The text "false" is true in PHP.
}

func TestALoginOutlivesItsClient(t *testing.T) {
	t.Parallel()
	w := install(t, whmcssim.Config{})
	w.call("DeleteClient", "clientid="+w.addClient("a@example.com"))
	assert.Equal(t, "Client Not Found", w.refusal("GetClientsDetails", "email=a@example.com"))
	assert.Equal(t, "A user already exists with that email address", w.refusal("AddUser", "firstname=A", "lastname=B", "email=a@example.com", "password2=x"))

	client := w.addClient("a@example.com", "owner_user_id="+w.call("GetUsers", "search=a@").text("users.0.id"))
	w.call("UpdateClient", "clientid="+client, "email=new@example.com")
	login := w.call("GetUsers").at("users.0")
	assert.Equal(t, "a@example.com", login.text("email"))
	w.call("UpdateUser", "user_id="+login.text("id"), "email=new@example.com")

	w.call("DeleteClient", "clientid="+client, "deleteusers=1")
	w.addClient("new@example.com")
}

func TestSearchMatchesPrefixes(t *testing.T) {
	t.Parallel()
	w := install(t, whmcssim.Config{})
	w.addClient("a@example.com")
	w.addClient("a@example.com.au")
	w.addClient("ba@example.com")
	assert.Equal(t, "2", w.call("GetClients", "search=a@example.com").text("totalresults"))
	assert.Equal(t, "2", w.call("GetUsers", "search=a@example.com").text("totalresults"))
}

func TestProfilesComeBackEscapedAndReformatted(t *testing.T) {
	t.Parallel()
	w := install(t, whmcssim.Config{})
	client := w.addClient("a@example.com", "companyname=A&B <商事>", "lastname=O'Neil", "phonenumber=090-1234-5678")
	profile := w.call("GetClientsDetails", "clientid="+client).at("client")
	assert.Equal(t, "A&amp;B &lt;商事&gt;", profile.text("companyname"))
	assert.Equal(t, "O&#039;Neil", profile.text("lastname"))
	assert.Equal(t, "09012345678", profile.text("phonenumber"))
	assert.Equal(t, "+81.9012345678", profile.text("phonenumberformatted"))

	w.call("UpdateClient", "clientid="+client, "lastname="+profile.text("lastname"), "phonenumber=+819012345678")
	profile = w.call("GetClientsDetails", "clientid="+client).at("client")
	assert.Equal(t, "O&amp;#039;Neil", profile.text("lastname"), "text that is saved undecoded is escaped twice")
	assert.Equal(t, "9012345678", profile.text("phonenumber"))
}

func TestMalformedCustomFieldsAreDroppedSilently(t *testing.T) {
	t.Parallel()
	w := install(t, whmcssim.Config{})
	client := w.addClient("a@example.com")
	for sent, want := range map[string]string{
		encoded(`a:1:{i:198;s:6:"山田";}`):             "山田",
		encoded(`a:2:{i:5;i:7;s:3:"198";s:2:"";";}`): "&quot;;",
		encoded(`a:1:{i:198;s:2:"山田";}`):             "before",
		encoded(`a:2:{i:198;s:1:"x";}`):              "before",
		encoded(`a:1:{i:198;s:99:"x";}`):             "before",
		encoded(`{"198":"x"}`):                       "before",
		`a:1:{i:198;s:1:"x";}`:                       "before",
	} {
		w.call("UpdateClient", "clientid="+client, "customfields="+encoded(`a:1:{i:198;s:6:"before";}`))
		w.call("UpdateClient", "clientid="+client, "customfields="+sent)
		assert.Equal(t, want, w.call("GetClientsDetails", "clientid="+client).text("client.customfields.0.value"), sent)
	}
}
