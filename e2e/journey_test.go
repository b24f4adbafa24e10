package e2e

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/mailsim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/workflows"
)

// journey follows one customer's one order. Its waits check that the API, Salesforce, WHMCS and the mail agree.
type journey struct {
	*harness.Customer
	t  *testing.T
	s  *harness.Sandbox
	id string
}

func newJourney(t *testing.T) *journey {
	t.Helper()
	return newJourneyIn(t, harness.Shared(t))
}

func newJourneyIn(t *testing.T, s *harness.Sandbox) *journey {
	t.Helper()
	return &journey{Customer: s.Customer(), t: t, s: s}
}

func (j *journey) place(items ...apiclient.CartItem) *journey {
	j.t.Helper()
	j.id = j.Place(items...)
	return j
}

// typeIn has staff enter the Order in Salesforce.
func (j *journey) typeIn(header drive.Fields, skus ...string) *journey {
	j.t.Helper()
	var err error
	j.id, err = j.s.Salesforce.TypeOrder(j.t.Context(), j.ID, header, skus...)
	require.NoError(j.t, err)
	return j
}

func (j *journey) edit(fields drive.Fields) *journey {
	j.t.Helper()
	j.s.Edit(j.id, fields)
	return j
}

func (j *journey) editLine(sku string, fields drive.Fields) *journey {
	j.t.Helper()
	require.NoError(j.t, j.s.Salesforce.Update(j.t.Context(), "OrderItem", j.lineID(sku), fields))
	return j
}

func (j *journey) lineID(sku string) string {
	j.t.Helper()
	items := j.s.SalesforceOrder(j.id).Items
	return harness.Only(j.t, slices.DeleteFunc(items, func(item drive.OrderItem) bool { return item.Product2.SKU != sku })).ID
}

func (j *journey) approve() *journey {
	j.t.Helper()
	return j.edit(drive.Fields{"Status": drive.Approved})
}

func (j *journey) withdraw() *journey {
	j.t.Helper()
	return j.edit(drive.Fields{"Status": drive.Cancelled})
}

func (j *journey) pressRetry() *journey {
	j.t.Helper()
	j.s.PressRetry(j.id)
	return j
}

func (j *journey) workflowID() string { return "fulfill-" + j.id }

// signal does what an operator does in the Web UI.
func (j *journey) signal(name string, payload any) *journey {
	j.t.Helper()
	require.NoError(j.t, j.s.Temporal().SignalWorkflow(j.t.Context(), j.workflowID(), "", name, payload))
	return j
}

// awaitProgress queries the workflow, once there is one, until its answer is as wanted.
func (j *journey) awaitProgress(wanted func(workflows.Progress) bool) (progress workflows.Progress) {
	j.t.Helper()
	temporal := j.s.Temporal()
	harness.Eventually(j.t, func() error {
		progress = workflows.Progress{}
		answer, err := temporal.QueryWorkflow(j.t.Context(), j.workflowID(), "", workflows.QueryStatus)
		if err == nil {
			err = answer.Get(&progress)
		}
		if err == nil && !wanted(progress) {
			err = fmt.Errorf("the workflow still says %+v", progress)
		}
		return err
	})
	return progress
}

// awaitCalls waits until Kaitsu has made a call at least count times.
func (j *journey) awaitCalls(system sim.System, op string, count int) {
	j.t.Helper()
	harness.Await(j.t, func() int { return len(j.Calls(system, op)) }, func(made int) bool { return made >= count })
}

// awaitStaffTold waits until Salesforce shows the failure.
func (j *journey) awaitStaffTold(code ordering.Code) drive.Order {
	j.t.Helper()
	written := harness.Await(j.t, func() drive.Order { return j.s.SalesforceOrder(j.id) },
		func(order drive.Order) bool { return order.ErrorCode == string(code) })
	assert.Equal(j.t, "Failed", written.Activation)
	assert.Regexp(j.t, `\S Fix: \S`, written.ErrorMessage, "the detail, then the remedy")
	assert.Empty(j.t, j.activationMail())
	return written
}

// awaitStop waits until staff, operators and the customer have been told of a failure, and returns what staff see.
func (j *journey) awaitStop(code ordering.Code) drive.Order {
	j.t.Helper()
	written := j.awaitStaffTold(code)
	j.awaitStatus(apiclient.OrderStatus(code.Status()))
	order := harness.Await(j.t, func() apiclient.Order { return j.Order(j.id) },
		func(order apiclient.Order) bool { return order.ErrorCode == string(code) })
	assert.NotEmpty(j.t, order.ErrorMessage)
	detail, _, _ := strings.Cut(written.ErrorMessage, " Fix: ")
	assert.NotContains(j.t, order.ErrorMessage, detail, "the detail is not for customers")
	progress := j.awaitProgress(func(progress workflows.Progress) bool { return progress.ErrorCode == code })
	assert.Contains(j.t, progress.Remedy, code.Remedy())
	return written
}

func (j *journey) awaitStatus(status apiclient.OrderStatus) apiclient.Order {
	j.t.Helper()
	return j.Await(j.id, status)
}

// awaitActivated waits for the workflow's end, checks that the order is billed and mailed once, and returns its services.
func (j *journey) awaitActivated() []drive.Service {
	j.t.Helper()
	order := j.awaitStatus(apiclient.OrderStatusActivated)
	j.s.AwaitWorkflow(j.workflowID())
	assert.Empty(j.t, order.ErrorCode)

	billing := harness.Only(j.t, j.liveBilling())
	assert.Equal(j.t, "Active", billing.Status)
	assert.Equal(j.t, billing.ID, order.WHMCSOrderID)
	for _, invoice := range j.Invoices() {
		assert.True(j.t, invoice.ID == billing.InvoiceID || invoice.Status != "Unpaid", "invoice %d is left open", invoice.ID)
	}

	written := j.s.SalesforceOrder(j.id)
	assert.Equal(j.t, "Activated", written.Activation)
	assert.Equal(j.t, strconv.Itoa(billing.ID), written.WHMCSOrderID)
	assert.Empty(j.t, written.ErrorCode+written.ErrorMessage)
	assert.Equal(j.t, order.MaskedICCID, written.ICCID)

	services := slices.DeleteFunc(j.Services(), func(service drive.Service) bool { return service.Status == "Cancelled" })
	var billedIDs, writtenIDs []string
	for _, service := range services {
		assert.Equal(j.t, "Active", service.Status)
		billedIDs = append(billedIDs, strconv.Itoa(service.ID))
	}
	for _, item := range written.Items {
		writtenIDs = append(writtenIDs, strings.Split(item.ServiceIDs, ",")...)
	}
	assert.ElementsMatch(j.t, billedIDs, writtenIDs)
	assert.Len(j.t, order.WHMCSServiceIDs, len(services))
	assert.Len(j.t, j.activationMail(), 1)
	return services
}

// awaitLineActivated is awaitActivated for a SIM: there must be one line, and it must be the one that was written back.
func (j *journey) awaitLineActivated() {
	j.t.Helper()
	j.awaitActivated()
	line := harness.Only(j.t, j.Lines())
	require.Equal(j.t, "active", line.State)
	assert.Equal(j.t, "****"+line.ICCID[len(line.ICCID)-4:], j.Order(j.id).MaskedICCID)
}

// awaitCancelled waits for the workflow's end, and checks that it left nothing behind.
func (j *journey) awaitCancelled() {
	j.t.Helper()
	assert.Zero(j.t, j.awaitStatus(apiclient.OrderStatusCancelled).WHMCSOrderID)
	j.s.AwaitWorkflow(j.workflowID())
	j.assertNothingLive()
	assert.Contains(j.t, []string{"Not Started", "Failed"}, j.s.SalesforceOrder(j.id).Activation)
}

func (j *journey) assertNothingLive() {
	j.t.Helper()
	assert.Empty(j.t, j.liveBilling())
	for _, invoice := range j.Invoices() {
		assert.NotEqual(j.t, "Unpaid", invoice.Status, "invoice %d", invoice.ID)
	}
	assert.Empty(j.t, j.Lines())
	assert.Empty(j.t, j.activationMail())
	assert.Empty(j.t, j.s.SalesforceOrder(j.id).WHMCSOrderID)
}

func (j *journey) assertNeverBilled() {
	j.t.Helper()
	assert.Empty(j.t, j.Calls(sim.WHMCS, "AddOrder"))
	assert.Empty(j.t, j.Calls(sim.Freebit, "activate"))
}

func (j *journey) liveBilling() []drive.BillingOrder {
	j.t.Helper()
	return slices.DeleteFunc(j.BillingOrders(), func(order drive.BillingOrder) bool { return order.Status == "Cancelled" })
}

func (j *journey) activationMail() []mailsim.Message {
	j.t.Helper()
	return j.mailAbout("Your order is active", "Your eSIM is ready to install")
}

func (j *journey) mailAbout(subjects ...string) []mailsim.Message {
	j.t.Helper()
	return slices.DeleteFunc(j.Mail(), func(message mailsim.Message) bool { return !slices.Contains(subjects, message.Subject) })
}

// holdBeforeFreebit approves an eSIM order that gets as far as its pending WHMCS order, and no further until Mend.
func (j *journey) holdBeforeFreebit() drive.BillingOrder {
	j.t.Helper()
	j.Break(sim.Fault{System: sim.Freebit, Op: "activate", Mode: sim.Down})
	j.place(drive.ESIM(j.EID)).approve().awaitCalls(sim.Freebit, "activate", 1)
	billing := harness.Only(j.t, j.BillingOrders())
	require.Equal(j.t, "Pending", billing.Status)
	return billing
}
