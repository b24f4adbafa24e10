package ordering

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/catalog"
)

// maxUnits bounds a quantity that staff typed: each unit becomes a service in WHMCS. The product's
// own maximum is a rule for the portal only.
const maxUnits = 100

// ServiceLine finds the line that the Order is for.
func (o Order) ServiceLine() (Line, bool) {
	i := slices.IndexFunc(o.Lines, Line.isService)
	if i < 0 {
		return Line{}, false
	}
	return o.Lines[i], true
}

func (l Line) isService() bool { return cmp.Or(l.ItemType, l.Product.ItemType) == catalog.Service }

// NeedsSIM reports whether Freebit must open a line. Like IsInternet it goes by the products,
// since they are what is billed, whatever type staff gave the Order.
func (o Order) NeedsSIM() bool {
	return slices.ContainsFunc(o.Lines, func(l Line) bool { return l.Product.ActivatesSIM })
}

// IsInternet reports whether the Order takes the customer's one Internet service.
func (o Order) IsInternet() bool {
	return slices.ContainsFunc(o.Lines, func(l Line) bool { return l.Product.IsInternetService() })
}

// NeedsPaymentMethod is false only if every product says that it needs none.
func (o Order) NeedsPaymentMethod() bool {
	return slices.ContainsFunc(o.Lines, func(l Line) bool { return l.Product.RequiresPaymentMethod })
}

// Normalized returns a copy with what staff typed in normal form, and what they left blank filled
// in from the products. What cannot be read is kept, for CheckBillable to name.
func (o Order) Normalized() Order {
	o.Lines = slices.Clone(o.Lines)
	for i, line := range o.Lines {
		o.Lines[i] = line.normalized(o.Internet)
	}
	if o.SIM != nil || o.NeedsSIM() {
		o.SIM = cmp.Or(o.SIM, &SIM{}).normalized(o.Type)
	}
	o.Type = o.trueType()
	o.PromoCode = strings.TrimSpace(o.PromoCode)
	return o
}

// trueType goes by the service, since the type decides who holds the Internet slot and which mail
// is sent. Staff's own word counts only until the Order has a service, and only if Kaitsu knows it.
func (o Order) trueType() Type {
	service, found := o.ServiceLine()
	switch {
	case !found && slices.Contains([]Type{TypeInternet, TypeESIM, TypeSIM, TypeVPN}, o.Type):
		return o.Type
	case takesSIM(service.Product):
		return typeOf(service.Product.Category, o.SIM)
	default:
		return typeOf(service.Product.Category, nil)
	}
}

// normalized takes an option that the line lacks from the Order's own fields, which is where staff
// would set an access mode.
func (l Line) normalized(internet *Internet) Line {
	l.ItemType, l.Cycle = cmp.Or(l.ItemType, l.Product.ItemType), cmp.Or(l.Cycle, l.Product.Cycle)
	typed := l.Options
	l.Options = nil
	set := func(option catalog.Option, value string) {
		allowed, _ := option.Choose(value)
		l.setOption(option.Name, cmp.Or(allowed, value))
	}
	for name, value := range internet.Options() {
		if option, known := l.Product.Option(name); known && l.Product.IsInternetService() {
			set(option, value)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(typed)) {
		option, _ := l.Product.Option(name)
		option.Name = cmp.Or(option.Name, name)
		set(option, typed[name])
	}
	return l
}

// CheckBillable says why a Normalized order cannot be billed and activated today, or returns nil.
// An eSIM's EID must be whole by now.
func (o Order) CheckBillable(today calendar.Date) *Failure {
	if o.CopiedFrom != "" {
		return Fail(CodeOrderCloned, "Not billed: WHMCS_Order_ID__c and Activation_Status__c were copied from Order %s.", o.CopiedFrom)
	}
	if len(o.Lines) == 0 {
		return Fail(CodeOrderInvalid, "The Order has no products.")
	}
	services := 0
	for _, line := range o.Lines {
		if failure := line.check(); failure != nil {
			return failure
		}
		if line.isService() {
			services++
		}
	}
	if services != 1 {
		return Fail(CodeOrderInvalid, "An Order must have one Service line, and this has %d.", services)
	}
	service, _ := o.ServiceLine()
	if !service.Product.ActivatesSIM {
		return nil
	}
	if service.Product.SIM.PlanCode == "" {
		return Fail(CodeProductMappingMissing, "%s has no Freebit plan code in its eSIM settings.", service.label())
	}
	return o.SIM.check(service.Product, today)
}

func (l Line) check() *Failure {
	// A line, at home or on a SIM, is opened once an Order however the item is labelled.
	opensLine := l.Product.ActivatesSIM || l.Product.IsInternetService()
	switch {
	case l.Fault != "":
		return Fail(CodeOrderInvalid, "%s cannot be billed: %s", l.label(), l.Fault)
	case l.Product.WHMCSProductID <= 0:
		return Fail(CodeProductMappingMissing, "%s has no WHMCS product id.", l.label())
	case l.Product.ItemType == catalog.TopUp:
		return Fail(CodeOrderInvalid, "%s is a top-up, which is bought on a subscription and not by an Order.", l.label())
	case opensLine && (l.Quantity != 1 || !l.isService()):
		return Fail(CodeOrderInvalid, "%s must be the Order's Service line, with a quantity of 1.", l.label())
	case l.Quantity < 1 || l.Quantity > maxUnits:
		return Fail(CodeOrderInvalid, "%s must have a quantity from 1 to %d.", l.label(), maxUnits)
	case l.UnitPrice < 0:
		return Fail(CodeOrderInvalid, "%s has a negative price.", l.label())
	default:
		return l.checkOptions()
	}
}

func (l Line) checkOptions() *Failure {
	for _, name := range slices.Sorted(maps.Keys(l.Options)) {
		if _, known := l.Product.Option(name); !known {
			return Fail(CodeOrderInvalid, "%s has no option %q.", l.label(), name)
		}
	}
	for _, option := range l.Product.Options {
		if !slices.Contains(option.Values, cmp.Or(l.Options[option.Name], option.Default)) {
			return Fail(CodeOrderInvalid, "%s needs %s to be one of: %s.", l.label(), option.Name, strings.Join(option.Values, ", "))
		}
	}
	return nil
}

func (l Line) label() string { return cmp.Or(l.Product.SKU, l.Product.Name, l.ID) }

// NotesMark comes before the Order's id in the notes of a WHMCS order.
const NotesMark = "sfOrderId="

// BillingNotes gives the notes of the WHMCS order. They start with sfOrderId=<id>, by which the
// order is found again, and hold nothing that the customer typed at checkout.
func (o Order) BillingNotes(customerNumber string) string {
	notes := []string{NotesMark + o.ID}
	if customerNumber != "" {
		notes = append(notes, "Customer Number: "+customerNumber)
	}
	for _, line := range o.Lines {
		note := strings.NewReplacer(
			"{{sfOrderId}}", o.ID, "{{orderNumber}}", o.Number, "{{customerNumber}}", customerNumber, "{{sku}}", line.Product.SKU,
		).Replace(line.Product.NotesTemplate)
		if note != "" && !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	return strings.Join(notes, "\n")
}
