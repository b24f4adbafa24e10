package ordering

import (
	"cmp"
	"maps"
	"slices"

	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/input"
)

// newLine prices a line from the catalog and gives it the product's default options.
func newLine(product catalog.Product, quantity int) Line {
	line := Line{Product: product, ItemType: product.ItemType, Quantity: quantity, UnitPrice: product.Price, Cycle: product.Cycle}
	for _, option := range product.Options {
		line.setOption(option.Name, option.Default)
	}
	return line
}

func (l *Line) setOption(name, value string) {
	if value == "" {
		return
	}
	if l.Options == nil {
		l.Options = map[string]string{}
	}
	l.Options[name] = value
}

// WHMCSOptions gives what WHMCS calls each chosen value, by WHMCS option id. An option that the
// line does not set has its product's default.
func (l Line) WHMCSOptions() map[int]string {
	options := map[int]string{}
	for _, option := range l.Product.Options {
		if value := cmp.Or(l.Options[option.Name], option.Default); value != "" && option.WHMCSOptionID != 0 {
			options[option.WHMCSOptionID] = cmp.Or(option.WHMCSValues[value], value)
		}
	}
	return options
}

func (i CartItem) quantity() int {
	if i.Quantity == nil {
		return 1
	}
	return *i.Quantity
}

func (p *planner) readLine(it item) Line {
	line := newLine(it.product, it.quantity())
	p.problems.Add(it.path+".quantity", checkQuantity(line))
	if cycle, _ := catalog.ParseCycle(it.BillingCycle); !input.Blank(it.BillingCycle) && cycle != line.Cycle {
		// The price is that of the product's own cycle. Another cycle is another SKU.
		p.problems.Add(it.path+".billingCycle", input.NotOneOf(line.Cycle))
	}
	p.readOptions(it, &line)
	if it.SIM != nil && !takesSIM(it.product) {
		p.problems.Add(it.path+".sim", errNotForProduct)
	}
	if it.Internet != nil && !it.product.IsInternetService() {
		p.problems.Add(it.path+".internet", errNotForProduct)
	}
	return line
}

func checkQuantity(line Line) error {
	switch limit := line.Product.MaxQuantity; {
	case line.Quantity == 1:
		return nil
	case takesSIM(line.Product):
		return errOneSIMAnItem
	case limit == 1 || line.Product.IsInternetService():
		return errOnlyOne
	case line.Quantity < 1 || line.Quantity > limit:
		return errQuantityOutOfRange.With(limit)
	default:
		return nil
	}
}

func (p *planner) readOptions(it item, line *Line) {
	path := it.path + ".configOptions."
	given := map[string]bool{}
	for _, name := range slices.Sorted(maps.Keys(it.ConfigOptions)) {
		typed := it.ConfigOptions[name]
		option, known := it.product.Option(name)
		value, allowed := option.Choose(typed)
		switch {
		case input.Blank(typed):
			continue
		case !known:
			p.problems.Add(path+name, errNotForProduct)
		case given[option.Name]:
			p.problems.Add(path+name, errGivenTwice)
		case !allowed:
			p.problems.Add(path+name, input.NotOneOf(option.Values...))
		default:
			line.setOption(option.Name, value)
		}
		given[option.Name] = true
	}
	for _, option := range it.product.Options {
		if option.Default == "" && !given[option.Name] {
			p.problems.Add(path+option.Name, input.NotOneOf(option.Values...))
		}
	}
}

// readAddOns counts an add-on that is listed twice for one service against one maximum.
func (p *planner) readAddOns(addOns []item) []Line {
	var lines []Line
	counts := map[string]int{}
	for _, it := range addOns {
		line := p.readLine(it)
		counts[it.product.SKU] += line.Quantity
		if counts[it.product.SKU] > it.product.MaxQuantity {
			p.problems.Add(it.path+".quantity", errTooManyOfAddOn.With(it.product.MaxQuantity))
		}
		lines = append(lines, line)
	}
	return lines
}
