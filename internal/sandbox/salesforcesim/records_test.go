package salesforcesim_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sandbox/salesforcesim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

func TestBadRecordsAreRefused(t *testing.T) {
	t.Parallel()
	o := start(t, salesforcesim.Config{})
	order := o.order("C-1001")
	id := o.create("Order", with(order, "Portal_Request_Key__c", "taken"))
	item := o.item(id)
	listPrice := o.id("PricebookEntry WHERE Pricebook2.IsStandard = true AND Product2.StockKeepingUnit = 'VPN-UK'")

	for _, tc := range []struct {
		object string
		fields values
		code   string
	}{
		{"Order", with(order, "BillToStreet", "1-1"), "INVALID_FIELD"},
		{"Order", with(order, "Order_Type__c", "Fibre"), "INVALID_OR_NULL_FOR_RESTRICTED_PICKLIST"},
		{"Order", with(order, "BillingCity", strings.Repeat("市", 41)), "STRING_TOO_LONG"},
		{"Order", with(order, "BillingCity", strings.Repeat("𠮷", 21)), "STRING_TOO_LONG"},
		{"Order", with(order, "EffectiveDate", " "), "REQUIRED_FIELD_MISSING"},
		{"Order", with(order, "EffectiveDate", "2026/04/01"), "JSON_PARSER_ERROR"},
		{"Order", with(order, "TotalAmount", 1), "INVALID_FIELD_FOR_INSERT_UPDATE"},
		{"Order", with(order, "Portal_Request_Key__c", "TAKEN"), "DUPLICATE_VALUE"},
		{"Order", with(order, "AccountId", id), "MALFORMED_ID"},
		{"Order", with(order, "AccountId", "0015f00002JUZPDAA5"), "INVALID_CROSS_REFERENCE_KEY"},
		{"Order", with(order, "AccountId", "0015f00002JUZPDAAP"), "MALFORMED_ID"},
		{"Order", with(order, "Status", "Activated"), "FAILED_ACTIVATION"},
		{"OrderItem", with(item, "PricebookEntryId", listPrice), "FIELD_INTEGRITY_EXCEPTION"},
		{"OrderItem", with(item, "UnitPrice", nil), "FIELD_INTEGRITY_EXCEPTION"},
		{"OrderItem", with(item, "Billing_Cycle__c", "onetime"), "INVALID_OR_NULL_FOR_RESTRICTED_PICKLIST"},
		{"Case", values{"SuppliedEmail": "nobody"}, "INVALID_EMAIL_ADDRESS"},
		{"Invoice__c", values{}, "NOT_FOUND"},
	} {
		assert.Equal(t, tc.code, errorCode(t, o.call(http.MethodPost, api+"/sobjects/"+tc.object, tc.fields)), tc.fields)
	}
	assert.Len(t, o.column("Id", "Order"), 1)
	assert.Empty(t, o.column("Id", "OrderItem"))
}

func TestAnOrdersLife(t *testing.T) {
	t.Parallel()
	o := start(t, salesforcesim.Config{})
	id := o.create("Order", o.order("C-1001"))
	path := api + "/sobjects/Order/" + id[:15]
	assert.ErrorContains(t, o.Update(values{"Status": "Activated"}, id), "FAILED_ACTIVATION")

	line, spare := o.create("OrderItem", o.item(id)), o.create("OrderItem", o.item(id))
	assert.ErrorContains(t, o.Update(values{"OrderId": id}, line), "INVALID_FIELD_FOR_INSERT_UPDATE")
	o.update(values{"Quantity": 3}, line)
	require.Equal(t, http.StatusNoContent, o.call(http.MethodDelete, api+"/sobjects/OrderItem/"+spare, nil).status)
	assert.Equal(t, []any{7500.0}, o.column("TotalAmount", "Order"))

	assert.ErrorContains(t, o.Update(values{"Status": "Activated", "Description": "and more"}, id), "FAILED_ACTIVATION")
	require.Equal(t, http.StatusNoContent, o.call(http.MethodPatch, path, values{"Status": "Activated"}).status)
	assert.Equal(t, "ENTITY_IS_LOCKED", errorCode(t, o.call(http.MethodPost, api+"/sobjects/OrderItem", o.item(id))))
	assert.Equal(t, "DELETE_FAILED", errorCode(t, o.call(http.MethodDelete, path, nil)))

	o.update(values{"Status": "Cancelled"}, id)
	require.Equal(t, http.StatusNoContent, o.call(http.MethodDelete, path, nil).status)
	assert.Equal(t, "ENTITY_IS_DELETED", errorCode(t, o.call(http.MethodGet, path, nil)))
	assert.Empty(t, o.column("Id", "OrderItem"))
}

func TestUpsertCreatesThenUpdatesAndNeverGuesses(t *testing.T) {
	t.Parallel()
	o := start(t, salesforcesim.Config{})
	path := api + "/sobjects/Account/Customer_Number__c/C%2F9"
	assert.Equal(t, http.StatusNotFound, o.call(http.MethodPatch, path+"?updateOnly=true", values{"Name": "First"}).status)
	assert.Equal(t, http.StatusCreated, o.call(http.MethodPatch, path, values{"Name": "First"}).status)
	assert.Contains(t, o.call(http.MethodPatch, path, values{"Name": "Second"}).body, `"created":false`)
	assert.Equal(t, []any{"Second"}, o.column("Name", "Account WHERE Customer_Number__c = 'C/9'"))

	o.create("Account", values{"Name": "Twin", "Customer_Number__c": "C/9"})
	assert.Equal(t, http.StatusMultipleChoices, o.call(http.MethodPatch, path, values{"Name": "Third"}).status)
}

func TestAnOrgThatDiffers(t *testing.T) {
	t.Parallel()
	o := start(t, salesforcesim.Config{
		Rename:       map[string]string{"Product2.Portal_Catalog__c": "Portal_Visible__c"},
		RenameValues: map[string]map[string]string{"Order.Status": {"Approved": "承認済"}},
		Omit:         []string{"Product2.Portal_Tags__c"},
		Add:          map[string][]salesforcesim.Field{"Account": {{Name: "PersonEmail", Type: salesforcesim.TypeEmail, Length: 80}}},
	})
	assert.Len(t, o.column("Id", "Product2 WHERE Portal_Visible__c = false"), 1)
	assert.Len(t, o.column("PersonEmail", "Account"), 3)
	for _, gone := range []string{"Portal_Catalog__c", "Portal_Tags__c"} {
		assert.Equal(t, "INVALID_FIELD", errorCode(t, o.soql("SELECT "+gone+" FROM Product2")))
		assert.NotContains(t, o.call(http.MethodGet, api+"/sobjects/Product2/describe", nil).body, gone)
	}

	id := o.create("Order", o.order("C-1001"))
	assert.ErrorContains(t, o.Update(values{"Status": "Approved"}, id), "RESTRICTED_PICKLIST")
	o.update(values{"Status": "承認済"}, id)
	assert.Equal(t, id, o.connect().subscribe(salesforcesim.TopicProvision, nil).next().fields["OrderId__c"])

	_, err := salesforcesim.Open(t.TempDir(), o.board, salesforcesim.Config{Omit: []string{"Order.Misspelt__c"}})
	assert.ErrorContains(t, err, "Order.Misspelt__c")
}

func TestRecordsSessionsAndEventsSurviveARestart(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	before := open(t, dir, salesforcesim.Config{})
	before.logIn()
	order := with(before.order("C-1001"), "Portal_Request_Key__c", "once")
	require.NoError(t, before.ChangeSchema(salesforcesim.TopicOrder))
	id := before.create("Order", order)
	require.NoError(t, before.Close())

	after := open(t, dir, salesforcesim.Config{})
	after.token = before.token
	assert.Len(t, after.column("Id", "Account"), 3)
	assert.Equal(t, "DUPLICATE_VALUE", errorCode(t, after.call(http.MethodPost, api+"/sobjects/Order", order)))
	assert.NotEqual(t, id, after.create("Order", after.order("C-1001")))
	assert.Equal(t, []any{id}, after.connect().subscribe(salesforcesim.TopicOrder, nil).next().header()["recordIds"])
}

func TestFaultsCanAimAtOneCustomer(t *testing.T) {
	t.Parallel()
	o := start(t, salesforcesim.Config{})
	order := o.order("C-1002")
	o.fault(sim.Fault{System: sim.Salesforce, Op: "write", Mode: sim.Refuse, Match: "create:Order C-1001"})
	assert.Equal(t, "FIELD_CUSTOM_VALIDATION_EXCEPTION", errorCode(t, o.call(http.MethodPost, api+"/sobjects/Order", o.order("C-1001"))))
	id := decode[struct{ ID string }](t, o.call(http.MethodPost, api+"/sobjects/Order", order)).ID

	o.soql("SELECT Id FROM Order")
	o.call(http.MethodPatch, api+"/composite/sobjects", values{"records": []values{
		{"attributes": values{"type": "OrderItem"}, "id": o.create("OrderItem", o.item(id))},
		{"attributes": values{"type": "Order"}, "id": id, "Activation_Status__c": "Activated"},
	}})
	var calls []string
	for _, call := range o.board.Calls("C-1002") {
		calls = append(calls, call.Op+" "+call.Subject)
	}
	about := "Order C-1002 " + order["AccountId"].(string)
	assert.Equal(t, []string{"write create:" + about, "query query:" + about + " " + id, "write update:" + about + " " + id + " Activated"}, calls)
}
