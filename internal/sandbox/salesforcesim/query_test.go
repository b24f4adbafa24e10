package salesforcesim_test

import (
	"net/http"
	"net/url"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sandbox/salesforcesim"
)

func TestQueriesFind(t *testing.T) {
	t.Parallel()
	o := start(t, salesforcesim.Config{})
	o.create("Order", o.order("C-1002"))
	fourth := o.create("Account", values{"Name": `O'Mihon 100% \ 見本`, "Customer_Number__c": "C-1004"})
	require.NoError(t, o.Backdate(fourth, time.Date(2020, 4, 1, 0, 0, 0, 0, time.UTC)))

	for clause, want := range map[string][]any{
		"WHERE customer_number__c = 'c-1001'":                                  {"C-1001"},
		"WHERE Id = '" + fourth[:15] + "'":                                     {"C-1004"},
		`WHERE Name = 'O\'Mihon 100% \\ \u898B本'`:                              {"C-1004"},
		`WHERE Name LIKE '%0\%%' OR Name LIKE 't_ro%'`:                         {"C-1002", "C-1004"},
		"WHERE Dwelling_Type__c != 'Home'":                                     {"C-1002", "C-1003", "C-1004"},
		"WHERE Dwelling_Type__c = null AND (NOT Name LIKE 'A%')":               {"C-1004"},
		"WHERE Customer_Number__c IN ('C-1003', 'C-1001', 'C-1001', 'none')":   {"C-1001", "C-1003"},
		"WHERE Id IN (SELECT AccountId FROM Order)":                            {"C-1002"},
		"WHERE Id NOT IN (SELECT AccountId FROM Contact)":                      {"C-1004"},
		"WHERE CreatedDate <= 2020-04-01T09:00:00+09:00":                       {"C-1004"},
		"WHERE CreatedDate < 2020-04-01T09:00:00+09:00":                        {},
		"WHERE CreatedDate = LAST_N_DAYS:2":                                    {"C-1001", "C-1002", "C-1003"},
		"WHERE CreatedDate < YESTERDAY":                                        {"C-1004"},
		"ORDER BY Dwelling_Type__c NULLS LAST, Name DESC LIMIT 2 OFFSET 1":     {"C-1001", "C-1004"},
		"WHERE (Name LIKE 'H%' OR Name LIKE 'A%') AND Internet_Tier__c = '1G'": {"C-1001"},
	} {
		assert.Equal(t, want, o.column("Customer_Number__c", "Account "+clause), clause)
	}
}

func TestOnlyQueryAllReadsTheRecycleBin(t *testing.T) {
	t.Parallel()
	o := start(t, salesforcesim.Config{})
	id := o.create("Order", o.order("C-1001"))
	line := o.item(id)
	delete(line, "attributes")
	lineID := o.create("OrderItem", line)
	require.Equal(t, http.StatusNoContent, o.call(http.MethodDelete, api+"/sobjects/Order/"+id, nil).status)
	statement := "SELECT Id, (SELECT Id FROM OrderItems) FROM Order WHERE IsDeleted = true AND Id = '" + id + "'"

	assert.NotContains(t, o.soql(statement).body, id)
	assert.Contains(t, o.call(http.MethodGet, api+"/queryAll?q="+url.QueryEscape(statement), nil).body, lineID)
}

func TestQueriesAreRefused(t *testing.T) {
	t.Parallel()
	o := start(t, salesforcesim.Config{})
	for statement, code := range map[string]string{
		"SELECT * FROM Account":      "MALFORMED_QUERY",
		"SELECT Id, id FROM Account": "MALFORMED_QUERY",
		"SELECT Id FROM Account WHERE Name = 'a' AND Name = 'b' OR Name = 'c'":   "MALFORMED_QUERY",
		"SELECT Id FROM Account WHERE Id IN ()":                                  "MALFORMED_QUERY",
		`SELECT Id FROM Account WHERE Name = '100\%'`:                            "MALFORMED_QUERY",
		"SELECT Id FROM Account WHERE Name = 'O'Mihon'":                          "MALFORMED_QUERY",
		"SELECT Id FROM Account WHERE Name = 'a' OR Id IN (SELECT Id FROM Case)": "MALFORMED_QUERY",
		"SELECT Email FROM Account":                                              "INVALID_FIELD",
		"SELECT BillToStreet FROM Order":                                         "INVALID_FIELD",
		"SELECT Product.Name FROM OrderItem":                                     "INVALID_FIELD",
		"SELECT Id FROM Order WHERE Description = 'long text'":                   "INVALID_FIELD",
		"SELECT Id FROM Order WHERE CreatedDate > '2026-04-01T00:00:00Z'":        "INVALID_FIELD",
		"SELECT Id FROM Order WHERE CreatedDate > 2026-04-01":                    "INVALID_FIELD",
		"SELECT Id FROM Product2 WHERE WHMCS_Product_Id__c = '101'":              "INVALID_FIELD",
		"SELECT Id FROM Order WHERE Id = '801'":                                  "INVALID_QUERY_FILTER_OPERATOR",
		"SELECT Id FROM Product":                                                 "INVALID_TYPE",
		"SELECT (SELECT Id FROM OrderItem) FROM Order":                           "INVALID_TYPE",
		"SELECT OrderId__c FROM OrderProvisionRequested__e":                      "INVALID_TYPE_FOR_OPERATION",
	} {
		assert.Equal(t, code, errorCode(t, o.soql(statement)), statement)
	}
}

func TestRecordsNestAndKeepSalesforcesFormats(t *testing.T) {
	t.Parallel()
	o := start(t, salesforcesim.Config{})
	id := o.create("Order", with(o.order("C-1001"), "Activation_Scheduled_At__c", "2026-04-01T09:00:00+09:00"))
	o.create("OrderItem", with(o.item(id), "UnitPrice", 45_000_000))

	body := o.soql("SELECT totalamount, Activation_Scheduled_At__c, Account.Name, Opportunity.Name, " +
		"(SELECT Quantity, Product2.StockKeepingUnit FROM OrderItems WHERE Quantity > 1) FROM Order").body
	for _, want := range []string{
		`"TotalAmount":9.0E7`, `"Quantity":2.0`, `"2026-04-01T00:00:00.000+0000"`, `"Opportunity":null`,
		`"Account":{"Name":"Hanako Mihon"`, `"OrderItems":{"totalSize":1,"done":true`, `"StockKeepingUnit":"VPN-UK"`,
	} {
		assert.Contains(t, body, want)
	}
	assert.Contains(t, o.soql("SELECT (SELECT Id FROM OrderItems WHERE Quantity > 2) FROM Order").body, `"OrderItems":null`)
	assert.JSONEq(t, `{"totalSize":3,"done":true,"records":[]}`, o.soql("SELECT COUNT() FROM Account").body)
}

func TestPagesShowTheResultAsItWas(t *testing.T) {
	t.Parallel()
	type page struct {
		TotalSize      int
		Done           bool
		NextRecordsURL string
		Records        []struct{ Name string }
	}
	o := start(t, salesforcesim.Config{PageSize: 2})
	first := decode[page](t, o.soql("SELECT Name FROM Account"))
	assert.Equal(t, 3, first.TotalSize)
	assert.Len(t, first.Records, 2)
	require.False(t, first.Done)

	o.create("Account", values{"Name": "Too Late"})
	last := decode[page](t, o.call(http.MethodGet, first.NextRecordsURL, nil))
	assert.Equal(t, page{TotalSize: 3, Done: true, Records: []struct{ Name string }{{"Alex Sample"}}}, last)
	assert.Equal(t, "INVALID_QUERY_LOCATOR", errorCode(t, o.call(http.MethodGet, first.NextRecordsURL+"0", nil)))
}
