package salesforcesim

import (
	"cmp"
	"crypto/rsa"
	"fmt"
	"slices"
	"strings"
	"time"
)

// The credentials that the org takes unless Config names others.
const (
	DefaultClientID     = "kaitsu-sandbox"
	DefaultClientSecret = "sandbox-salesforce-secret"
	DefaultUsername     = "integration@kaitsu.example"
)

// Config says how the org differs from the default one. The zero value is ready.
// Fields are named by object and default name, as in "Order.Activation_Status__c".
type Config struct {
	ClientID, ClientSecret string
	// Username, PublicKey and Audience are what a JWT bearer login is checked against.
	// With no key that flow is refused. Audience defaults to https://login.salesforce.com.
	Username  string
	PublicKey *rsa.PublicKey
	Audience  string

	// PageSize is the most records in one page of a query (2000).
	PageSize int
	// DailyCalls is the API allowance (1,000,000).
	DailyCalls int
	// KeepAlive is how long a subscription stays idle before it gets an empty response (2 s).
	KeepAlive time.Duration

	// Rename gives fields other names, such as "Provisioning_Status__c".
	Rename map[string]string
	// RenameValues gives, for a picklist field, other names for some of its values.
	RenameValues map[string]map[string]string
	// Omit lists custom fields that the org lacks.
	Omit []string
	// Add gives, for an object, fields that the default org lacks, such as Account's PersonEmail.
	Add map[string][]Field

	// ReleasedPackage gives the org the first release's package, without what has been added since.
	ReleasedPackage bool
	// NoFlow deactivates the package's Flows.
	NoFlow bool
	// NoChangeEvents selects no object for Change Data Capture, so the /data topics do not exist.
	NoChangeEvents bool

	// AddressPicklists turns State and Country picklists on. NoPrefectures then lists no state for Japan.
	AddressPicklists, NoPrefectures bool
	// MultiCurrency gives the org dollars, as its corporate currency, and yen.
	MultiCurrency bool
	// RowLocks gives the org triggers that meet a row lock on the first try of each of Kaitsu's writes.
	RowLocks bool
	// PrivateAccounts lets the integration user only read Accounts, and so save none of their Orders.
	PrivateAccounts bool
	// RecordTypes gives Order a default record type that lacks the package's statuses.
	RecordTypes bool
	// ValidationRule refuses to mark an Order Activated unless it has an Opportunity.
	ValidationRule bool
	// JWTAccessTokens makes logins give JWT-based access tokens, which REST takes and Pub/Sub refuses.
	JWTAccessTokens bool
	// EventsSpent leaves none of the day's event deliveries.
	EventsSpent bool
}

func (c Config) withDefaults() Config {
	c.ClientID = cmp.Or(c.ClientID, DefaultClientID)
	c.ClientSecret = cmp.Or(c.ClientSecret, DefaultClientSecret)
	c.Username = cmp.Or(c.Username, DefaultUsername)
	c.Audience = cmp.Or(c.Audience, "https://login.salesforce.com")
	c.PageSize = cmp.Or(c.PageSize, maxPageSize)
	c.DailyCalls = cmp.Or(c.DailyCalls, 1_000_000)
	c.KeepAlive = cmp.Or(c.KeepAlive, 2*time.Second)
	return c
}

func (c Config) has(path string, field Field) bool {
	if c.ReleasedPackage && field.Added {
		return false
	}
	return !slices.Contains(c.Omit, path)
}

// tables builds the org's empty tables, keyed by lower-case name.
func (c Config) tables() (map[string]*table, error) {
	tables := map[string]*table{}
	known := map[string]bool{}
	for _, object := range Schema() {
		if c.ReleasedPackage && object.Added {
			continue
		}
		var columns []*column
		for _, field := range slices.Concat(object.Fields, c.placeCodeFields(object), c.currencyFields(object), c.Add[object.Name]) {
			path := object.Name + "." + field.Name
			known[path] = true
			if c.has(path, field) {
				columns = append(columns, newColumn(field, c.Rename[path], c.RenameValues[path]))
			}
		}
		known[object.Name] = true
		tables[strings.ToLower(object.Name)] = newTable(object, columns)
	}
	for _, name := range slices.Concat(c.Omit, sortedKeys(c.Rename), sortedKeys(c.RenameValues), sortedKeys(c.Add)) {
		if !known[name] {
			return nil, fmt.Errorf("the simulated org has no %s", name)
		}
	}
	for _, child := range tables {
		child.link(tables)
	}
	return tables, nil
}
