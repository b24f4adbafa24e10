package salesforce

import (
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

var (
	productHolds = added(objectProduct, "Activation_Holds__c", "holds, which make an approved order wait").oneOf("Identity", "Delivery", "Installation")

	orderVerifiedAt  = added(objectOrder, "Identity_Verified_At__c", "the Identity hold")
	orderDeliveredAt = added(objectOrder, "SIM_Delivered_At__c", "the Delivery hold").amended()
	orderTracking    = added(objectOrder, "Shipment_Tracking__c", "telling customers a SIM card's tracking number")
	orderInstalledAt = added(objectOrder, "Installed_At__c", "the Installation hold")
	orderVisitDate   = added(objectOrder, "Installation_Date__c", "telling customers the day of their installation")
	orderWaitingFor  = added(objectOrder, "Waiting_For__c", "showing staff what an approved order waits for").updated().upTo(textLength)
)

// clearingFields has the Order field that clears each hold.
var clearingFields = map[catalog.Hold]*Field{
	catalog.HoldIdentity:     orderVerifiedAt,
	catalog.HoldDelivery:     orderDeliveredAt,
	catalog.HoldInstallation: orderInstalledAt,
}

func readHoldFields(r mapped) ordering.HoldFields {
	fields := ordering.HoldFields{Tracking: strings.TrimSpace(r.get(orderTracking)), VisitDate: r.date(orderVisitDate)}
	for hold, field := range clearingFields {
		if !r.mapping.has(field) {
			fields.MissingFields = withEntry(fields.MissingFields, hold, field.Name)
		}
		if at := readClearingTime(r, field); !at.IsZero() {
			fields.ClearedAt = withEntry(fields.ClearedAt, hold, at)
		}
	}
	return fields
}

// readClearingTime also reads a Date, which is what an org's own "Installed on" field may be.
// A Date has no zone, so it is taken to begin where days begin first: a hold cleared today is never in the future.
func readClearingTime(r mapped, field *Field) time.Time {
	if at := r.time(r.name(field)); !at.IsZero() {
		return at
	}
	const firstZoneOffset = 14 * 60 * 60
	return r.date(field).Time(time.FixedZone("", firstZoneOffset)).UTC()
}

// withEntry makes the map only once it has something to hold.
func withEntry[Value any](entries map[catalog.Hold]Value, hold catalog.Hold, value Value) map[catalog.Hold]Value {
	if entries == nil {
		entries = map[catalog.Hold]Value{}
	}
	entries[hold] = value
	return entries
}

// choices reads a multi-select picklist, with each value under its default name.
func (r mapped) choices(f *Field) string {
	var values []string
	for value := range strings.SplitSeq(r.text(r.name(f)), ";") {
		values = append(values, r.mapping.fromOrg(f, value))
	}
	return strings.Join(values, ";")
}
