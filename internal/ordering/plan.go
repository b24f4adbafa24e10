package ordering

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/input"
)

const maxNotesLength = 1000

// Terms are what a cart is judged by, besides the catalog.
type Terms struct {
	// Now is in the business time zone, which decides what day it is and what a typed time means.
	Now time.Time
	// MNPMinDays is how many days a porting reservation must have left at checkout.
	MNPMinDays int
	// PortingHours are when a port-in may be switched.
	PortingHours calendar.Hours
}

// Plan turns a cart into one Order for each service, with its add-ons and fees. Its error is a
// *Refusal, or input.Problems with every bad field. The checks that need to know about the
// customer are left to the Draft.
func Plan(cart Cart, products *catalog.Catalog, terms Terms) (Draft, error) {
	if err := cart.CheckShape(); err != nil {
		return Draft{}, err
	}
	p := planner{catalog: products, terms: terms, today: calendar.Of(terms.Now), problems: input.Problems{}}
	items, err := p.findProducts(cart.Items)
	if err != nil {
		return Draft{}, err
	}
	if err := refuseSecondInternet(items); err != nil {
		return Draft{}, err
	}

	p.scheduledAt = p.readActivation(cart.Activation)
	notes := p.readNotes("notes", cart.Notes)
	draft := Draft{PromoCode: input.Optional(p.problems, "promoCode", cart.PromoCode, input.PromoCode)}
	for _, b := range p.bundles(items) {
		order, err := p.order(b, notes)
		if err != nil {
			return Draft{}, err
		}
		draft.Orders, draft.paths = append(draft.Orders, order), append(draft.paths, b.service.path)
	}
	if err := p.problems.Err(); err != nil {
		return Draft{}, err
	}
	return draft, nil
}

// planner carries on past a bad field, noting it in problems.
type planner struct {
	catalog     *catalog.Catalog
	terms       Terms
	today       calendar.Date
	scheduledAt time.Time
	problems    input.Problems
	// claimed holds the EIDs and porting numbers met so far.
	claimed []string
}

// item is a cart item whose product is known.
type item struct {
	CartItem
	path    string
	product catalog.Product
}

// bundle is the items of one Order.
type bundle struct {
	service item
	addOns  []item
}

func (p *planner) findProducts(typed []CartItem) ([]item, error) {
	var items []item
	for i, cartItem := range typed {
		path := itemPath(i)
		if !cartItem.namesProduct() {
			p.problems.Add(path+".sku", errNoProductNamed)
			continue
		}
		product, found := p.findProduct(cartItem, path)
		switch {
		case !found:
			return nil, refuse(CodeProductUnavailable, path, errNotOnSale)
		case product.ItemType == catalog.Installation:
			return nil, refuse(CodeProductUnavailable, path, errFeeOrdered)
		case product.ItemType == catalog.TopUp:
			return nil, refuse(CodeProductUnavailable, path, errTopUpOrdered)
		}
		items = append(items, item{CartItem: cartItem, path: path, product: product})
	}
	return items, nil
}

func (p *planner) findProduct(typed CartItem, path string) (catalog.Product, bool) {
	if input.Blank(typed.SKU) {
		if id, err := strconv.Atoi(input.SKU(typed.ProductID)); err == nil {
			return p.catalog.ByWHMCSID(id, p.today)
		}
		return p.catalog.ByID(typed.ProductID, p.today)
	}
	product, found := p.catalog.BySKU(typed.SKU, p.today)
	if !input.Blank(typed.ProductID) {
		if byID, _ := p.findProduct(CartItem{ProductID: typed.ProductID}, path); byID.ID != product.ID {
			p.problems.Add(path+".productId", errTwoProductsNamed)
		}
	}
	return product, found
}

func refuseSecondInternet(items []item) error {
	seen := false
	for _, it := range items {
		if !it.product.IsInternetService() {
			continue
		}
		if seen || it.quantity() > 1 {
			return refuse(CodeInternetServiceExists, it.path, errSecondInternet)
		}
		seen = true
	}
	return nil
}

// bundles gives each add-on to the last service of its category above it in the cart, or failing
// that to the first below.
func (p *planner) bundles(items []item) []*bundle {
	var bundles []*bundle
	owners := map[catalog.Category]*bundle{}
	waiting := map[catalog.Category][]item{}
	for _, it := range items {
		category := it.product.Category
		switch owner := owners[category]; {
		case it.product.ItemType == catalog.Service:
			owners[category] = &bundle{service: it, addOns: waiting[category]}
			bundles = append(bundles, owners[category])
			delete(waiting, category)
		case owner != nil:
			owner.addOns = append(owner.addOns, it)
		default:
			waiting[category] = append(waiting[category], it)
		}
	}
	for _, orphans := range waiting {
		for _, orphan := range orphans {
			p.problems.Add(orphan.path+".sku", errAddOnAlone)
			p.readLine(orphan) // for the sake of its other bad fields
		}
	}
	return bundles
}

func (p *planner) order(b *bundle, cartNotes string) (Order, error) {
	service := p.readLine(b.service)
	order := Order{
		Review:      ReviewPending,
		Activation:  ActivationNotStarted,
		ScheduledAt: p.scheduledAt,
		Lines:       append([]Line{service}, p.readAddOns(b.addOns)...),
		SIM:         p.readSIM(b.service),
		Internet:    p.readInternet(b.service, service.Options),
	}
	order.Type = typeOf(service.Product.Category, order.SIM)
	if order.isPortIn() {
		order.ScheduledAt = switchTime(order.ScheduledAt, p.terms.PortingHours)
	}

	fees, err := p.fees(b.service, order.Internet)
	if err != nil {
		return Order{}, err
	}
	order.Lines = append(order.Lines, fees...)
	order.Description = p.describe(b, order.Lines, cartNotes)
	return order, nil
}

// fees gives the installation that a home line must have, or the activation fee of any other
// service if the price book has one.
func (p *planner) fees(service item, internet *Internet) ([]Line, error) {
	sku, unavailable := activationSKU(service.product.Category), errActivationUnavailable
	if internet != nil {
		sku, unavailable = internet.installationSKU(), errInstallationUnavailable
	}
	fee, err := p.catalog.Fee(sku, p.today)
	switch {
	case err == nil:
		return []Line{newLine(fee, 1)}, nil
	case internet == nil && errors.Is(err, catalog.ErrNoFee):
		return nil, nil
	default:
		return nil, refuse(CodeProductUnavailable, service.path, unavailable)
	}
}

func activationSKU(category catalog.Category) string {
	return strings.ToUpper(string(category)) + "-ACTIVATION"
}

// describe writes what staff read first. The customer's notes are quoted line by line, so that
// they cannot pass for Kaitsu's words.
func (p *planner) describe(b *bundle, lines []Line, cartNotes string) string {
	names := make([]string, len(lines))
	for i, line := range lines {
		names[i] = countedName(line.Product, line.Quantity)
	}
	description := "Portal order: " + strings.Join(names, ", ")
	quote := func(heading, notes string) {
		if notes != "" {
			description += "\n\n" + heading + ":\n> " + strings.ReplaceAll(notes, "\n", "\n> ")
		}
	}
	for _, it := range slices.Concat([]item{b.service}, b.addOns) {
		quote("Customer's notes on "+it.product.Name, p.readNotes(it.path+".notes", it.Notes))
	}
	quote("Customer's notes", cartNotes)
	return description
}

func (p *planner) readNotes(path, typed string) string {
	notes, err := input.Paragraphs(typed, maxNotesLength)
	p.problems.Add(path, err)
	return notes
}

// readActivation gives the time to wait for, or zero for none.
func (p *planner) readActivation(typed CartActivation) time.Time {
	const path = "activation.scheduledAt"
	kind := input.Optional(p.problems, "activation.type", typed.Type, input.OneOf("Immediate", "Scheduled"))
	if kind != "Scheduled" && input.Blank(typed.ScheduledAt) {
		return time.Time{}
	}
	if kind == "Immediate" {
		p.problems.Add(path, errDateWithImmediate)
		return time.Time{}
	}
	at, err := input.Time(typed.ScheduledAt, p.terms.Now.Location())
	if err != nil {
		p.problems.Add(path, err)
		return time.Time{}
	}
	if err := checkActivationTime(at, p.terms.Now); err != nil {
		p.problems.Add(path, err)
		return time.Time{}
	}
	return at
}

func (p *planner) activationDay() calendar.Date {
	if p.scheduledAt.IsZero() {
		return p.today
	}
	return calendar.Of(p.scheduledAt)
}

func typeOf(category catalog.Category, sim *SIM) Type {
	switch {
	case sim != nil && sim.Type == ESIM:
		return TypeESIM
	case sim != nil, category == catalog.SIM:
		return TypeSIM
	case category == catalog.Internet:
		return TypeInternet
	case category == catalog.VPN:
		return TypeVPN
	default:
		return TypeOther
	}
}
