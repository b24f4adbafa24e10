package salesforcesim

import (
	"slices"
	"strings"
)

// The rules here are not the platform's. They are what a company's administrators and developers add.

// corporateCurrency is what a record gets unless it names another.
const corporateCurrency = "USD"

func (c Config) currencyFields(object Object) []Field {
	if !c.MultiCurrency || strings.HasSuffix(object.Name, "__e") {
		return nil
	}
	field := picklist("CurrencyIsoCode", corporateCurrency, "JPY").initially(corporateCurrency)
	if object.Name == "OrderItem" {
		field = field.readOnly()
	}
	return []Field{field}
}

// checkCurrency keeps a line in its Order's currency.
func (t *txn) checkCurrency(table *table, next row) error {
	if table.name != "OrderItem" {
		return nil
	}
	currency := t.org.table("Order").rows[next.text("OrderId")]["CurrencyIsoCode"]
	if t.org.table("PricebookEntry").rows[next.text("PricebookEntryId")]["CurrencyIsoCode"] != currency {
		return badRecord("FIELD_INTEGRITY_EXCEPTION", "The price book entry's currency is not the order's.", "PricebookEntryId")
	}
	next.set("CurrencyIsoCode", currency)
	return nil
}

// applyCustomizing refuses a save that the org's own set-up does not allow.
func (t *txn) applyCustomizing(table *table, before, next row) error {
	if err := t.checkAddresses(table, before, next); err != nil {
		return err
	}
	if err := t.checkCurrency(table, next); err != nil {
		return err
	}
	if t.meetsLock {
		return badRecord("CANNOT_INSERT_UPDATE_ACTIVATE_ENTITY", table.name+"Trigger: execution of AfterUpdate\n\n"+
			"caused by: System.DmlException: Update failed. First exception on row 0; first error: "+
			"UNABLE_TO_LOCK_ROW, unable to obtain exclusive access to this record: []")
	}
	if table.name != "Order" {
		return nil
	}
	if t.byKaitsu && t.org.cfg.PrivateAccounts {
		return badRecord("INSUFFICIENT_ACCESS_ON_CROSS_REFERENCE_ENTITY", "insufficient access rights on cross-reference id: "+next.text("AccountId"))
	}
	if err := t.checkRecordType(table, next); err != nil {
		return err
	}
	return t.checkValidationRule(table, next)
}

// nextCallMeetsLock decides for Config.RowLocks: of two like calls in a row, the first meets the lock.
// The caller holds the org's lock.
func (o *Org) nextCallMeetsLock(subject string) bool {
	if !o.cfg.RowLocks {
		return false
	}
	if o.lockedOut[subject] {
		delete(o.lockedOut, subject)
		return false
	}
	o.lockedOut[subject] = true
	return true
}

func (t *txn) checkValidationRule(orders *table, next row) error {
	if !t.org.cfg.ValidationRule {
		return nil
	}
	isActivated := next.text("Activation_Status__c") == orders.byKey["Activation_Status__c"].spell("Activated")
	if isActivated && next["OpportunityId"] == nil {
		return badRecord("FIELD_CUSTOM_VALIDATION_EXCEPTION", "An activated Order needs an Opportunity.")
	}
	return nil
}

// The ids of the record type that every object has, and of the one that Config.RecordTypes gives Order.
var (
	masterRecordTypeID = "012000000000000AAA"
	orderRecordTypeID  = makeID("012", 1)
)

// recordTypeValues gives the values of a picklist that the Order record type offers. It was made
// before the package was deployed, and a deploy adds no status to a record type.
func recordTypeValues(c *column) []string {
	if c.key == "Status" {
		return []string{c.spell("Draft"), c.spell("Activated")}
	}
	return c.Picklist
}

func (t *txn) checkRecordType(orders *table, next row) error {
	status := orders.byKey["Status"]
	if t.org.cfg.RecordTypes && !slices.Contains(recordTypeValues(status), next.text("Status")) {
		return badRecord("INVALID_OR_NULL_FOR_RESTRICTED_PICKLIST", "Status: bad value for restricted picklist field: "+next.text("Status"), status.Name)
	}
	return nil
}

type recordTypeInfo struct {
	ID        string `json:"recordTypeId"`
	Name      string `json:"name"`
	Active    bool   `json:"active"`
	Available bool   `json:"available"`
	Master    bool   `json:"master"`
	Default   bool   `json:"defaultRecordTypeMapping"`
}

func (c Config) recordTypesOf(object string) []recordTypeInfo {
	master := recordTypeInfo{ID: masterRecordTypeID, Name: "Master", Active: true, Available: true, Master: true, Default: true}
	if !c.RecordTypes || object != "Order" {
		return []recordTypeInfo{master}
	}
	master.Default = false
	return []recordTypeInfo{{ID: orderRecordTypeID, Name: "Corporate Sales", Active: true, Available: true, Default: true}, master}
}

// servePicklistValues answers /ui-api/object-info/Order/picklist-values/{recordTypeId}.
func (t *txn) servePicklistValues(req request) (response, error) {
	isKnown := slices.Equal(req.path, []string{"ui-api", "object-info", "Order", "picklist-values", orderRecordTypeID})
	if !isKnown || !t.org.cfg.RecordTypes {
		return response{}, errNotFound
	}
	picklists := document{}
	for _, c := range t.org.table("Order").columns {
		if c.Picklist == nil {
			continue
		}
		var values []document
		for _, value := range recordTypeValues(c) {
			values = append(values, document{"value": value, "label": value})
		}
		picklists[c.Name] = document{"values": values}
	}
	return success(document{"picklistFieldValues": picklists}), nil
}
