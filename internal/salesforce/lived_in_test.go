package salesforce_test

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/internal/sandbox/orgtest"
	"github.com/kaitsu/kaitsu/internal/sandbox/salesforcesim"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

// shippedTo places an Order for a place, and gives the city, state and country that staff then see.
func shippedTo(t *testing.T, org *orgtest.Org, client *salesforce.Client, city, state, country string) []any {
	t.Helper()
	checkout := org.Checkout(client, state+country, "VPN-USA")
	checkout.Address = ordering.Address{Street: "1-1", City: city, State: state, Country: country}
	orders, err := client.CreateOrders(t.Context(), checkout)
	require.NoError(t, err, state)
	written := row(t, org, "SELECT ShippingCity, ShippingState, ShippingCountry FROM Order WHERE Id = '%s'", orders[0].ID)
	return []any{written["ShippingCity"], written["ShippingState"], written["ShippingCountry"]}
}

func TestAddressPicklistsNeedNoMapping(t *testing.T) {
	t.Parallel()
	org := orgtest.Start(t, salesforcesim.Config{AddressPicklists: true})
	client := org.Client()
	assertSound(t, client)

	for _, prefecture := range input.Prefectures() {
		assert.Equal(t, []any{"見本市", prefecture.English, "Japan"}, shippedTo(t, org, client, "見本市", prefecture.Kanji, "JP"))
	}
	assert.Equal(t, []any{"Sample", "California", "United States"}, shippedTo(t, org, client, "Sample", "ca", "US"))
	assert.Equal(t, []any{"Hebei Sample", nil, "United States"}, shippedTo(t, org, client, "Sample", "Hebei", "US"), "another country's state")
	assert.Equal(t, []any{"Sample", nil, "China"}, shippedTo(t, org, client, "Sample", "", "CN"))
	assert.Equal(t, []any{"FR Loire Sample", nil, nil}, shippedTo(t, org, client, "Sample", "Loire", "FR"))

	_, err := org.Create("Account", values{"Name": "As typed", "BillingCountry": "JP"})
	assert.ErrorContains(t, err, "FIELD_INTEGRITY_EXCEPTION", "the org must be strict for the above to prove anything")
}

func TestAPrefectureThatTheOrgDoesNotListStaysInTheAddress(t *testing.T) {
	t.Parallel()
	org := orgtest.Start(t, salesforcesim.Config{AddressPicklists: true, NoPrefectures: true})
	assert.Equal(t, []any{"東京都 千代田区", nil, "Japan"}, shippedTo(t, org, org.Client(), "千代田区", "東京都", "JP"))
}

func TestAMappingToTheCountryCodeFieldsStillWorks(t *testing.T) {
	t.Parallel()
	org := orgtest.Start(t, salesforcesim.Config{AddressPicklists: true})
	client := withMappingFile(t, org, "fields: {Order: {BillingCountry: BillingCountryCode, ShippingCountry: ShippingCountryCode, BillingState: off}}")
	assertSound(t, client)
	assert.Equal(t, []any{"千代田区", "Tokyo", "Japan"}, shippedTo(t, org, client, "千代田区", "東京都", "JP"))
}

func TestAnOrgWithSeveralCurrenciesSellsInYen(t *testing.T) {
	t.Parallel()
	org := orgtest.Start(t, salesforcesim.Config{MultiCurrency: true})
	client := org.Client()
	assertSound(t, client)

	order := org.PlaceOrder(client, "k")
	assert.Equal(t, values{"CurrencyIsoCode": "JPY", "TotalAmount": 5500.0}, row(t, org, "SELECT CurrencyIsoCode, TotalAmount FROM Order"))
	assertReadsBack(t, client, []ordering.Order{order})

	product := order.Lines[0].Product
	inDollars := org.Add("Order", values{"AccountId": order.AccountID, "Pricebook2Id": product.PriceBookID, "EffectiveDate": "2026-04-01", "Status": "Approved"})
	entry := row(t, org, "SELECT Id FROM PricebookEntry WHERE Product2Id = '%s' AND CurrencyIsoCode = 'USD'", product.ID)
	org.Add("OrderItem", values{"OrderId": inDollars, "PricebookEntryId": entry["Id"], "Quantity": 1, "UnitPrice": 25})
	typed, err := client.Order(t.Context(), inDollars)
	require.NoError(t, err)
	assert.Contains(t, typed.Lines[0].Fault, "currency is USD")
}

func TestALockInTheOrgsTriggerIsWorthRepeatingAtEveryWrite(t *testing.T) {
	t.Parallel()
	org := orgtest.Start(t, salesforcesim.Config{RowLocks: true})
	client := org.Client()
	checkout := org.Checkout(client, "k", "VPN-USA")
	var orders []ordering.Order

	for i, write := range []func() error{
		func() (err error) {
			orders, err = client.CreateOrders(t.Context(), checkout)
			return err
		},
		func() error {
			return client.UpdateActivation(t.Context(), orders[0].ID, salesforce.Activation{Status: ordering.ActivationActivated})
		},
		func() error {
			_, err := client.OpenCase(t.Context(), salesforce.Case{Key: "k"})
			return err
		},
		func() error {
			_, err := client.RequestCancellation(t.Context(), salesforce.Cancellation{Key: "k", AccountID: checkout.AccountID})
			return err
		},
	} {
		assert.Equal(t, upstream.Unavailable, upstream.KindOf(write()), i)
		require.NoError(t, write(), i)
	}
}

func TestOnlyALockMakesAFailedTriggerWorthRepeating(t *testing.T) {
	t.Parallel()
	for reasons, want := range map[string]upstream.Kind{
		`{"statusCode":"CANNOT_EXECUTE_FLOW_TRIGGER","message":"This error occurred: UNABLE_TO_LOCK_ROW: unable to obtain"}`:    upstream.Unavailable,
		`{"statusCode":"CANNOT_INSERT_UPDATE_ACTIVATE_ENTITY","message":"System.QueryException: Record Currently Unavailable"}`: upstream.Unavailable,
		`{"statusCode":"FIELD_CUSTOM_VALIDATION_EXCEPTION","message":"Could not update"},{"statusCode":"UNABLE_TO_LOCK_ROW"}`:   upstream.Unavailable,
		`{"statusCode":"CANNOT_INSERT_UPDATE_ACTIVATE_ENTITY","message":"System.NullPointerException"}`:                         upstream.Refused,
		`{"statusCode":"STRING_TOO_LONG","message":"data value too large: a customer's note that says UNABLE_TO_LOCK_ROW"}`:     upstream.Refused,
	} {
		client := scripted(t, func(w http.ResponseWriter, _ *http.Request) {
			fmt.Fprintf(w, `[{"success":false,"errors":[%s]}]`, reasons)
		})
		assert.Equal(t, want, upstream.KindOf(client.UpdateActivation(t.Context(), "801", salesforce.Activation{})), reasons)
	}
}

func TestDiagnoseFindsTheOrgsOwnRequiredField(t *testing.T) {
	t.Parallel()
	findings, err := orgtest.Start(t, salesforcesim.Config{Add: map[string][]salesforcesim.Field{
		"Order": {
			{Name: "Branch__c", Type: salesforcesim.TypeString, Length: 40, Required: true},
			{Name: "Channel__c", Type: salesforcesim.TypeString, Length: 40, Required: true, Default: "Web"},
		},
	}}).Client().Diagnose(t.Context())
	require.NoError(t, err)
	require.Len(t, findings, 1)
	assert.Equal(t, "Order.Branch__c", findings[0].Subject)
}

func TestWhatTheReleasedPermissionSetHidesIsOnlyAWarning(t *testing.T) {
	t.Parallel()
	client := orgtest.Start(t, salesforcesim.Config{ReleasedPackage: true, PrivateAccounts: true}).Client()

	access, err := client.DiagnoseAccess(t.Context())
	require.NoError(t, err)
	events, err := client.DiagnoseEvents(t.Context())
	require.NoError(t, err)

	assert.Empty(t, slices.Concat(access.Faults, events.Faults))
	assert.Contains(t, fmt.Sprint(access.Warnings), "doctor --try")
	assert.Regexp(t, "Flows.*View Setup.*event allowance", fmt.Sprint(events.Warnings))
}

func TestATopicsRemedyNamesWhySubscribingFailed(t *testing.T) {
	t.Parallel()
	for want, cfg := range map[string]salesforcesim.Config{
		"JWT":                 {JWTAccessTokens: true},
		"24 hours":            {EventsSpent: true},
		"Change Data Capture": {NoChangeEvents: true},
	} {
		err := orgtest.Start(t, cfg).Client().Subscribe(t.Context(), salesforce.Subscription{Topic: salesforce.TopicOrders, Up: func(bool) {}})
		assert.Contains(t, salesforce.TopicRemedy(salesforce.TopicOrders, err), want)
	}
}

func TestATrialThatNoPartFailedIsNotTakenForARollBack(t *testing.T) {
	t.Parallel()
	client := scripted(t, func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, `{"compositeResponse":[{"httpStatusCode":201,"referenceId":"order_1","body":{"id":"801","success":true}},
			{"httpStatusCode":204,"referenceId":"roll_back"}]}`)
	})
	err := client.TryCheckout(t.Context(), ordering.Checkout{Orders: []ordering.Order{{}}})
	assert.ErrorIs(t, err, salesforce.ErrTrialKept)
}

func withMappingFile(t *testing.T, org *orgtest.Org, content string) *salesforce.Client {
	t.Helper()
	org.Config.FieldMap = filepath.Join(t.TempDir(), "fields.yaml")
	require.NoError(t, os.WriteFile(org.Config.FieldMap, []byte(content), 0o600))
	return org.Client()
}
