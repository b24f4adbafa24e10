package salesforcesim

// Flows names the package's Flows. The first release's package has only the first.
func Flows() []string {
	return []string{
		"Order_Request_Provisioning",
		"Order_Announce_Edit", "Order_Announce_Deletion",
		"Order_Product_Announce_Edit", "Order_Product_Announce_Deletion",
		"Product_Announce_Edit", "Product_Announce_Deletion",
	}
}

// platformEvents gives the events that callers published, and those of the Flows. Both wait for the commit.
func (t *txn) platformEvents(changes []change) []event {
	var events []event
	for _, c := range changes {
		object, values := t.published(c)
		// An org with the first release's package has no topic for staff's changes.
		if tp := t.org.bus.topics["/event/"+object]; tp != nil {
			payload := tp.encodePlatformEvent(t.now, values)
			events = append(events, t.org.newEvent(tp, t.now, payload, values.text("OrderId__c")))
		}
	}
	return events
}

// published gives the platform event that a change leads to, or "" for none.
func (t *txn) published(c change) (object string, values row) {
	switch {
	case c.table.isEvent():
		return c.table.name, c.after
	case t.org.cfg.NoFlow:
		return "", nil
	case c.approves():
		return provisionEvent, row{"OrderId__c": c.after.id()}
	case t.byKaitsu && c.after.live():
		return "", nil
	case c.table.name == "Order":
		return staffChangeEvent, row{"OrderId__c": c.after.id()}
	case c.table.name == "OrderItem":
		return staffChangeEvent, row{"OrderId__c": c.after.text("OrderId")}
	case c.table.name == "Product2":
		return staffChangeEvent, row{"ProductId__c": c.after.id()}
	}
	return "", nil
}

// approves is the approval Flow's entry condition: an Order's Status has become Approved or Reactivate.
func (c change) approves() bool {
	if c.table.name != "Order" || c.before.text("Status") == c.after.text("Status") {
		return false
	}
	status := c.table.byKey["Status"]
	now := c.after.text("Status")
	return now == status.spell("Approved") || now == status.spell("Reactivate")
}
