package deploy_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/kaitsu/kaitsu/internal/sandbox/salesforcesim"
)

// flow is the part of a record-triggered Flow that says when it runs and what it publishes.
type flow struct {
	Object    string `xml:"start>object"`
	On        string `xml:"start>recordTriggerType"`
	Condition string `xml:"start>filterFormula"`
	Event     string `xml:"recordCreates>object"`
	Field     string `xml:"recordCreates>inputAssignments>field"`
	Value     string `xml:"recordCreates>inputAssignments>value>elementReference"`
}

func shippedFlows(t *testing.T) map[string]flow {
	t.Helper()
	flows := map[string]flow{}
	for _, path := range glob(t, "flows/*") {
		flows[strings.TrimSuffix(filepath.Base(path), ".flow-meta.xml")] = readXML[flow](t, path)
	}
	return flows
}

func TestTheFlowsAnnounceEveryChangeButKaitsusOwn(t *testing.T) {
	t.Parallel()
	const byAnother = "NOT({!$Permission.Is_Kaitsu})"
	flows := shippedFlows(t)
	approves := flows["Order_Request_Provisioning"].Condition

	assert.Equal(t, map[string]flow{
		"Order_Request_Provisioning":      {"Order", "CreateAndUpdate", approves, "OrderProvisionRequested__e", "OrderId__c", "$Record.Id"},
		"Order_Announce_Edit":             {"Order", "CreateAndUpdate", "AND(" + byAnother + ", NOT(" + approves + "))", "StaffChange__e", "OrderId__c", "$Record.Id"},
		"Order_Announce_Deletion":         {"Order", "Delete", "", "StaffChange__e", "OrderId__c", "$Record.Id"},
		"Order_Product_Announce_Edit":     {"OrderItem", "CreateAndUpdate", byAnother, "StaffChange__e", "OrderId__c", "$Record.OrderId"},
		"Order_Product_Announce_Deletion": {"OrderItem", "Delete", "", "StaffChange__e", "OrderId__c", "$Record.OrderId"},
		"Product_Announce_Edit":           {"Product2", "CreateAndUpdate", byAnother, "StaffChange__e", "ProductId__c", "$Record.Id"},
		"Product_Announce_Deletion":       {"Product2", "Delete", "", "StaffChange__e", "ProductId__c", "$Record.Id"},
	}, flows)
	for _, name := range salesforcesim.Flows() {
		assert.Contains(t, flows, name)
	}

	assert.Equal(t, []string{"Is_Kaitsu"}, shippedPermissions(t, "Kaitsu_Integration").Custom)
	assert.Empty(t, shippedPermissions(t, "Kaitsu_Staff").Custom, "staff's edits would go unannounced")
}

func TestTheIntegrationUserMayEditActivatedOrdersAndReadSetup(t *testing.T) {
	t.Parallel()
	// Salesforce refuses each of the two without the one before it.
	assert.Subset(t, shippedPermissions(t, "Kaitsu_Integration").User, []string{"ActivateOrder", "EditActivatedOrders", "ViewRoles", "ViewSetup"})
}
