package ordering

import (
	"slices"

	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/input"
)

// NotSurveyed is the code of the Problem of a home that may well be able to have fibre.
const NotSurveyed = "NOT_SURVEYED"

var (
	errNotSurveyed = problem(NotSurveyed,
		"We have not yet checked which Internet plans your home can have. Contact support, and we will check.",
		"お住まいでご利用いただけるインターネットのプランは、まだ確認できておりません。お調べしますので、サポートへご連絡ください。")
	errNoPlanOffered = problem("NOT_OFFERED",
		"None of our Internet plans is offered at your home. If you have moved, contact support.",
		"お住まいでご利用いただけるインターネットのプランはありません。お引っ越しされた場合は、サポートへご連絡ください。")
)

func whyNotEligible(product catalog.Product, premises catalog.Eligibility) input.Problem {
	if product.MayFit(premises) {
		return errNotSurveyed
	}
	return errNotEligible
}

// WhyNoInternet explains why none of the Internet services on sale fits the premises. It reports
// false if one does, or if none is on sale.
func WhyNoInternet(onSale []catalog.Product, premises catalog.Eligibility) (input.Problem, bool) {
	plans := slices.DeleteFunc(slices.Clone(onSale), func(p catalog.Product) bool { return !p.IsInternetService() })
	switch {
	case len(plans) == 0, slices.ContainsFunc(plans, func(p catalog.Product) bool { return p.Fits(premises) }):
		return input.Problem{}, false
	case slices.ContainsFunc(plans, func(p catalog.Product) bool { return p.MayFit(premises) }):
		return errNotSurveyed, true
	default:
		return errNoPlanOffered, true
	}
}
