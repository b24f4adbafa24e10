package e2e

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/salesforcesim"
)

const renamedOrgMapping = `# 当社の項目名
fields:
  Account:
    Customer_Number__c: SF_Account_No__c
    Dwelling_Type__c: Building__c
  Product2:
    Portal_Catalog__c: Portal_Visible__c
    Product2Categories1__c: Portal_Category__c
    WHMCS_Product_Id__c: Billing_Id__c
    Portal_Hero_Image_URL__c: off
    Portal_Tags__c: off
    Provisioning_Flow__c: off
  Order:
    Activation_Status__c: Provisioning_Status__c
    Activation_Error_Code__c: Fault__c
    WHMCS_Order_ID__c: Billing_Order__c
    Portal_Request_Key__c: Web_Key__c
    Activation_Attempt_Count__c: off
    ESIM_ICCID__c: off
    EID__c: off
    Weekend_Install__c: off
  OrderItem:
    WHMCS_Service_ID__c: Billing_Service__c
    Item_Type__c: off
  Cancellation__c:
    Cancellation_Month__c: Last_Month__c
    Reason__c: off
  OrderProvisionRequested__e:
    OrderId__c: Record__c
values:
  Account:
    Dwelling_Type__c:
      Home: 戸建て
  Order:
    Status:
      Pending Review: 審査中
      Approved: Ready to Provision
      Rejected: Declined
    Activation_Status__c:
      Activated: Fulfilled
      Failed: Needs Attention
`

func renameOrg(org *salesforcesim.Config) {
	org.Rename = map[string]string{
		"Account.Customer_Number__c": "SF_Account_No__c", "Account.Dwelling_Type__c": "Building__c",
		"Product2.Portal_Catalog__c": "Portal_Visible__c", "Product2.Product2Categories1__c": "Portal_Category__c",
		"Product2.WHMCS_Product_Id__c": "Billing_Id__c",
		"Order.Activation_Status__c":   "Provisioning_Status__c", "Order.Activation_Error_Code__c": "Fault__c",
		"Order.WHMCS_Order_ID__c": "Billing_Order__c", "Order.Portal_Request_Key__c": "Web_Key__c",
		"OrderItem.WHMCS_Service_ID__c": "Billing_Service__c", "Cancellation__c.Cancellation_Month__c": "Last_Month__c",
		"OrderProvisionRequested__e.OrderId__c": "Record__c",
	}
	org.Omit = []string{
		"Product2.Portal_Hero_Image_URL__c", "Product2.Portal_Tags__c", "Product2.Provisioning_Flow__c",
		"Order.Activation_Attempt_Count__c", "Order.ESIM_ICCID__c", "Order.EID__c", "Order.Weekend_Install__c",
		"OrderItem.Item_Type__c", "Cancellation__c.Reason__c",
	}
	org.RenameValues = map[string]map[string]string{
		"Account.Dwelling_Type__c":   {"Home": "戸建て"},
		"Order.Status":               {"Pending Review": "審査中", "Approved": "Ready to Provision", "Rejected": "Declined"},
		"Order.Activation_Status__c": {"Activated": "Fulfilled", "Failed": "Needs Attention"},
	}
}

// savedOnWindows writes a file as Notepad does, and returns its path.
func savedOnWindows(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, []byte("\uFEFF"+strings.ReplaceAll(text, "\n", "\r\n")), 0o600))
	return path
}

func TestTheWholeJourneyInARenamedOrgOverJWTBearer(t *testing.T) {
	t.Parallel()
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	require.NoError(t, err)
	keyPEM := pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(key)})
	s := harness.Private(t, harness.Options{
		Settings: map[string]string{
			"SF_FIELD_MAP":     savedOnWindows(t, "fields.yaml", renamedOrgMapping),
			"SF_CLIENT_SECRET": "", "SF_USERNAME": salesforcesim.DefaultUsername,
			"SF_PRIVATE_KEY_FILE": savedOnWindows(t, "kaitsu.key", string(keyPEM)),
			// Events must do the work, not the net under them.
			"KAITSU_RECONCILE_INTERVAL": "24h", "KAITSU_VENDOR_TIMEOUT": "1m",
		},
		Tweaks: sandbox.Tweaks{Salesforce: func(org *salesforcesim.Config) { renameOrg(org); org.PublicKey = &key.PublicKey }},
	})
	field := func(name, from string) string {
		rows, err := drive.Query[map[string]any](t.Context(), s.Salesforce, "SELECT "+name+" FROM "+from)
		require.NoError(t, err)
		value, _ := harness.Only(t, rows)[name].(string)
		return value
	}
	awaitField := func(name, orderID, want string) {
		harness.Await(t, func() string { return field(name, "Order WHERE Id = "+drive.Quote(orderID)) }, func(is string) bool { return is == want })
	}

	account := drive.NewAccount()
	account.ID, err = s.Salesforce.Create(t.Context(), "Account",
		drive.Fields{"Name": "Hanako Mihon", "SF_Account_No__c": account.CustomerNumber, "Building__c": "戸建て", "Internet_Tier__c": "1G"})
	require.NoError(t, err)
	c := s.Person(account).SignUp().SetCard(drive.CardValid).SaveAddress()

	internet, esim, card, unwanted := c.Place(drive.Internet()), c.Place(drive.ESIM(c.EID)), c.Place(drive.PhysicalSIM()), c.Place(drive.VPN())
	awaitField("Status", internet, "審査中")
	for _, id := range []string{internet, esim, card} {
		s.Edit(id, drive.Fields{"Status": "Ready to Provision"})
	}
	s.Edit(unwanted, drive.Fields{"Status": "Declined"})

	awaitField("Provisioning_Status__c", card, "Needs Attention")
	awaitField("Fault__c", card, "SIM_CARD_NUMBER_MISSING")
	s.Edit(card, drive.Fields{"SIM_Product_Number__c": c.CardNumber})
	_, err = s.Salesforce.Create(t.Context(), "OrderProvisionRequested__e", drive.Fields{"Record__c": card})
	require.NoError(t, err)

	for _, id := range []string{internet, esim, card} {
		order := c.Await(id, apiclient.OrderStatusActivated)
		awaitField("Provisioning_Status__c", id, "Fulfilled")
		awaitField("Billing_Order__c", id, strconv.Itoa(order.WHMCSOrderID))
	}
	c.Await(unwanted, apiclient.OrderStatusCancelled)
	assert.Len(t, c.BillingOrders(), 3)
	assert.Len(t, c.Lines(), 2)

	path := "/subscriptions/" + field("Billing_Service__c", "OrderItem WHERE UnitPrice = 1100 AND OrderId = "+drive.Quote(esim))
	month := harness.Decode[apiclient.Subscription](c.Get(path).Expect(http.StatusOK)).CancellationMonths[0]
	assert.Contains(t, string(c.Post(path+"/topup", `{"amount":1}`).Body), `"Completed"`)
	assert.Contains(t, string(c.Post(path+"/cancellation", apiclient.CancellationRequest{Month: month, Reason: "Moving"}).Body), `"Completed"`)
	assert.Equal(t, month, field("Last_Month__c", "Cancellation__c"))

	assert.Equal(t, diagnosis{map[string]string{}, map[string]string{}}, diagnose(t, s, nil))
	misspelt := savedOnWindows(t, "fields.yaml", strings.Replace(renamedOrgMapping, "Portal_Catalog__c", "Portal_Catalg__c", 1))
	diagnose(t, s, map[string]string{"SF_FIELD_MAP": misspelt}).assertFails(t, map[string]string{"settings": `line 7: .*"Portal_Catalg__c"`})
}
