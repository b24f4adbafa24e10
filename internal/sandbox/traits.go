package sandbox

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/kaitsu/kaitsu/internal/sandbox/mailsim"
	"github.com/kaitsu/kaitsu/internal/sandbox/salesforcesim"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

// Trait is one way in which a company's own Salesforce, WHMCS or mail server differs from a blank one.
type Trait struct {
	Name string
	// About says in one line what differs.
	About string
	// Livable is set if orders work with the trait. Kaitsu names each of the others, with its cure.
	Livable bool
	Tweaks  Tweaks
	// Settings are those that a company with this trait would give Kaitsu.
	Settings map[string]string
}

// Traits lists every trait that the simulators can take on.
func Traits() []Trait {
	return []Trait{
		// Salesforce
		{
			Name: "released-package", About: "the org has the first release's package, without the fields added since", Livable: true,
			Tweaks: Tweaks{Salesforce: func(org *salesforcesim.Config) { org.ReleasedPackage = true }},
		},
		{
			Name: "address-picklists", About: "the org has State and Country picklists", Livable: true,
			Tweaks: Tweaks{Salesforce: func(org *salesforcesim.Config) { org.AddressPicklists = true }},
		},
		{
			Name: "multi-currency", About: "the org has several currencies, and its own is the dollar", Livable: true,
			Tweaks: Tweaks{Salesforce: func(org *salesforcesim.Config) { org.MultiCurrency = true }},
		},
		{
			Name: "row-locks", About: "the org's triggers meet a row lock on the first try of each write", Livable: true,
			Tweaks: Tweaks{Salesforce: func(org *salesforcesim.Config) { org.RowLocks = true }},
		},
		{
			Name: "platform-events", About: "the org has no Change Data Capture, so Kaitsu follows the Flows' events", Livable: true,
			Tweaks:   Tweaks{Salesforce: func(org *salesforcesim.Config) { org.NoChangeEvents = true }},
			Settings: map[string]string{"SF_EVENTS_MODE": "platform"},
		},
		{
			Name: "private-accounts", About: "Orders are controlled by Accounts that Kaitsu may only read",
			Tweaks: Tweaks{Salesforce: func(org *salesforcesim.Config) { org.PrivateAccounts = true }},
		},
		{
			Name: "record-types", About: "Order has a record type that lacks the package's statuses",
			Tweaks: Tweaks{Salesforce: func(org *salesforcesim.Config) { org.RecordTypes = true }},
		},
		{
			Name: "validation-rule", About: "a validation rule refuses the last write-back",
			Tweaks: Tweaks{Salesforce: func(org *salesforcesim.Config) { org.ValidationRule = true }},
		},
		{
			Name: "inactive-flow", About: "the package's Flows are deployed and not activated",
			Tweaks: Tweaks{Salesforce: func(org *salesforcesim.Config) { org.NoFlow = true }},
		},
		{
			Name: "jwt-access-tokens", About: "the org issues JWT-based access tokens",
			Tweaks: Tweaks{Salesforce: func(org *salesforcesim.Config) { org.JWTAccessTokens = true }},
		},
		{
			Name: "spent-events", About: "the org's event allowance is spent",
			Tweaks: Tweaks{Salesforce: func(org *salesforcesim.Config) { org.EventsSpent = true }},
		},

		// WHMCS
		{
			Name: "whmcs-9", About: "WHMCS 9 books credit notes, and its API cannot change an issued invoice", Livable: true,
			Tweaks: Tweaks{WHMCS: func(billing *whmcssim.Config) { billing.Version9 = true }},
		},
		{
			Name: "whmcs-released-role", About: "the API role has only the actions that the first release asked for", Livable: true,
			Tweaks: Tweaks{WHMCS: func(billing *whmcssim.Config) { billing.DeniedActions = []string{"GetCurrencies", "GetClients"} }},
		},
		{
			Name: "whmcs-default-usd", About: "the default currency is USD, and JPY is a second one", Livable: true,
			Tweaks:   Tweaks{WHMCS: func(billing *whmcssim.Config) { billing.DefaultCurrency = "USD" }},
			Settings: map[string]string{"WHMCS_CURRENCY_ID": "1"},
		},
		{
			Name: "whmcs-prorata", About: "a first invoice covers ten more days than a month", Livable: true,
			Tweaks:   Tweaks{WHMCS: func(billing *whmcssim.Config) { billing.ProrataDays = 10 }},
			Settings: map[string]string{"WHMCS_PRORATA": "true"},
		},
		{
			Name: "whmcs-tax-on-top", About: "10% tax is added on top of each price",
			Tweaks: Tweaks{WHMCS: func(billing *whmcssim.Config) { billing.TaxPercent = 10 }},
		},
		{
			Name: "whmcs-priced-option", About: "the access mode PPPoE costs 330 yen a month",
			Tweaks: Tweaks{WHMCS: func(billing *whmcssim.Config) { billing.OptionPrices = map[int]int64{103: 330} }},
		},
		{
			Name: "whmcs-required-field", About: "a new client must have a custom field that Kaitsu does not fill",
			Tweaks: Tweaks{WHMCS: func(billing *whmcssim.Config) { billing.RequiredClientField = "Date of Birth" }},
		},

		// Mail
		{
			Name: "mail-strict-greeting", About: "the SMTP server refuses a greeting that is not a domain name", Livable: true,
			Tweaks: Tweaks{Mail: func(server *mailsim.Config) { server.StrictGreeting = true }},
		},
		{
			Name: "mail-unverified-sender", About: "the sender is not verified, which Amazon SES says after the final dot",
			Tweaks: Tweaks{Mail: func(server *mailsim.Config) { server.SenderRefusal = mailsim.NotVerified }},
		},
		{
			Name: "mail-send-as-denied", About: "the login may not send as the sender, which Microsoft 365 says after the final dot",
			Tweaks: Tweaks{Mail: func(server *mailsim.Config) { server.SenderRefusal = mailsim.SendAsDenied }},
		},
	}
}

// withTraits turns the named traits into tweaks and settings. The options' own have the last word.
func (o Options) withTraits() (Options, error) {
	var tweaks Tweaks
	settings := map[string]string{}
	for _, name := range o.Traits {
		trait, err := traitNamed(name)
		if err != nil {
			return Options{}, err
		}
		tweaks = tweaks.then(trait.Tweaks)
		maps.Copy(settings, trait.Settings)
	}
	o.Tweaks = tweaks.then(o.Tweaks)
	o.Settings = merge(settings, o.Settings)
	return o, nil
}

func traitNamed(name string) (Trait, error) {
	var known []string
	for _, trait := range Traits() {
		if trait.Name == name {
			return trait, nil
		}
		known = append(known, trait.Name)
	}
	slices.Sort(known)
	return Trait{}, fmt.Errorf("--traits knows %s, not %q", strings.Join(known, ", "), name)
}

// then returns tweaks that make t's edits and then next's.
func (t Tweaks) then(next Tweaks) Tweaks {
	return Tweaks{
		Salesforce: inTurn(t.Salesforce, next.Salesforce),
		WHMCS:      inTurn(t.WHMCS, next.WHMCS),
		Freebit:    inTurn(t.Freebit, next.Freebit),
		Mail:       inTurn(t.Mail, next.Mail),
	}
}

func inTurn[Config any](first, second func(*Config)) func(*Config) {
	return func(cfg *Config) { *cfg = tweaked(tweaked(*cfg, first), second) }
}
