package ordering

import (
	"cmp"
	"fmt"

	"github.com/kaitsu/kaitsu/internal/input"
)

// The options that are also fields of an Internet Order.
const (
	optionPlanTier   = "planTier"
	optionAccessMode = "accessMode"
	optionSpeed      = "speed"
)

var (
	installmentMonths = map[InstallmentPlan]int{Pay12Months: 12, Pay24Months: 24}

	readInstallmentPlan = orWords(oneOf(PayAtOnce, Pay12Months, Pay24Months), map[InstallmentPlan][]string{
		PayAtOnce:   {"single", "一括", "一括払い"},
		Pay12Months: {"12", "12M", "12 months", "12回", "12回払い"},
		Pay24Months: {"24", "24M", "24 months", "24回", "24回払い"},
	})
)

// readInternet gives nil for any other service.
func (p *planner) readInternet(service item, options map[string]string) *Internet {
	if !service.product.IsInternetService() {
		return nil
	}
	typed := cmp.Or(service.Internet, &CartInternet{})
	plan := input.Optional(p.problems, service.path+".internet.installmentPlan", typed.InstallmentPlan, readInstallmentPlan)
	return &Internet{
		PlanTier:          options[optionPlanTier],
		AccessMode:        options[optionAccessMode],
		Speed:             options[optionSpeed],
		InstallmentPlan:   cmp.Or(plan, PayAtOnce),
		InstallmentMonths: installmentMonths[plan],
		WeekendInstall:    typed.WeekendInstall,
	}
}

func (i *Internet) installationSKU() string {
	sku := "INTERNET-INSTALL-SINGLE"
	if i.InstallmentMonths > 0 {
		sku = fmt.Sprintf("INTERNET-INSTALL-%dM", i.InstallmentMonths)
	}
	if i.WeekendInstall {
		sku += "-WEEKEND"
	}
	return sku
}

// options gives the Order's fields under the names of the options that they stand for.
func (i *Internet) options() map[string]string {
	if i == nil {
		return nil
	}
	return map[string]string{optionPlanTier: i.PlanTier, optionAccessMode: i.AccessMode, optionSpeed: i.Speed}
}
