package doctor

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/kaitsu/kaitsu/internal/upstream"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

const (
	checkBillingLogin = "WHMCS login"
	checkPermissions  = "WHMCS permissions"
	checkGateway      = "WHMCS gateway"

	remedyBillingLogin = "Check WHMCS_URL, WHMCS_IDENTIFIER and WHMCS_SECRET. Put this host on WHMCS's API allow-list, or set WHMCS_ACCESS_KEY. " +
		"The role of the credential's administrator needs API Access."

	// nobody is an id that no record has: asking about it tries a permission and reads no customer.
	nobody = math.MaxInt32
)

type billingChecks struct {
	checks []Check
	// products is nil if they could not be read.
	products map[int]whmcs.Product
}

func (e examination) whmcs(ctx context.Context) billingChecks {
	if len(e.cfg.WHMCS.Validate()) > 0 {
		return billingChecks{checks: skip(needsSettings, checkBillingLogin, checkPermissions, checkGateway, checkSetup)}
	}
	billing := whmcs.New(e.cfg.WHMCS, e.caller(upstream.WHMCS))

	// A bad login is tried only once: WHMCS bans an address after a few.
	gateways, gatewaysErr := billing.Gateways(ctx)
	if gatewaysErr != nil && !errors.Is(gatewaysErr, whmcs.ErrNotPermitted) {
		failed := failCall(checkBillingLogin, gatewaysErr, "WHMCS_URL", remedyBillingLogin)
		return billingChecks{checks: stop(failed, needsLogin, checkPermissions, checkGateway, checkSetup)}
	}

	var result billingChecks
	permissions := tryReads(
		func() error { return gatewaysErr },
		func() (err error) { result.products, err = billing.Products(ctx); return err },
		func() error { return errOf(billing.Promotion(ctx, "kaitsu-doctor", 0)) },
		func() error { return errOf(billing.Profile(ctx, nobody)) },
		func() error { return errOf(billing.HasPayMethod(ctx, nobody)) },
		func() error { return errOf(billing.Orders(ctx, nobody)) },
		func() error { return errOf(billing.Services(ctx, nobody)) },
		func() error { return errOf(billing.Invoices(ctx, nobody)) },
		func() error { return errOf(billing.Invoice(ctx, nobody)) },
		func() error { return errOf(billing.Credits(ctx, nobody)) },
	)
	result.checks = []Check{verdict(checkBillingLogin, e.cfg.WHMCS.URL), permissions}
	if gatewaysErr != nil {
		result.checks = append(result.checks, skip("needs the permission GetPaymentMethods", checkGateway)...)
	} else {
		result.checks = append(result.checks, e.gateway(gateways))
	}
	result.checks = append(result.checks, e.setup(ctx, billing))
	return result
}

// tryReads names each action that the credential's role lacks. Writes cannot be tried without making one.
func tryReads(reads ...func() error) Check {
	var findings []Finding
	for _, read := range reads {
		err := read()
		vendorErr, failed := errors.AsType[*upstream.Error](err)
		switch {
		case !failed, vendorErr.Kind == upstream.Refused:
		case errors.Is(err, whmcs.ErrNotPermitted):
			findings = append(findings, Finding{vendorErr.Op, "the API role does not allow this action", "Tick it in the credential's API role: see docs/whmcs.md."})
		default:
			return verdict(checkPermissions, "", append(findings, failCall(checkPermissions, err, "WHMCS_URL", remedyBillingLogin).Findings...)...)
		}
	}
	return verdict(checkPermissions, "reads only; the first write that the role lacks is named in the log", findings...)
}

func errOf[Result any](_ Result, err error) error { return err }

func (e examination) gateway(active []string) Check {
	gateway := e.cfg.Business.Gateway
	if slices.Contains(active, gateway) {
		return verdict(checkGateway, gateway)
	}
	return verdict(checkGateway, "", Finding{
		Subject: "WHMCS_PAYMENT_METHOD",
		Problem: fmt.Sprintf("%q is not among the active gateways [%s]", gateway, strings.Join(active, ", ")),
		Remedy:  "Set it to one of them, or activate the gateway in WHMCS.",
	})
}
