package salesforcesim

import (
	"fmt"
	"maps"
	"strings"
)

// applyRules is the platform's own logic for standard objects: it refuses a row or fills in its derived fields.
func (t *txn) applyRules(table *table, before, next row) error {
	autoNumber := func(key, format string, first int) {
		if before == nil {
			next[key] = fmt.Sprintf(format, first+len(table.rows))
		}
	}
	switch table.name {
	case "Order":
		autoNumber("OrderNumber", "%08d", 100)
		return t.orderRules(table, before, next)
	case "OrderItem":
		autoNumber("OrderItemNumber", "%010d", 1)
		return t.orderItemRules(before, next)
	case "PricebookEntry":
		return priceBookEntryRules(table, next)
	case "Contact":
		next["Name"] = strings.TrimSpace(next.text("FirstName") + " " + next.text("LastName"))
	case "Opportunity":
		next["IsClosed"] = strings.HasPrefix(next.text("StageName"), "Closed")
		next["IsWon"] = next.text("StageName") == "Closed Won"
	case "Case":
		autoNumber("CaseNumber", "%08d", 1000)
		next["IsClosed"] = next.text("Status") == "Closed"
		next.set("ContactEmail", t.org.table("Contact").rows[next.text("ContactId")]["Email"])
	case "Cancellation__c":
		autoNumber("Name", "CN-%06d", 1)
	}
	return nil
}

func activated(order row) bool { return order.text("StatusCode") == "Activated" }

func (t *txn) itemsOf(orderID string) []row {
	items := t.org.table("OrderItem")
	return items.having(items.byKey["OrderId"], orderID)
}

func (t *txn) orderRules(orders *table, before, next row) error {
	hasItems := len(t.itemsOf(next.id())) > 0
	activating := next.text("Status") == orders.byKey["Status"].spell("Activated")
	switch {
	case activating && before == nil:
		return badRecord("FAILED_ACTIVATION", "For a new or cloned order, choose a status in the Draft category.")
	case activating && !hasItems:
		return badRecord("FAILED_ACTIVATION", "An order must have at least one product.")
	case activating && !activated(before) && differsBesidesStatus(before, next):
		return badRecord("FAILED_ACTIVATION", "Only the status may change when an order is activated.")
	case activated(before) && before["AccountId"] != next["AccountId"]:
		return badRecord("ENTITY_IS_LOCKED", "An activated order cannot change its account.")
	case hasItems && before["Pricebook2Id"] != next["Pricebook2Id"]:
		return badRecord("FIELD_INTEGRITY_EXCEPTION", "An order with products cannot change its price book.", "Pricebook2Id")
	}
	next["StatusCode"] = "Draft"
	if activating {
		next["StatusCode"] = "Activated"
	}
	next["TotalAmount"] = next.number("TotalAmount")
	return nil
}

func differsBesidesStatus(before, next row) bool {
	rest := maps.Clone(next)
	rest["Status"] = before["Status"]
	return !maps.Equal(before, rest)
}

var errOrderLocked = badRecord("ENTITY_IS_LOCKED", "Products cannot be added to or removed from an activated order.")

func (t *txn) orderItemRules(before, next row) error {
	if before == nil {
		order := t.org.table("Order").rows[next.text("OrderId")]
		entry := t.org.table("PricebookEntry").rows[next.text("PricebookEntryId")]
		switch {
		case activated(order):
			return errOrderLocked
		case order["Pricebook2Id"] != entry["Pricebook2Id"]:
			return badRecord("FIELD_INTEGRITY_EXCEPTION", "The price book entry is not in the order's price book.", "PricebookEntryId")
		case !entry.flag("IsActive"):
			return badRecord("FIELD_INTEGRITY_EXCEPTION", "The price book entry is inactive.", "PricebookEntryId")
		case next["Product2Id"] != nil && next["Product2Id"] != entry["Product2Id"]:
			return badRecord("FIELD_INTEGRITY_EXCEPTION", "The product is not that of the price book entry.", "Product2Id")
		}
		next["Product2Id"], next["ListPrice"] = entry["Product2Id"], entry["UnitPrice"]
	}
	switch {
	case next["UnitPrice"] == nil:
		return badRecord("FIELD_INTEGRITY_EXCEPTION", "Order products must have a unit price.", "UnitPrice")
	case next.number("Quantity") <= 0:
		return badRecord("FIELD_INTEGRITY_EXCEPTION", "Order products must have a quantity above zero.", "Quantity")
	}
	next["TotalPrice"] = next.number("UnitPrice") * next.number("Quantity")
	return nil
}

// rollUpTotal leaves the Order untouched, and so unannounced, when an edit to a line does not move the total.
func (t *txn) rollUpTotal(orderID string) {
	var total float64
	for _, item := range t.itemsOf(orderID) {
		total += item.number("TotalPrice")
	}
	orders := t.org.table("Order")
	if order := orders.rows[orderID]; order.number("TotalAmount") != total {
		next := maps.Clone(order)
		next["TotalAmount"] = total
		t.touch(orders, next)
	}
}

func priceBookEntryRules(entries *table, next row) error {
	for _, other := range entries.having(entries.byKey["Product2Id"], next.text("Product2Id")) {
		samePlace := other["Pricebook2Id"] == next["Pricebook2Id"] && other["CurrencyIsoCode"] == next["CurrencyIsoCode"]
		if samePlace && other.id() != next.id() {
			return badRecord("FIELD_INTEGRITY_EXCEPTION", "This price definition already exists in this price book")
		}
	}
	return nil
}

func (t *txn) checkDeletable(table *table, r row) error {
	switch {
	case table.name == "Order" && activated(r):
		return badRecord("DELETE_FAILED", "An activated order cannot be deleted.")
	case table.name == "OrderItem" && activated(t.org.table("Order").rows[r.text("OrderId")]):
		return errOrderLocked
	}
	return nil
}
