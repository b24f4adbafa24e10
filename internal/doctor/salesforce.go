package doctor

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

const (
	checkOrgLogin = "Salesforce login"
	checkFields   = "Salesforce fields and price book"
	checkTopics   = "Salesforce topics"
	checkCatalog  = "Salesforce products"

	remedyOrgAccess = "Check SF_API_VERSION, and that the integration user has API access and the permission set Kaitsu Integration."
)

type orgChecks struct {
	checks []Check
	// catalog is nil if it could not be read.
	catalog *catalog.Catalog
}

func (e examination) salesforce(ctx context.Context) orgChecks {
	rest := []string{checkFields, checkTopics, checkCatalog}
	if len(e.cfg.Salesforce.Validate()) > 0 {
		return orgChecks{checks: skip(needsSettings, append([]string{checkOrgLogin}, rest...)...)}
	}
	org, err := salesforce.New(e.cfg.Salesforce, e.caller(upstream.Salesforce))
	if err != nil {
		return orgChecks{checks: stop(fail(checkOrgLogin, err, "Mend the file, or unset the setting."), needsLogin, rest...)}
	}
	if err := org.Login(ctx); err != nil {
		return orgChecks{checks: stop(failCall(checkOrgLogin, err, "SF_LOGIN_URL", e.loginRemedy()), needsLogin, rest...)}
	}
	login := verdict(checkOrgLogin, e.cfg.Salesforce.LoginURL)

	fields, err := e.fields(ctx, org)
	if err != nil {
		failed := failCall(checkFields, err, "the org's address and API allowance", remedyOrgAccess)
		return orgChecks{checks: append([]Check{login}, stop(failed, needsConnection, checkTopics, checkCatalog)...)}
	}
	products, check := e.catalog(ctx, org, fields)
	checks := slices.Concat([]Check{login, fields}, e.topics(ctx, org), check)
	if e.options.Try != "" {
		checks = append(checks, e.trial(ctx, org, products))
	}
	return orgChecks{checks: checks, catalog: products}
}

func (e examination) fields(ctx context.Context, org *salesforce.Client) (Check, error) {
	found, err := org.Diagnose(ctx)
	if err != nil {
		return Check{}, err
	}
	undeployed, err := org.Undeployed(ctx)
	if err != nil {
		return Check{}, err
	}
	access, err := org.DiagnoseAccess(ctx)
	if err != nil {
		return Check{}, err
	}
	check := verdict(checkFields, fmt.Sprintf("price book %q", e.cfg.Salesforce.PriceBook), orgFindings(found, access.Faults)...)
	check.Warnings = orgFindings(undeployed, access.Warnings)
	return check, nil
}

func (e examination) loginRemedy() string {
	if e.cfg.Salesforce.PrivateKey != "" {
		return "Check SF_CLIENT_ID, SF_USERNAME and SF_JWT_AUDIENCE, that the app holds the certificate of SF_PRIVATE_KEY, and that the user is pre-authorized."
	}
	return "Check SF_CLIENT_ID and SF_CLIENT_SECRET, that SF_LOGIN_URL is the org's My Domain, and that the app has a Run As user."
}

func (e examination) topics(ctx context.Context, org *salesforce.Client) []Check {
	if !e.cfg.Salesforce.EventsEnabled {
		return skip("SF_EVENTS_ENABLED is off, so approvals wait for the reconcile or the callback", checkTopics)
	}
	found, err := org.CheckTopics(ctx)
	if err != nil {
		return []Check{failCall(checkTopics, err, "SF_PUBSUB_ADDRESS and SF_PUBSUB_CA_FILE", remedyOrgAccess)}
	}
	events, err := org.DiagnoseEvents(ctx)
	if err != nil {
		return []Check{failCall(checkTopics, err, "the org's address and API allowance", remedyOrgAccess)}
	}
	check := verdict(checkTopics, "", orgFindings(found, events.Faults)...)
	check.Warnings = orgFindings(events.Warnings)
	return []Check{check}
}

func (e examination) catalog(ctx context.Context, org *salesforce.Client, fields Check) (*catalog.Catalog, []Check) {
	records, err := org.Products(ctx)
	if vendorErr, ok := errors.AsType[*upstream.Error](err); ok && vendorErr.Code == "INVALID_FIELD" && fields.failed() {
		return nil, skip("mend the fields first", checkCatalog)
	}
	if err != nil {
		return nil, []Check{failCall(checkCatalog, err, "the org's address and API allowance", remedyOrgAccess)}
	}
	products, faults := catalog.New(records)
	note := fmt.Sprintf("%d on sale", len(products.OnSale(e.today())))
	check := verdict(checkCatalog, note, catalogFindings(products, faults, e.today())...)
	check.Warnings = holdWarnings(products, e.today())
	return products, []Check{check}
}

func orgFindings(found ...[]salesforce.Finding) []Finding {
	var findings []Finding
	for _, finding := range slices.Concat(found...) {
		findings = append(findings, Finding(finding))
	}
	return findings
}
