package salesforce_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/internal/sandbox/orgtest"
	"github.com/kaitsu/kaitsu/internal/sandbox/salesforcesim"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

// differentOrg starts an org that lacks the custom fields which lacks picks, and has a name of
// its own for every other one and for every picklist value. Its client has the file that says so.
func differentOrg(t *testing.T, lacks func(salesforce.Field) bool) (*orgtest.Org, *salesforce.Client) {
	t.Helper()
	t.Parallel()
	cfg := salesforcesim.Config{
		KeepAlive: 50 * time.Millisecond,
		Rename:    map[string]string{}, RenameValues: map[string]map[string]string{},
		Add: map[string][]salesforcesim.Field{"Account": {{Name: "PersonEmail", Type: salesforcesim.TypeEmail, Length: 80}}},
	}
	fields, picklists := map[string]map[string]string{"Account": {"PersonEmail": "on"}}, map[string]map[string]map[string]string{}
	for _, f := range salesforce.Fields() {
		path := f.Object + "." + f.Name
		if fields[f.Object] == nil {
			fields[f.Object] = map[string]string{}
		}
		if strings.HasSuffix(f.Name, "__c") {
			if lacks(f) {
				cfg.Omit, fields[f.Object][f.Name] = append(cfg.Omit, path), "off"
				continue
			}
			cfg.Rename[path], fields[f.Object][f.Name] = "Our_"+f.Name, strings.ToLower("Our_"+f.Name)
		}
		if f.Values == nil {
			continue
		}
		cfg.RenameValues[path] = map[string]string{}
		for _, value := range f.Values {
			cfg.RenameValues[path][value] = "Staff's " + value
		}
		if picklists[f.Object] == nil {
			picklists[f.Object] = map[string]map[string]string{}
		}
		picklists[f.Object][f.Name] = cfg.RenameValues[path]
	}
	content, err := yaml.Marshal(map[string]any{"fields": fields, "values": picklists})
	require.NoError(t, err)

	org := orgtest.Start(t, cfg)
	org.Config.FieldMap = filepath.Join(t.TempDir(), "fields.yaml")
	require.NoError(t, os.WriteFile(org.Config.FieldMap, content, 0o600))
	return org, org.Client()
}

func assertSound(t *testing.T, client *salesforce.Client) {
	t.Helper()
	findings, err := client.Diagnose(t.Context())
	require.NoError(t, err)
	assert.Empty(t, findings)
}

// firstEvent runs cause at the first keep-alive on a topic, and returns the event that follows.
func firstEvent(t *testing.T, client *salesforce.Client, topic salesforce.Topic, cause func()) (event salesforce.Event) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	done, causeOnce := errors.New("done"), sync.OnceFunc(cause)
	require.ErrorIs(t, client.Subscribe(ctx, salesforce.Subscription{
		Topic: topic,
		Up:    func(bool) {},
		Handle: func(_ context.Context, events []salesforce.Event, _ []byte) error {
			if len(events) == 0 {
				causeOnce()
				return nil
			}
			event = events[0]
			return done
		},
	}), done)
	return event
}

func TestOrgThatRenamesEverything(t *testing.T) {
	org, client := differentOrg(t, func(salesforce.Field) bool { return false })
	assertSound(t, client)

	cart := fullCart(org, client)
	org.Edit(values{"PersonEmail": "person@example.com"}, cart.AccountID)
	account, err := client.Account(t.Context(), cart.AccountID)
	require.NoError(t, err)
	assert.Equal(t, "Home", account.Eligibility.Dwelling)
	contactID, matched := account.MatchEmail("person@example.com")
	assert.True(t, matched)
	assert.Empty(t, contactID)

	created, err := client.CreateOrders(t.Context(), cart)
	require.NoError(t, err)
	assertReadsBack(t, client, created)

	approve := func(order ordering.Order) func() {
		return func() { org.Edit(values{"Status": "Staff's Approved"}, order.ID) }
	}
	assert.Equal(t, salesforce.Approved, firstEvent(t, client, salesforce.TopicOrders, approve(created[0])).Meaning)
	assert.Equal(t, []string{created[1].ID}, firstEvent(t, client, salesforce.TopicProvisionRequests, approve(created[1])).RecordIDs)

	require.NoError(t, client.UpdateActivation(t.Context(), created[0].ID, salesforce.Activation{Status: ordering.ActivationActivated}))
	assert.Equal(t, values{"Our_Activation_Status__c": "Staff's Activated"}, row(t, org, "SELECT Our_Activation_Status__c FROM Order WHERE Id = '%s'", created[0].ID))
	owed, err := client.OrdersToReconcile(t.Context(), time.Now().Add(time.Hour), time.Time{})
	require.NoError(t, err)
	require.Len(t, owed, 1)
	assert.Equal(t, created[1].ID, owed[0].ID)
	assert.Equal(t, ordering.ReviewApproved, owed[0].Review)
}

func TestOrgWithNoOptionalField(t *testing.T) {
	org, client := differentOrg(t, func(f salesforce.Field) bool { return f.Optional })
	assertSound(t, client)

	order := org.PlaceOrder(client, "k")
	require.NoError(t, client.UpdateActivation(t.Context(), order.ID, salesforce.Activation{
		Status: ordering.ActivationActivated, ErrorCode: "X", Attempts: 1, At: time.Now(), WHMCSOrderID: 7, MaskedICCID: "****1",
		ServiceIDs: map[string][]int{order.Lines[0].ID: {5}},
	}))
	read, err := client.Order(t.Context(), order.ID)
	require.NoError(t, err)
	assert.Equal(t, ordering.ActivationActivated, read.Activation)
	assert.Equal(t, "7", read.WHMCSOrderID)
	assert.Nil(t, read.Normalized().CheckBillable("2026-04-01"))

	_, err = client.OpenCase(t.Context(), salesforce.Case{Key: "k", Subject: "Look"})
	require.NoError(t, err)
	_, err = client.RequestCancellation(t.Context(), salesforce.Cancellation{Key: "k", AccountID: order.AccountID, ServiceID: 5, Month: "2027-01", Reason: "Moving"})
	require.NoError(t, err)

	later := org.Checkout(client, "later", "VPN-USA")
	later.Orders[0].ScheduledAt = time.Now().Add(time.Hour)
	_, err = client.CreateOrders(t.Context(), later)
	assert.Equal(t, upstream.Misconfigured, upstream.KindOf(err), "without its date the order would be billed at once")
	assert.ErrorContains(t, err, "Order.Activation_Scheduled_At__c")
}

func TestDefaultOrgIsSound(t *testing.T) {
	_, client := start(t)
	assertSound(t, client)
}

func TestDiagnosisNamesWhatDiffers(t *testing.T) {
	t.Parallel()
	org := orgtest.Start(t, salesforcesim.Config{
		Rename:         map[string]string{"Product2.Portal_Catalog__c": "Portal_Visible__c"},
		RenameValues:   map[string]map[string]string{"Order.Status": {"Reactivate": "Again"}},
		NoChangeEvents: true,
	})
	org.Config.PriceBook, org.Config.FieldMap = "Web", filepath.Join(t.TempDir(), "fields.yaml")
	require.NoError(t, os.WriteFile(org.Config.FieldMap, []byte("fields: {Case: {Portal_Request_Key__c: CaseNumber}}"), 0o600))
	client := org.Client()

	findings, err := client.Diagnose(t.Context())
	require.NoError(t, err)
	topics, err := client.CheckTopics(t.Context())
	require.NoError(t, err)
	want := []string{
		"Product2.Portal_Catalog__c: the field does not exist",
		`Order.Status: the picklist has no active value "Reactivate"`,
		"Case.CaseNumber: the integration user cannot write",
		"Case.CaseNumber: the field is not unique",
		"Case.CaseNumber: the field holds 30 characters",
		`price book "Web": the integration user sees no active price book`,
		"/data/OrderChangeEvent: the topic does not exist", "/data/OrderItemChangeEvent: ", "/data/Product2ChangeEvent: ",
	}
	findings = slices.Concat(findings, topics)
	require.Len(t, findings, len(want))
	for i, finding := range findings {
		assert.Contains(t, fmt.Sprintf("%s: %s", finding.Subject, finding.Problem), want[i])
		assert.NotEmpty(t, finding.Remedy)
	}

	_, err = client.Products(t.Context())
	assert.EqualError(t, err, "salesforce read products: misconfigured (INVALID_FIELD)")
}
