package salesforce

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/money"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

const (
	opReadOrders = "read orders"
	// idsPerQuery keeps a query well inside Salesforce's 16 KB limit on a URI.
	idsPerQuery = 200
	// statusCategory is the standard field that sorts an org's statuses into Draft and Activated.
	statusCategory = "StatusCode"
)

var (
	orderColumns = []string{"Id", "OrderNumber", "AccountId", "Pricebook2Id", "CreatedDate"}
	itemColumns  = []string{"Id", "PricebookEntryId", "Quantity", "UnitPrice"}

	// orderTerms and itemTerms are the fields in which staff say what is to be fulfilled.
	orderTerms = []*Field{
		orderStatus, orderKey, orderType, orderDescription, orderPromoCode, orderTiming, orderScheduledAt,
		orderSIMType, orderEID, orderCardNumber,
		portIn, portReservation, portExpiry, portPhone, portLastNameKanji, portFirstNameKanji,
		portLastNameKana, portFirstNameKana, portGender, portBirth, portMVNOAccount,
		orderPlanTier, orderAccessMode, orderSpeed, orderPlan, orderPlanMonths, orderWeekend,
		orderVerifiedAt, orderDeliveredAt, orderTracking, orderInstalledAt, orderVisitDate,
	}
	itemTerms = []*Field{itemType, itemCycle, itemOptions}
	// orderProgress are the fields that Kaitsu writes, and reads back to see that they still hold.
	orderProgress = []*Field{orderActivation, orderWHMCSID, orderErrorCode, orderAttempts, orderAttemptedAt, orderICCID}

	// billedProduct leaves out the sales copy, which would only weigh on every workflow history.
	// The next steps are read here so that the activation mail needs no call of its own.
	billedProduct = []*Field{
		productNameJA, productNextSteps, productNextStepsJA,
		productSKU, productCategory, productVisible, productWHMCSID, productValidFrom, productValidUntil,
		productCycle, productMaxQuantity, productNeedsCard, productOptions, productDwelling, productTier,
		productRegion, productNotes, productSIMSettings, productFlow, productHolds,
	}
)

// Order reads an Order with its lines and their products, or returns ErrNotFound.
func (c *Client) Order(ctx context.Context, id string) (ordering.Order, error) {
	orders, err := c.Orders(ctx, []string{id})
	if err != nil {
		return ordering.Order{}, byID(opReadOrders, err)
	}
	if len(orders) == 0 {
		return ordering.Order{}, notFound(opReadOrders)
	}
	return orders[0], nil
}

// Orders reads those of the Orders that exist.
func (c *Client) Orders(ctx context.Context, ids []string) ([]ordering.Order, error) {
	// One malformed id would make Salesforce refuse the whole query.
	var wellFormed []string
	for _, id := range ids {
		if id, err := input.SalesforceID(id); err == nil {
			wellFormed = append(wellFormed, id)
		}
	}
	slices.Sort(wellFormed)

	var orders []ordering.Order
	for chunk := range slices.Chunk(slices.Compact(wellFormed), idsPerQuery) {
		found, err := c.ordersWhere(ctx, "Id IN "+literals(chunk...))
		if err != nil {
			return nil, err
		}
		orders = append(orders, found...)
	}
	return orders, nil
}

// OrdersToReconcile reads the Orders modified since changedSince, and those created since
// createdSince that are approved but not activated.
func (c *Client) OrdersToReconcile(ctx context.Context, changedSince, createdSince time.Time) ([]ordering.Order, error) {
	m := c.mapping
	approved := literals(m.toOrg(orderStatus, string(ordering.ReviewApproved)), m.toOrg(orderStatus, string(ordering.ReviewReactivate)))
	activated := literal(m.toOrg(orderActivation, string(ordering.ActivationActivated)))
	return c.ordersWhere(ctx, fmt.Sprintf("LastModifiedDate >= %s OR (CreatedDate >= %s AND %s IN %s AND %s != %s)",
		since(changedSince), since(createdSince), m.fields[orderStatus], approved, m.fields[orderActivation], activated))
}

func (c *Client) ordersWhere(ctx context.Context, condition string) ([]ordering.Order, error) {
	m, err := c.orgMapping(ctx)
	if err != nil {
		return nil, err
	}
	orders, productEditedAt, err := c.queryOrders(ctx, queryPath, m, condition)
	if err != nil {
		return nil, err
	}
	// An administrator may have deployed the package and given a product a hold since the org
	// was last asked for its fields. Waiting for SF_DESCRIBE_TTL to pass would skip that hold.
	if m.lacksAddedField(objectProduct) && productEditedAt.After(m.describedAt) {
		c.forgetMapping()
		if m, err = c.orgMapping(ctx); err != nil {
			return nil, err
		}
		orders, _, err = c.queryOrders(ctx, queryPath, m, condition)
	}
	return orders, err
}

// queryOrders also returns the time of the latest edit to any of the Orders' products. pathOf is queryPath or queryAllPath.
func (c *Client) queryOrders(ctx context.Context, pathOf func(soql string) string, m *mapping, condition string) ([]ordering.Order, time.Time, error) {
	product := slices.Concat(productColumns, []string{"LastModifiedDate"}, m.names(billedProduct...))
	for i, name := range product {
		product[i] = "Product2." + name
	}
	soql := fmt.Sprintf("SELECT %s, (SELECT %s FROM OrderItems) FROM Order WHERE %s",
		columns(orderColumns, []string{statusCategory}, m.currencyColumns(), m.names(orderTerms...), m.names(orderProgress...)),
		columns(itemColumns, m.names(itemTerms...), product), condition)

	var orders []ordering.Order
	var productEditedAt time.Time
	err := c.eachRecord(ctx, opReadOrders, pathOf(soql), func(r record) error {
		items, err := c.children(ctx, opReadOrders, r, "OrderItems")
		if err != nil {
			return err
		}
		orders = append(orders, readOrder(m.read(r), items))
		for _, item := range items {
			if at := item.parent("Product2").time("LastModifiedDate"); at.After(productEditedAt) {
				productEditedAt = at
			}
		}
		return nil
	})
	if err != nil {
		return nil, time.Time{}, err
	}
	return orders, productEditedAt, nil
}

func readOrder(r mapped, items []record) ordering.Order {
	order := ordering.Order{
		ID:           r.text("Id"),
		Number:       r.text("OrderNumber"),
		AccountID:    r.text("AccountId"),
		RequestKey:   r.get(orderKey),
		Type:         ordering.Type(r.get(orderType)),
		Review:       readReview(r),
		Description:  r.get(orderDescription),
		PromoCode:    r.get(orderPromoCode),
		SIM:          readSIM(r),
		Internet:     readInternet(r),
		HoldFields:   readHoldFields(r),
		Activation:   ordering.Activation(r.get(orderActivation)),
		WHMCSOrderID: r.get(orderWHMCSID),
		MaskedICCID:  input.Mask(r.get(orderICCID)),
		ErrorCode:    ordering.Code(r.get(orderErrorCode)),
		Attempts:     readAttempts(r),
		CreatedAt:    r.time("CreatedDate"),
	}
	if order.Activation == "" {
		order.Activation = ordering.ActivationNotStarted
	}
	if r.get(orderTiming) != immediate {
		order.ScheduledAt = r.time(r.name(orderScheduledAt))
	}
	for _, item := range items {
		line := readLine(r.mapping.read(item), r.text("Pricebook2Id"))
		// Without its date, a Scheduled order would be billed at once.
		if r.get(orderTiming) == scheduled && order.ScheduledAt.IsZero() {
			line.Fault = "the Order is Scheduled but has no activation date"
		}
		line.Fault = cmp.Or(currencyFault(r.record), line.Fault)
		order.Lines = append(order.Lines, line)
	}
	// A subquery promises no order, and two reads of one Order must agree.
	slices.SortFunc(order.Lines, func(a, b ordering.Line) int { return strings.Compare(a.ID, b.ID) })
	return order
}

// clockSkew is how far Kaitsu's clock is taken to be behind Salesforce's, at most.
const clockSkew = time.Minute

// readAttempts leaves out attempts that are older than the Order: a clone has copied those from its original.
func readAttempts(r mapped) int {
	attemptedAt := r.time(r.name(orderAttemptedAt))
	if !attemptedAt.IsZero() && attemptedAt.Add(clockSkew).Before(r.time("CreatedDate")) {
		return 0
	}
	return r.number(orderAttempts)
}

// readReview knows Salesforce's own Activate by the status's category, since an org may name it as it likes.
func readReview(r mapped) ordering.Review {
	review := ordering.Review(r.get(orderStatus))
	if !review.Known() && r.text(statusCategory) == "Activated" {
		return ordering.ReviewActivated
	}
	return review
}

func readSIM(r mapped) *ordering.SIM {
	sim := ordering.SIM{Type: ordering.SIMType(r.get(orderSIMType)), EID: r.get(orderEID), CardNumber: r.get(orderCardNumber)}
	// A reservation number counts without the checkbox: opening a new number by mistake cannot be undone.
	if r.checked(portIn) || r.get(portReservation) != "" {
		sim.PortIn = &ordering.PortIn{
			ReservationNumber: r.get(portReservation),
			ExpiryDate:        r.date(portExpiry),
			PhoneNumber:       r.get(portPhone),
			LastNameKanji:     r.get(portLastNameKanji),
			FirstNameKanji:    r.get(portFirstNameKanji),
			LastNameKatakana:  r.get(portLastNameKana),
			FirstNameKatakana: r.get(portFirstNameKana),
			Gender:            ordering.Gender(r.get(portGender)),
			DateOfBirth:       r.date(portBirth),
			MVNOAccountNumber: r.get(portMVNOAccount),
		}
	}
	if sim == (ordering.SIM{}) {
		return nil
	}
	return &sim
}

func readInternet(r mapped) *ordering.Internet {
	internet := ordering.Internet{
		PlanTier:          r.get(orderPlanTier),
		AccessMode:        r.get(orderAccessMode),
		Speed:             r.get(orderSpeed),
		InstallmentPlan:   ordering.InstallmentPlan(r.get(orderPlan)),
		InstallmentMonths: r.number(orderPlanMonths),
		WeekendInstall:    r.checked(orderWeekend),
	}
	if internet == (ordering.Internet{}) {
		return nil
	}
	return &internet
}

// readLine gives the line's product the price on the Order, which is what the customer agreed to.
func readLine(r mapped, priceBookID string) ordering.Line {
	line := ordering.Line{ID: r.text("Id"), ItemType: catalog.ItemType(r.get(itemType)), Quantity: orZero(r.whole("Quantity"))}
	product := readProduct(r.mapping.read(r.parent("Product2")))
	product.PriceBookID, product.PriceBookEntryID, product.PriceNumeral = priceBookID, r.text("PricebookEntryId"), r.text("UnitPrice")

	var faults []error
	var err error
	if line.Product, err = catalog.Parse(product); err != nil {
		faults = append(faults, err)
	}
	if line.UnitPrice, err = money.Parse(r.text("UnitPrice")); err != nil && len(faults) == 0 {
		faults = append(faults, fmt.Errorf("the unit price: %w", err))
	}
	if r.whole("Quantity") == nil {
		faults = append(faults, fmt.Errorf("the quantity %q is not a whole number", r.text("Quantity")))
	}
	if label := r.get(itemCycle); label != "" {
		var known bool
		if line.Cycle, known = catalog.ParseCycle(label); !known {
			faults = append(faults, fmt.Errorf("%q is not a billing cycle", label))
		}
	}
	if options := r.get(itemOptions); options != "" && json.Unmarshal([]byte(options), &line.Options) != nil {
		faults = append(faults, fmt.Errorf(`%s is not JSON like {"accessMode":"PPPoE"}`, r.name(itemOptions)))
	}
	if len(faults) > 0 {
		line.Fault = strings.ReplaceAll(errors.Join(faults...).Error(), "\n", "; ")
	}
	return line
}
