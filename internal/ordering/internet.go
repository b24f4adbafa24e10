package ordering

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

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

	readInstallmentPlan = input.OrWords(input.OneOf(PayAtOnce, Pay12Months, Pay24Months), map[InstallmentPlan][]string{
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

// InstallmentMonths is how many months the installation fee is to be billed, or 0 if it is paid at
// once. The line's SKU comes first, since staff may change or type a line and leave the Order's field.
func (o Order) InstallmentMonths() int {
	for _, line := range o.Lines {
		if months := InstallmentsOf(line.Product.SKU); months > 0 {
			return months
		}
	}
	return cmp.Or(o.Internet, &Internet{}).InstallmentMonths
}

// AsEdited returns a copy of a Normalized order whose Internet line has the options that staff mean.
// Each option stands twice, in a field of the Order and on the line; whichever is no longer as it was
// placed is the edit. Where that cannot be told, the line gets a Fault.
func (o Order) AsEdited(placed map[string]string) Order {
	i := slices.IndexFunc(o.Lines, func(l Line) bool { return l.Product.IsInternetService() })
	if i < 0 {
		return o
	}
	o.Lines = slices.Clone(o.Lines)
	line := &o.Lines[i]
	fields := o.Internet.Options()
	line.Options = maps.Clone(line.Options)
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		option, known := line.Product.Option(name)
		allowed, _ := option.Choose(fields[name])
		switch onOrder, onLine := cmp.Or(allowed, fields[name]), line.Options[option.Name]; {
		case !known, onOrder == "", onOrder == onLine, onOrder == placed[name]:
		case onLine == placed[name]:
			line.setOption(option.Name, onOrder)
		default:
			line.Fault = cmp.Or(line.Fault, fmt.Sprintf("its %s is %s, and the Order's is %s. Make them the same.", option.Name, onLine, onOrder))
		}
	}
	return o
}

// Options gives the Order's fields under the names of the options that they stand for.
func (i *Internet) Options() map[string]string {
	if i == nil {
		return nil
	}
	return map[string]string{optionPlanTier: i.PlanTier, optionAccessMode: i.AccessMode, optionSpeed: i.Speed}
}
