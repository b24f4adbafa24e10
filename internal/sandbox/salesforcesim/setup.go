package salesforcesim

import (
	"net/http"
	"slices"
	"strings"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// The org's answers about its own set-up: limits, Flows and sharing.

// dailyDeliveries is an Enterprise org's allowance of events.
const dailyDeliveries = 25_000

// mayViewSetup reports whether the integration user has View Setup and Configuration, which the
// first release's permission set does not grant.
func (c Config) mayViewSetup() bool { return !c.ReleasedPackage }

func (t *txn) serveLimits() (response, error) {
	if !t.org.cfg.mayViewSetup() {
		return response{}, refusal(http.StatusForbidden, "API_DISABLED_FOR_ORG", "limits resource is not enabled")
	}
	deliveriesLeft := dailyDeliveries
	if t.org.cfg.EventsSpent || slices.ContainsFunc(t.org.board.Faults(), spendsEvents) {
		deliveriesLeft = 0
	}
	calls := t.org.cfg.DailyCalls
	return success(document{
		"DailyApiRequests":             document{"Max": calls, "Remaining": calls - t.org.usage.calls},
		"DailyDeliveredPlatformEvents": document{"Max": dailyDeliveries, "Remaining": deliveriesLeft},
	}), nil
}

// spendsEvents reports whether a fault makes Pub/Sub tell every subscriber that the allowance is spent.
func spendsEvents(fault sim.Fault) bool {
	return fault.System == sim.PubSub && fault.Mode == sim.RateLimit && fault.Match == ""
}

// queryable finds a stored object, or builds one of those that Salesforce computes for each query.
func (o *Org) queryable(name string) *table {
	switch strings.ToLower(name) {
	case "flowdefinitionview":
		return o.flowDefinitions()
	case "entitydefinition":
		return o.entityDefinitions()
	case "userrecordaccess":
		return o.accountAccess()
	}
	return o.table(name)
}

func computed(name string, fields []Field, rows []row) *table {
	var columns []*column
	for _, field := range fields {
		columns = append(columns, newColumn(field, "", nil))
	}
	t := newTable(Object{Name: name}, columns)
	for i, r := range rows {
		r["Id"] = makeID("000", int64(i))
		t.put(r.id(), r)
	}
	return t
}

func (o *Org) flowDefinitions() *table {
	if !o.cfg.mayViewSetup() {
		return nil
	}
	var rows []row
	for _, name := range Flows() {
		rows = append(rows, row{"ApiName": name, "IsActive": !o.cfg.NoFlow})
	}
	return computed("FlowDefinitionView", []Field{text("ApiName", 255), checkbox("IsActive")}, rows)
}

func (o *Org) entityDefinitions() *table {
	if !o.cfg.mayViewSetup() {
		return nil
	}
	accounts := "ReadWrite"
	if o.cfg.PrivateAccounts {
		accounts = "Private"
	}
	return computed("EntityDefinition", []Field{text("QualifiedApiName", 255), text("InternalSharingModel", 40)}, []row{
		{"QualifiedApiName": "Account", "InternalSharingModel": accounts},
		{"QualifiedApiName": "Order", "InternalSharingModel": "ControlledByParent"},
	})
}

func (o *Org) accountAccess() *table {
	var rows []row
	for id := range o.table("Account").rows {
		rows = append(rows, row{"UserId": userID, "RecordId": id, "HasEditAccess": !o.cfg.PrivateAccounts})
	}
	return computed("UserRecordAccess", []Field{text("UserId", 18), text("RecordId", 18), checkbox("HasEditAccess")}, rows)
}
