package deploy_test

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/internal/sandbox/salesforcesim"
)

func TestPackageShipsWhatTheClientUses(t *testing.T) {
	t.Parallel()
	shipped := shippedFields(t)
	for _, used := range salesforce.Fields() {
		path := used.Object + "." + used.Name
		if !isCustom(used.Name) {
			continue
		}
		field, found := shipped[path]
		if !assert.True(t, found, "the package lacks %s", path) {
			continue
		}
		assert.Subset(t, names(field.Values), used.Values, "values of %s", path)
		assert.GreaterOrEqual(t, field.Length, used.Length, "length of %s", path)
		assert.Equal(t, used.Unique, field.Unique, "uniqueness of %s", path)
	}
}

// Salesforce creates an Order only in the Draft category, and locks its lines in the other.
func TestTheClientsStatusesAreDrafts(t *testing.T) {
	t.Parallel()
	var used, drafts []string
	for _, field := range salesforce.Fields() {
		if field.Object == "Order" && field.Name == "Status" {
			used = field.Values
		}
	}
	for _, status := range shippedStatuses(t) {
		if status.Category == "Draft" {
			drafts = append(drafts, status.Name)
		}
	}
	require.NotEmpty(t, used)
	assert.Subset(t, drafts, used)
}

func TestTheSimulatedOrgIsThePackageInstalled(t *testing.T) {
	t.Parallel()
	shipped := shippedFields(t)
	for _, object := range salesforcesim.Schema() {
		for _, simulated := range object.Fields {
			path := object.Name + "." + simulated.Name
			if path == "Order.Status" {
				assert.ElementsMatch(t, names(shippedStatuses(t)), simulated.Picklist)
			}
			if !simulated.Custom() {
				continue
			}
			if field, found := shipped[path]; assert.True(t, found, "the package lacks %s", path) {
				simulated.ChildRelationship = ""
				simulated.Added = false
				assert.Equal(t, simulated, installed(field), path)
			}
			delete(shipped, path)
		}
	}
	assert.Empty(t, shipped, "fields that the simulated org lacks")
}

// installed is what describe says of a field once it is deployed.
func installed(f customField) salesforcesim.Field {
	field := salesforcesim.Field{
		Name: f.Name, Length: f.Length, Precision: f.Precision, Scale: f.Scale, ReferenceTo: f.ReferenceTo,
		Picklist: names(f.Values), Restricted: f.Restricted, Required: f.Required, Unique: f.Unique, ExternalID: f.ExternalID,
	}
	switch f.Type {
	case "Text":
		field.Type = salesforcesim.TypeString
	case "LongTextArea":
		field.Type = salesforcesim.TypeTextArea
	case "Number":
		field.Type = salesforcesim.TypeDouble
	case "Date":
		field.Type = salesforcesim.TypeDate
	case "DateTime":
		field.Type = salesforcesim.TypeDateTime
	case "Url":
		field.Type, field.Length = salesforcesim.TypeURL, 255
	case "Lookup":
		field.Type, field.Length = salesforcesim.TypeReference, 18
	case "Checkbox":
		field.Type = salesforcesim.TypeBoolean
		if f.Default == "true" {
			field.Default = f.Default
		}
	case "MultiselectPicklist":
		field.Type = salesforcesim.TypeMultiPicklist
		field.Length = 4099
	case "Picklist":
		field.Type, field.Length = salesforcesim.TypePicklist, 255
		for _, value := range f.Values {
			if value.Default {
				field.Default = value.Name
			}
		}
	}
	return field
}

// addressPart matches the fields that are granted together, as BillingAddress or ShippingAddress.
var addressPart = regexp.MustCompile(`(Billing|Shipping)(Street|City|State|PostalCode|Country)$`)

func TestTheIntegrationUserMayDoWhatTheClientDoes(t *testing.T) {
	t.Parallel()
	// Status is required, so it has no permission. The others exist only in some orgs, and
	// naming them would fail the deploy in the rest.
	notGranted := []string{"Order.Status", "Order.OpportunityId", "Account.PersonEmail"}
	granted := shippedPermissions(t, "Kaitsu_Integration")

	for _, used := range salesforce.Fields() {
		path := used.Object + "." + used.Name
		// An OrderItem is allowed what its Order is.
		object := granted.object(strings.TrimSuffix(used.Object, "Item"))
		assert.True(t, object.Read, "read %s", used.Object)
		assert.True(t, object.Create || !used.Created, "create %s", used.Object)
		assert.True(t, object.Edit || !used.Updated, "edit %s", used.Object)
		if isEvent(used.Object) || slices.Contains(notGranted, path) {
			continue
		}
		readable, editable := granted.field(addressPart.ReplaceAllString(path, "${1}Address"))
		assert.True(t, readable, "read %s", path)
		assert.True(t, editable || !used.Created && !used.Updated, "edit %s", path)
		assert.True(t, editable || !used.Amended, "amend %s", path)
	}

	for _, object := range granted.Objects {
		assert.False(t, object.Delete, "delete %s", object.Name)
	}
	for _, name := range []string{"Account", "Contact", "Product2"} {
		assert.Equal(t, objectPermission{Name: name, Read: true}, granted.object(name))
	}
}

func TestStaffSeeEveryFieldAndCannotForgeAWriteBack(t *testing.T) {
	t.Parallel()
	granted := shippedPermissions(t, "Kaitsu_Staff")
	for _, used := range salesforce.Fields() {
		if path := used.Object + "." + used.Name; isCustom(used.Name) && !isEvent(used.Object) {
			readable, editable := granted.field(path)
			assert.True(t, readable, "read %s", path)
			kaitsusAlone := used.Updated || used.Unique
			// The runbook has staff name a WHMCS order that they made by hand.
			if path == "Order.WHMCS_Order_ID__c" {
				kaitsusAlone = false
			}
			assert.Equal(t, !kaitsusAlone, editable, "edit %s", path)
		}
	}
	assert.True(t, granted.object("OrderProvisionRequested__e").Create, "Retry publishes the event as the user")
}

func TestThePackageNamesOnlyFieldsThatItShips(t *testing.T) {
	t.Parallel()
	known := map[string]bool{}
	for path, field := range shippedFields(t) {
		object, _, _ := strings.Cut(path, ".")
		known[path], known[field.Name], known[object] = true, true, true
	}
	customName := regexp.MustCompile(`\b([A-Z]\w+\.)?\w+__[ce]\b`)
	for _, pattern := range []string{"permissionsets/*", "flows/*", "layouts/*", "objects/*/listViews/*", "classes/*.cls", "lwc/*/*.js"} {
		for _, path := range glob(t, pattern) {
			content, err := os.ReadFile(path)
			require.NoError(t, err)
			for _, name := range customName.FindAllString(string(content), -1) {
				assert.True(t, known[name], "%s names %s", path, name)
			}
		}
	}
}
