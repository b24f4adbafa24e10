package salesforcesim

import (
	"cmp"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/internal/sandbox/salesforcesim/soql"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// maxSubjectRecords keeps the call log small when a query matches the whole org.
const maxSubjectRecords = 200

var idInText = regexp.MustCompile(`\b[0-9A-Za-z]{15}(?:[0-9A-Za-z]{3})?\b`)

// subject gathers what a call or an event concerns, so that a fault can be aimed at one customer.
type subject struct {
	org                         *Org
	operations                  []string
	customers, accounts, orders []string
	// activation is the activation status that the call writes, so that a fault can pick one write of several.
	activation []string
}

func appendNew(list []string, word string) []string {
	if word == "" || len(list) >= maxSubjectRecords || slices.Contains(list, word) {
		return list
	}
	return append(list, word)
}

// describeCall looks at a request without running it.
func (o *Org) describeCall(req request) sim.Call {
	o.mu.Lock()
	defer o.mu.Unlock()
	s := &subject{org: o}
	s.request(req)

	call, operation := sim.Call{System: sim.Salesforce, Op: "query"}, req.segment(0)
	if len(s.operations) > 0 {
		// A call that does several things goes by the one that matters most.
		operation = slices.MaxFunc(s.operations, func(a, b string) int { return weight(a) - weight(b) })
	}
	if weight(operation) > 0 {
		call.Op = "write"
	}
	call.Subject = strings.Join(slices.Concat([]string{operation}, s.customers, s.accounts, s.orders, s.activation), " ")
	return call
}

var writeVerbs = map[string]string{http.MethodPost: "create", http.MethodPatch: "update", http.MethodDelete: "delete"}

// weight ranks an operation: reads, then writes to lines, then other writes.
func weight(operation string) int {
	verb, object, _ := strings.Cut(operation, ":")
	switch {
	case !slices.Contains([]string{"create", "update", "upsert", "delete"}, verb):
		return 0
	case object == "OrderItem":
		return 1
	}
	return 2
}

func (s *subject) request(req request) {
	// A body that cannot be read concerns nobody, and is refused when the request runs.
	switch resource := req.segment(0); {
	case resource == "query":
		s.query(req)
	case resource == "sobjects":
		var sent fields
		_ = req.decode(&sent)
		s.write(objectVerb(req), req.segment(1), sent)
		s.mention(req.segment(2))
	case req.isCollection() && req.method == http.MethodDelete:
		s.operations = append(s.operations, "delete")
		s.mention(req.query.Get("ids"))
	case req.isCollection():
		var sent collection
		_ = req.decode(&sent)
		for _, record := range sent.Records {
			s.write(writeVerbs[req.method], record.objectType(), record)
		}
	case resource == "composite":
		var sent composite
		_ = req.decode(&sent)
		for _, sub := range sent.Subrequests {
			s.request(sub.request(s.org))
		}
	}
}

func objectVerb(req request) string {
	switch {
	case req.segment(2) == "describe":
		return "describe"
	case req.method == http.MethodGet:
		return "query"
	case len(req.path) == 4:
		return "upsert"
	}
	return writeVerbs[req.method]
}

func (s *subject) write(verb, object string, sent fields) {
	s.operations = append(s.operations, verb+":"+object)
	table := s.org.table(object)
	if table == nil {
		return
	}
	for name, raw := range sent {
		switch c, value := table.column(name), strings.Trim(string(raw), `"`); {
		case c == nil:
		case c.holdsID() || c.key == "OrderId__c":
			s.record(value)
		case c.key == "Customer_Number__c":
			s.customers = appendNew(s.customers, value)
		case c.key == "Activation_Status__c":
			s.activation = appendNew(s.activation, value)
		}
	}
}

func (s *subject) query(req request) {
	if locator, _, continued := strings.Cut(req.segment(1), "-"); continued {
		s.operations = append(s.operations, "query:"+s.org.cursors.byLocator[locator].object)
		return
	}
	statement := req.query.Get("q")
	p, err := (&txn{org: s.org, now: time.Now()}).prepare(statement)
	if err != nil {
		return
	}
	s.operations = append(s.operations, "query:"+p.table.name)
	s.mention(statement)
	for _, r := range p.run() {
		s.record(r.id())
	}
	s.customerNamedIn(p.table, p.Where)
}

// customerNamedIn notes a Customer Number that is searched for, even one that no Account has.
func (s *subject) customerNamedIn(table *table, c *soql.Condition) {
	if c == nil {
		return
	}
	for _, operand := range c.Operands {
		s.customerNamedIn(table, operand)
	}
	if col := table.column(c.Field); col != nil && col.key == "Customer_Number__c" && c.Operator == soql.Equal {
		s.customers = appendNew(s.customers, c.Values[0].Text)
	}
}

func (s *subject) mention(text string) {
	for _, id := range idInText.FindAllString(text, maxSubjectRecords) {
		s.record(id)
	}
}

// record notes the Order and the Account that a record belongs to.
func (s *subject) record(anyID string) {
	id, ok := longID(anyID)
	if !ok {
		return
	}
	table, r := s.org.find(id)
	switch {
	case table == nil:
		return
	case table.name == "Account":
		s.accounts = appendNew(s.accounts, id)
		s.customers = appendNew(s.customers, r.text("Customer_Number__c"))
	case table.name == "Order":
		s.orders = appendNew(s.orders, id)
	}
	s.record(cmp.Or(r.text("OrderId"), r.text("AccountId"), r.text("Account__c")))
}

// eventSubject is the topic, the customers and the records that an event is about.
func (o *Org) eventSubject(topic string, ids ...string) string {
	s := &subject{org: o}
	for _, id := range ids {
		s.record(id)
	}
	words := slices.Concat([]string{topic}, s.customers, ids)
	for _, order := range s.orders {
		words = appendNew(words, order)
	}
	return strings.Join(words, " ")
}
