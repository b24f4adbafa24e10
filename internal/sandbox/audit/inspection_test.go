package audit

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/freebitsim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

const (
	simOrder, waitingOrder = "801SIM", "801WAITING"
	eid, waitingEID        = "eid-1", "eid-2"
)

// soundFile is a customer with an activated eSIM, a top-up, a reissue, a cancellation request, a
// top-up that was refused and credited, and a second eSIM that awaits review.
func soundFile() file {
	request := func(id string, kind apiclient.ProgressKind, status apiclient.ProgressStatus, invoiceID int) requestFile {
		return requestFile{Request{ID: id, MB: 1024}, apiclient.Progress{Kind: kind, Status: status, InvoiceID: invoiceID}}
	}
	plan := drive.Product{SKU: "SIM-DATA-5GB", WHMCSID: 7}
	return file{
		orders: []orderFile{
			{Order: Order{ID: simOrder, SIM: eid}, shown: apiclient.Order{
				SFOrderID: simOrder, Status: apiclient.OrderStatusActivated, WHMCSOrderID: 1, WHMCSServiceIDs: []int{11}, MaskedICCID: "****1234",
			}},
			{Order: Order{ID: waitingOrder, SIM: waitingEID}, shown: apiclient.Order{SFOrderID: waitingOrder, Status: apiclient.OrderStatusPendingReview}},
		},
		requests: []requestFile{
			request("bought", apiclient.ProgressKindTopup, apiclient.ProgressStatusCompleted, 22),
			request("refused", apiclient.ProgressKindTopup, apiclient.ProgressStatusFailed, 23),
			request("reissue", apiclient.ProgressKindReissue, apiclient.ProgressStatusCompleted, 0),
			request("notice", apiclient.ProgressKindCancellation, apiclient.ProgressStatusCompleted, 0),
		},
		salesforceOrders: []drive.Order{
			{
				ID: simOrder, Status: drive.Approved, Activation: "Activated", WHMCSOrderID: "1", ICCID: "****1234",
				Items: []drive.OrderItem{{Product2: plan, Quantity: 1, UnitPrice: 1100, ServiceIDs: "11"}},
			},
			{ID: waitingOrder, Status: "Pending Review", Items: []drive.OrderItem{{Product2: plan, Quantity: 1}}},
		},
		cases:         []drive.Case{{Subject: "¥550 credited", Description: "Correlation id: a"}},
		cancellations: []drive.Cancellation{{}},
		clients:       []drive.Client{{}},
		billingOrders: []drive.BillingOrder{{ID: 1, InvoiceID: 21, Status: "Active", Notes: "sfOrderId=" + simOrder}},
		services:      []drive.Service{{ID: 11, OrderID: 1, ProductID: 7, Status: "Active", Recurring: 1100}},
		invoices: []drive.Invoice{
			{ID: 21, Status: "Unpaid", Currency: "JPY", Total: 1100},
			{ID: 22, Status: "Paid", Currency: "JPY", Total: 550, Notes: "kaitsu-topup-bought"},
			{ID: 23, Status: "Paid", Currency: "JPY", Total: 550, Notes: "kaitsu-topup-refused"},
		},
		transactions: []drive.Transaction{{InvoiceID: 22, AmountIn: 550}, {InvoiceID: 23, AmountIn: 550}},
		credits:      []drive.Credit{{Description: "kaitsu-invoice-23-credit", Amount: 550}},
		lines: map[string][]freebitsim.Line{
			eid: {{Account: "07055500001", EID: eid, State: "active", ICCID: "89811005678", TopUpMB: 1024, Reissues: 1}}, waitingEID: nil,
		},
		attached: map[string]apiclient.SubscriptionSIM{simOrder: {MaskedPhoneNumber: "****0001"}},
	}
}

// soundSurroundings go with soundFile. Nothing is listed, and nobody has been told anything.
func soundSurroundings() shared {
	return shared{placed: map[string]bool{simOrder: true, waitingOrder: true}, gigabytePrice: 550}
}

func (f file) report(with shared) Report { return Report{Violations: f.check(with).violations} }

func (f file) violations() []Violation { return f.report(soundSurroundings()).Violations }

func twice[Row any](rows *[]Row) { *rows = append(*rows, (*rows)[0]) }

func bill(f *file, id int, notes string) {
	f.billingOrders = append(f.billingOrders, drive.BillingOrder{ID: id, InvoiceID: 100 + id, Status: "Pending", Notes: notes})
	f.services = append(f.services, drive.Service{ID: 10 + id, OrderID: id, ProductID: 7, Status: "Pending"})
	f.invoices = append(f.invoices, drive.Invoice{ID: 100 + id, Status: "Unpaid", Total: 1100})
}

func approve(f *file, shown apiclient.OrderStatus) {
	f.salesforceOrders[1].Status, f.orders[1].shown.Status = drive.Approved, shown
}

func halfDone(f *file) {
	approve(f, apiclient.OrderStatusFailed)
	bill(f, 2, "sfOrderId="+waitingOrder)
	f.lines[waitingEID] = []freebitsim.Line{{State: "waiting"}}
}

var noon = time.Date(2026, time.May, 1, 12, 0, 0, 0, time.UTC)

// callWhenHeldForAnHour holds the activated order from noon, and has it billed so long after noon.
func callWhenHeldForAnHour(f *file, after time.Duration) {
	f.orders[0].Held = Span{From: noon, Until: noon.Add(time.Hour)}
	f.orders[0].calls = []sim.Call{{Op: "AddOrder", At: noon.Add(after)}}
}

// stopFor has the activated order fail at noon, and go on so much later.
func stopFor(f *file, length time.Duration) {
	f.orders[0].shown.Timeline = []apiclient.TimelineEntry{
		{Status: apiclient.OrderStatusFailed, At: noon},
		{Status: apiclient.OrderStatusActivated, At: noon.Add(length)},
	}
}

func TestEachViolationIsReported(t *testing.T) {
	t.Parallel()
	require.Empty(t, soundFile().violations())

	for kind, breaches := range map[Kind]map[string]func(*file){
		Duplicate: {
			"a second client": func(f *file) { twice(&f.clients) },
			"a second Case": func(f *file) {
				f.cases = append(f.cases, drive.Case{Subject: "¥550 credited", Description: "Correlation id: b"})
			},
			"an Order that nobody placed":        func(f *file) { f.salesforceOrders = append(f.salesforceOrders, drive.Order{ID: "801OTHER"}) },
			"a second WHMCS order":               func(f *file) { bill(f, 2, "sfOrderId="+simOrder) },
			"a second WHMCS order with no notes": func(f *file) { bill(f, 2, "") },
			"a second line":                      func(f *file) { f.lines[eid] = append(f.lines[eid], freebitsim.Line{}) },
			"a second charge":                    func(f *file) { twice(&f.transactions) },
			"a second credit":                    func(f *file) { twice(&f.credits) },
			"a second quota":                     func(f *file) { f.lines[eid][0].TopUpMB *= 2 },
			"a second reissue":                   func(f *file) { f.lines[eid][0].Reissues++ },
			"a second cancellation request":      func(f *file) { twice(&f.cancellations) },
			"a second top-up invoice": func(f *file) {
				f.invoices = append(f.invoices, drive.Invoice{ID: 24, Status: "Paid", Notes: "kaitsu-topup-bought"})
			},
		},
		Lost: {
			"no client":                       func(f *file) { f.clients = nil },
			"no Order in Salesforce":          func(f *file) { f.salesforceOrders = f.salesforceOrders[:1] },
			"an order unknown to the API":     func(f *file) { f.orders[1].shown = apiclient.Order{} },
			"an approval that nobody saw":     func(f *file) { approve(f, apiclient.OrderStatusPendingReview) },
			"an order that hangs":             func(f *file) { approve(f, apiclient.OrderStatusActivating) },
			"a failure that is not listed":    func(f *file) { approve(f, apiclient.OrderStatusFailed) },
			"a pause that staff are not told": func(f *file) { approve(f, apiclient.OrderStatusAwaitingPaymentMethod) },
			"a date that has passed": func(f *file) {
				approve(f, apiclient.OrderStatusScheduled)
				f.orders[1].shown.ScheduledAt = new(time.Now().Add(-time.Hour))
			},
			"a cancellation that nobody saw": func(f *file) { f.salesforceOrders[1].Status = drive.Cancelled },
			"activated and never billed":     func(f *file) { f.billingOrders, f.invoices = nil, f.invoices[1:] },
			"activated with no line":         func(f *file) { f.lines[eid] = nil },
			"paid for with no quota":         func(f *file) { f.lines[eid][0].TopUpMB = 0 },
			"a request that hangs":           func(f *file) { f.requests[2].shown.Status = apiclient.ProgressStatusInProgress },
			"no cancellation request":        func(f *file) { f.cancellations = nil },
		},
		Leftover: {
			"a WHMCS order for one under review": func(f *file) { bill(f, 2, "sfOrderId="+waitingOrder) },
			"a line for one under review":        func(f *file) { f.lines[waitingEID] = []freebitsim.Line{{}} },
			"an activation after a withdrawal":   func(f *file) { f.orders[0].WithdrawnAt = noon },
			"an open invoice":                    func(f *file) { f.invoices = append(f.invoices, drive.Invoice{ID: 24, Status: "Unpaid"}) },
			"a charge that was kept":             func(f *file) { f.credits = nil },
		},
		Mismatch: {
			"another WHMCS order in Salesforce":     func(f *file) { f.salesforceOrders[0].WHMCSOrderID = "2" },
			"no write-back":                         func(f *file) { f.salesforceOrders[0].Activation = "Activating" },
			"activated only in Salesforce":          func(f *file) { f.salesforceOrders[1].Activation = "Activated" },
			"the wrong product":                     func(f *file) { f.services[0].ProductID++ },
			"too few units":                         func(f *file) { f.salesforceOrders[0].Items[0].Quantity++ },
			"a service that is on no line":          func(f *file) { f.services = append(f.services, drive.Service{ID: 12, OrderID: 1}) },
			"other services in the API":             func(f *file) { f.orders[0].shown.WHMCSServiceIDs = []int{12} },
			"a delivered order's invoice cancelled": func(f *file) { f.invoices[0].Status = "Cancelled" },
			"a top-up that was not paid":            func(f *file) { f.invoices[1].Status = "Unpaid" },
		},
		Overcharged: {
			"tax on top":                 func(f *file) { f.invoices[0].Total = 1210 },
			"tax paid from the balance":  func(f *file) { f.paidFromBalance = map[int]int{21: 110} },
			"a dearer renewal":           func(f *file) { f.services[0].Recurring = 1200 },
			"a promo code that is shown": func(f *file) { f.salesforceOrders[0].PromoCode = "HALF" },
			"an order in dollars":        func(f *file) { f.invoices[0].Currency = "USD" },
			"a dearer top-up":            func(f *file) { f.invoices[1].Total = 605 },
			"a top-up in dollars":        func(f *file) { f.invoices[1].Currency = "USD" },
		},
		WrongLine: {
			"another line's ICCID": func(f *file) {
				f.lines[eid][0].Reissues = 0
				f.requests = slices.Delete(f.requests, 2, 3)
			},
			"another line's number":       func(f *file) { f.attached[simOrder] = apiclient.SubscriptionSIM{MaskedPhoneNumber: "****0002"} },
			"a subscription with no line": func(f *file) { f.attached[simOrder] = apiclient.SubscriptionSIM{} },
			"a line on the replaced SIM":  func(f *file) { f.orders[0].FormerSIM = eid },
		},
		TooEarly: {
			"a call under a hold": func(f *file) { callWhenHeldForAnHour(f, time.Minute) },
		},
		Untold: {
			"a stop of three minutes": func(f *file) { stopFor(f, 3*time.Minute) },
			"a WHMCS order that staff cancelled": func(f *file) {
				f.orders[0].ChangedByStaffAt = noon
				f.billingOrders[0].Status = "Cancelled"
				f.invoices[0].Status = "Cancelled"
			},
		},
	} {
		for name, breach := range breaches {
			f := soundFile()
			breach(&f)
			violations := f.violations()
			assert.NotEmpty(t, violations, name)
			for _, violation := range violations {
				assert.Equal(t, kind, violation.Kind, "%s: %s", name, violation)
			}
		}
	}
}

func TestBeingListedExcusesWhatIsHalfDoneAndNoDuplicate(t *testing.T) {
	t.Parallel()
	listed := soundSurroundings()
	listed.list = List{{SFOrderID: waitingOrder}, {RequestID: "refused"}}
	f := soundFile()
	halfDone(&f)
	f.requests[1].shown.Status, f.credits = apiclient.ProgressStatusInProgress, nil
	assert.Empty(t, f.report(listed).Violations)
	assert.NotEmpty(t, f.violations())

	bill(&f, 3, "sfOrderId="+waitingOrder)
	f.lines[waitingEID] = append(f.lines[waitingEID], freebitsim.Line{})
	assert.Equal(t, 2, f.report(listed).Count(Duplicate))
}

func TestOnlyTheAmountAboveTheQuoteIsOvercharged(t *testing.T) {
	t.Parallel()
	f := soundFile()
	f.salesforceOrders[0].PromoCode = "HALF"
	f.orders[0].Discount = 550
	for total, overcharged := range map[int]int{500: 0, 550: 0, 990: 440} {
		f.invoices[0].Total = total
		assert.Equal(t, overcharged, f.report(soundSurroundings()).YenOvercharged(), total)
	}
}

func TestBillingAfterTheLastHoldIsNotTooEarly(t *testing.T) {
	t.Parallel()
	f := soundFile()
	callWhenHeldForAnHour(&f, time.Hour)
	assert.Empty(t, f.violations())
}

func TestOnlyATimelyMessageThatNamesTheOrderTellsOfItsStop(t *testing.T) {
	t.Parallel()
	f := soundFile()
	stopFor(&f, time.Hour)
	soon := noon.Add(40 * time.Second)
	for name, c := range map[string]struct {
		notice    Notice
		unwatched time.Duration
		untold    int
	}{
		"in time":                    {notice: Notice{At: soon, Cause: "PRICE_MISMATCH", Text: simOrder}},
		"late":                       {notice: Notice{At: noon.Add(5 * time.Minute), Cause: "PRICE_MISMATCH", Text: simOrder}, untold: 1},
		"late, as Kaitsu was down":   {notice: Notice{At: noon.Add(5 * time.Minute), Cause: "PRICE_MISMATCH", Text: simOrder}, unwatched: 4 * time.Minute},
		"about another order":        {notice: Notice{At: soon, Cause: "PRICE_MISMATCH", Text: waitingOrder}, untold: 1},
		"about an earlier stop":      {notice: Notice{At: noon.Add(-time.Second), Cause: "PRICE_MISMATCH", Text: simOrder}, untold: 1},
		"only that the work is slow": {notice: Notice{At: soon, Cause: causeHeldUp, Text: simOrder}, untold: 1},
	} {
		with := soundSurroundings()
		with.notices = []Notice{c.notice}
		with.history.Unwatched = []Span{{From: noon, Until: noon.Add(c.unwatched)}}
		assert.Equal(t, c.untold, f.report(with).Count(Untold), name)
	}
}

func TestAFindingTellsOfWhatStaffChangedBeforeIt(t *testing.T) {
	t.Parallel()
	f := soundFile()
	f.orders[0].ChangedByStaffAt = noon
	f.salesforceOrders[0].Status = drive.Cancelled
	with := soundSurroundings()

	with.notices = []Notice{{At: noon.Add(-time.Second), Cause: "LINE_NOT_BILLED", Text: simOrder}}
	assert.Equal(t, 1, f.report(with).Count(Untold))

	with.notices[0].At = noon.Add(time.Second)
	assert.Empty(t, f.report(with).Violations)
}
