package salesforce_test

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/internal/sandbox/orgtest"
	"github.com/kaitsu/kaitsu/internal/sandbox/salesforcesim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sample"
)

func TestAccountIsFoundByNumberAndByID(t *testing.T) {
	_, client := start(t)
	account, err := client.AccountByNumber(t.Context(), "c-1002")
	require.NoError(t, err)
	assert.Equal(t, "C-1002", account.CustomerNumber)
	assert.Equal(t, catalog.Eligibility{Dwelling: "Apartment", Tier: "100Mb", Region: "Osaka"}, account.Eligibility)
	assert.Equal(t, []string{"taro@example.com"}, account.Emails())

	contactID, matched := account.MatchEmail("Taro@Example.com")
	assert.True(t, matched)
	assert.Equal(t, account.Contacts[0].ID, contactID)
	for _, email := range []string{"", "hanako@example.com"} {
		_, matched = account.MatchEmail(email)
		assert.False(t, matched, email)
	}

	again, err := client.Account(t.Context(), account.ID[:15])
	require.NoError(t, err)
	assert.Equal(t, account, again)
}

func TestAccountIsNeverGuessed(t *testing.T) {
	org, client := start(t)
	org.Add("Account", values{"Name": "Twin", "Customer_Number__c": "C-1001"})
	org.Add("Account", values{"Name": "No number"})

	_, err := client.AccountByNumber(t.Context(), "C-1001")
	assert.ErrorIs(t, err, salesforce.ErrAmbiguous)
	for _, number := range []string{"", "C-9", "C-100%", `x' OR Name != '`, `\`, "C-1002\x00", "C-_002"} {
		_, err = client.AccountByNumber(t.Context(), number)
		assert.ErrorIs(t, err, salesforce.ErrNotFound, number)
	}
	for _, id := range []string{"001000000009999AAA", "nonsense"} {
		_, err = client.Account(t.Context(), id)
		assert.ErrorIs(t, err, salesforce.ErrNotFound, id)
	}
}

func TestSpacesAndWidthDoNotCountInACustomerNumber(t *testing.T) {
	org, client := start(t)
	org.Add("Account", values{"Name": "Lookalike", "Customer_Number__c": "K 20101"})
	for stored, spellings := range map[string][]string{
		"K 2001":  {"K 2001", "k2001", "Ｋ　２００１"},
		"Ｋ－２００２":  {"Ｋ－２００２", "K-2002", "k - 2002"},
		"Ｋー２００　３": {"Ｋー２００　３", "K-2003"},
		"Ｋ-2004":  {"Ｋ-2004"},
	} {
		id := org.Add("Account", values{"Name": "Sample", "Customer_Number__c": stored})
		for _, typed := range spellings {
			account, err := client.AccountByNumber(t.Context(), typed)
			require.NoError(t, err, typed)
			assert.Equal(t, id, account.ID, typed)
		}
	}

	org.Add("Account", values{"Name": "Twin", "Customer_Number__c": "K 20 01"})
	_, err := client.AccountByNumber(t.Context(), "K2001")
	assert.ErrorIs(t, err, salesforce.ErrAmbiguous)
}

func TestAnyCustomerNumberStaysText(t *testing.T) {
	org, client := start(t)
	alphabet, random := []rune(`'"\%_+&#?=() nu山𠮷`), rand.New(rand.NewPCG(3, 3))
	for i := range 50 {
		number := fmt.Sprint(i, "-")
		for range 8 {
			number += string(alphabet[random.IntN(len(alphabet))])
		}
		number += `\`
		id := org.Add("Account", values{"Name": "Sample", "Customer_Number__c": number})
		account, err := client.AccountByNumber(t.Context(), number)
		require.NoError(t, err, number)
		require.Equal(t, id, account.ID)
	}
}

func TestOnlyASingleOpenOpportunityIsLinked(t *testing.T) {
	org, unlinked := start(t)
	org.Config.LinkOpportunity = true
	client := org.Client()
	checkout := org.Checkout(client, "k", "VPN-USA")
	add := func(stage string) string {
		return org.Add("Opportunity", values{"AccountId": checkout.AccountID, "Name": "Sale", "StageName": stage, "CloseDate": "2026-05-01"})
	}
	linked := func(client *salesforce.Client) string {
		account, err := client.Account(t.Context(), checkout.AccountID)
		require.NoError(t, err)
		return account.OpportunityID
	}
	add("Closed Won")
	checkout.OpportunityID = add("Prospecting")
	assert.Equal(t, checkout.OpportunityID, linked(client))
	assert.Empty(t, linked(unlinked))

	_, err := client.CreateOrders(t.Context(), checkout)
	require.NoError(t, err)
	assert.Equal(t, values{"OpportunityId": checkout.OpportunityID}, row(t, org, "SELECT OpportunityId FROM Order"))

	add("Prospecting")
	assert.Empty(t, linked(client))
}

func TestEveryPageIsRead(t *testing.T) {
	t.Parallel()
	org := orgtest.Start(t, salesforcesim.Config{PageSize: 2})
	org.Config.APIVersion = "v61.0"
	client := org.Client()

	records, err := client.Products(t.Context())
	require.NoError(t, err)
	require.Len(t, records, len(sample.Products()))
	for _, want := range sample.Products() {
		got := records[slices.IndexFunc(records, func(r catalog.Record) bool { return r.SKU == want.SKU })]
		assert.Equal(t, fmt.Sprint(want.Price), got.PriceNumeral, want.SKU)
		assert.Equal(t, want.WHMCSID, got.WHMCSProductID, want.SKU)
		assert.Equal(t, !want.Hidden, got.Visible, want.SKU)
		assert.EqualValues(t, want.ValidUntil, got.ValidUntil, want.SKU)
	}
}

// The simulated org gives a subquery whole, where a real one may page it.
func TestEveryPageOfASubqueryIsRead(t *testing.T) {
	t.Parallel()
	contacts := func(email, next string) string {
		return fmt.Sprintf(`{"done":%t,"nextRecordsUrl":%q,"records":[{"Id":"003","Email":%q}]}`, next == "", next, email)
	}
	const query = "/services/data/v66.0/query"
	pages := map[string]string{
		query:            `{"done":true,"records":[{"Id":"001","Contacts":` + contacts("a@example.com", query+"/01g-1") + `}]}`,
		query + "/01g-1": contacts("b@example.com", query+"/01g-2"),
		query + "/01g-2": contacts("c@example.com", ""),
	}
	client := scripted(t, func(w http.ResponseWriter, r *http.Request) { fmt.Fprint(w, pages[r.URL.Path]) })
	account, err := client.AccountByNumber(t.Context(), "C-1")
	require.NoError(t, err)
	assert.Equal(t, []string{"a@example.com", "b@example.com", "c@example.com"}, account.Emails())
}

func TestProductsOutsideThePriceBookAreReadWithNoPrice(t *testing.T) {
	org, client := start(t)
	book := row(t, org, "SELECT Id FROM Pricebook2 WHERE Name = 'Portal'")["Id"]
	add := func(sku string, active bool, price int) {
		id := org.Add("Product2", values{"Name": sku, "StockKeepingUnit": sku, "WHMCS_Product_Id__c": 90_000_000})
		org.Add("PricebookEntry", values{"Pricebook2Id": book, "Product2Id": id, "UnitPrice": price, "IsActive": active})
	}
	add("RETIRED", false, 100)
	add("DEAR", true, 120_000_000)

	records, err := client.Products(t.Context())
	require.NoError(t, err)
	prices := map[string]string{}
	for _, r := range records {
		if r.WHMCSProductID == 90_000_000 {
			prices[r.SKU] = r.PriceNumeral
		}
	}
	assert.Equal(t, map[string]string{"RETIRED": "", "DEAR": "120000000"}, prices)
}
