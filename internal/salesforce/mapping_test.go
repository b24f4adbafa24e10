package salesforce

import (
	"errors"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
)

const sampleMapping = `fields:
  Account:
    PersonEmail: on
  Product2:
    Portal_Catalog__c: Portal_Visible__c
    Portal_Tags__c: off
values:
  Order:
    Status:
      Approved: 承認済み
`

func encoded(t *testing.T, as encoding.Encoding, text string) string {
	t.Helper()
	out, err := as.NewEncoder().String(text)
	require.NoError(t, err)
	return out
}

func TestMappingReadsTheSameHoweverItWasSaved(t *testing.T) {
	t.Parallel()
	want := defaultMapping()
	want.fields[accountEmail] = "PersonEmail"
	want.fields[productVisible] = "Portal_Visible__c"
	delete(want.fields, productTags)
	want.values[picklistValue{orderStatus, "Approved"}] = "承認済み"

	windows := strings.ReplaceAll(sampleMapping, "\n", "\r\n")
	for name, content := range map[string]string{
		"plain":              sampleMapping,
		"BOM and CRLF":       "\ufeff" + windows,
		"UTF-16 little":      encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), windows),
		"UTF-16 big":         encoded(t, unicode.UTF16(unicode.BigEndian, unicode.UseBOM), windows),
		"keys in lower case": strings.NewReplacer("Product2", "product2", "Status", "status", "Approved", "approved").Replace(sampleMapping),
		"booleans":           strings.NewReplacer(": on", ": true", ": off", ": False").Replace(sampleMapping),
		"document markers":   "---\n" + sampleMapping + "---\n",
		"no-break spaces":    strings.ReplaceAll(sampleMapping, " ", "\u00a0"),
		"full-width space":   strings.Replace(sampleMapping, "Visible__c", "Visible__c\u3000", 1),
	} {
		got, problems := parseMapping([]byte(content))
		assert.Empty(t, problems, name)
		assert.Equal(t, want, got, name)
	}
}

func TestMappingWithNoEntryKeepsTheDefaults(t *testing.T) {
	t.Parallel()
	for _, content := range []string{"# nothing yet\n", "fields:\nvalues:\n  Order:\n"} {
		got, problems := parseMapping([]byte(content))
		assert.Empty(t, problems)
		assert.Equal(t, defaultMapping(), got)
	}
}

func TestMappingMistakesAreNamedWithTheirLine(t *testing.T) {
	t.Parallel()
	const order, status = "fields:\n  Order:\n    ", "values:\n  Order:\n    Status:\n      "
	for content, want := range map[string]string{
		"feilds:\n":                                      `line 1: unknown section "feilds"; did you mean "fields"?`,
		"fields:\n  Product:\n":                          `line 2: unknown object "Product"; did you mean "Product2"?`,
		order + "Activation_Staus__c: X__c":              `line 3: unknown Order field "Activation_Staus__c"; did you mean "Activation_Status__c"?`,
		order + "Status: off":                            "line 3: Order.Status is required",
		order + "EID__c:":                                "line 3: Order.EID__c needs a field's API name, or off",
		order + "EID__c: [a, b]":                         "line 3: Order.EID__c needs a field's API name, or off",
		order + "EID__c: Id FROM Account":                `line 3: "Id FROM Account" is not an API name`,
		order + "EID__c: Account.Name":                   `line 3: "Account.Name" is not an API name`,
		order + "EID__c: promo_code__c":                  "line 3: Order.EID__c cannot be promo_code__c",
		order + "EID__c: AccountId":                      "line 3: Order.EID__c cannot be AccountId",
		order + "EID__c: A__c\n    eid__c: B__c":         "line 4: EID__c is already given on line 3",
		order + "- EID__c":                               "line 3: expected a block",
		status + "Aproved: Ready":                        `line 4: unknown Order.Status value "Aproved"; did you mean "Approved"?`,
		status + "Approved: rejected":                    `line 4: "rejected" cannot mean both Approved and Rejected`,
		status + "Approved:":                             "line 4: Approved needs the API name of a picklist value",
		"values:\n  Case:\n    Subject:\n":               "line 2: Kaitsu uses no picklist of Case",
		"fields:\n---\nvalues:\n":                        "line 2: a second document",
		"fields:\n\tOrder:\n":                            "line 2: indent with plain spaces",
		"fields:\n\u3000Order:\n":                        "line 2: indent with plain spaces",
		"```yaml\nfields:\n```\n":                        "line 1: remove this Markdown fence",
		"\r\n":                                           "the file is empty",
		encoded(t, japanese.ShiftJIS, sampleMapping):     "line 10: the text is not UTF-8",
		order + "Status: off\n    EID: X__c\n    a: b\n": "line 5: unknown Order field",
	} {
		_, problems := parseMapping([]byte(content))
		assert.ErrorContains(t, errors.Join(problems...), want, content)
	}
}

func TestFieldsAndValuesMaySwapNames(t *testing.T) {
	t.Parallel()
	m, problems := parseMapping([]byte(`
fields: {Order: {BillingCity: ShippingCity, ShippingCity: BillingCity}}
values: {Order: {Status: {Rejected: Cancelled, Cancelled: Rejected}}}`))
	require.Empty(t, problems)
	assert.Equal(t, []string{"ShippingCity"}, m.names(orderBilling.city))
	assert.Equal(t, "Rejected", m.fromOrg(orderStatus, "Cancelled"))
}

func TestAValueThatWasRenamedAwayLosesItsMeaning(t *testing.T) {
	t.Parallel()
	m, _ := parseMapping([]byte(sampleMapping))
	assert.Equal(t, "Approved", m.fromOrg(orderStatus, "承認済み"))
	assert.Equal(t, "Approved (unmapped)", m.fromOrg(orderStatus, "Approved"))
	assert.Equal(t, "On Hold", m.fromOrg(orderStatus, "On Hold"))
}

func TestTheManualListsEveryFieldAndItsExampleLoads(t *testing.T) {
	t.Parallel()
	content, err := os.ReadFile("../../docs/field-mapping.md")
	require.NoError(t, err)
	manual := string(content)
	for _, f := range Fields() {
		if f.Optional {
			assert.Contains(t, manual, " `"+f.Name+"`")
		} else {
			assert.Contains(t, manual, "**`"+f.Name+"`**")
		}
		assert.Contains(t, manual, "| "+strings.Join(f.Values, ", "))
	}

	_, example, _ := strings.Cut(manual, "```yaml")
	example, _, _ = strings.Cut(example, "```")
	m, problems := parseMapping([]byte(example))
	require.Empty(t, problems)
	assert.Equal(t, "Provisioning_Status__c", m.fields[orderActivation])
}
