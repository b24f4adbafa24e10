// Package demo takes one new customer from signup to an activated eSIM over HTTP, and checks each
// step in the vendors' own records.
package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/money"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/mailsim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

const stepTimeout = 2 * time.Minute

// journey is what the steps have learned so far.
type journey struct {
	*drive.Driver
	customer *drive.Customer
	eid      string
	order    drive.Order
	billing  drive.BillingOrder
	iccid    string
}

// Run prints each step to out as it is confirmed, then where to look. It fails at the first step
// that did not happen. Each run makes its own Account, so the sample ones stay free.
func Run(ctx context.Context, driver *drive.Driver, out io.Writer) error {
	j := &journey{Driver: driver, eid: drive.NewEID()}
	steps := []struct {
		name string
		do   func(context.Context) (string, error)
	}{
		{"Account", j.enterAccount},
		{"Signup", j.signUp},
		{"Card", j.addCard},
		{"Address", j.saveAddress},
		{"Order", j.placeOrder},
		{"Approval", j.approve},
		{"Event", j.eventually(j.eventDelivered)},
		{"Billing", j.eventually(j.billed)},
		{"SIM", j.eventually(j.lineOpened)},
		{"Acceptance", j.eventually(j.accepted)},
		{"Write-back", j.eventually(j.writtenBack)},
		{"Mail", j.eventually(j.mailed)},
	}

	fmt.Fprint(out, "One customer, from signup to a live eSIM:\n\n")
	for _, step := range steps {
		stepCtx, cancel := context.WithTimeout(ctx, stepTimeout)
		seen, err := step.do(stepCtx)
		cancel()
		if err != nil {
			return fmt.Errorf("the demo stopped at %s: %w", step.name, err)
		}
		fmt.Fprintf(out, "  ✓ %-11s %s\n", step.name, seen)
	}

	fmt.Fprintf(out, "\n  The order     %s/orders/%s\n", j.App, j.order.ID)
	fmt.Fprintf(out, "  Log in as     %s with password %s\n", j.customer.Email, j.customer.Password)
	if url := j.WorkflowURL(j.order.ID); url != "" {
		fmt.Fprintf(out, "  Its workflow  %s\n", url)
	}
	fmt.Fprintf(out, "  The mail      %s/inbox\n\n", j.BackOffice)
	return nil
}

// eventually repeats a check of something that Kaitsu does in its own time, until it holds or the order fails.
func (j *journey) eventually(check func(context.Context) (string, error)) func(context.Context) (string, error) {
	return func(ctx context.Context) (seen string, err error) {
		ctx, giveUp := context.WithCancelCause(ctx)
		defer giveUp(nil)
		err = drive.Until(ctx, func() (err error) {
			order, _ := j.Salesforce.Order(ctx, j.order.ID) // only to explain a failure
			if seen, err = check(ctx); err != nil && order.Activation == "Failed" {
				giveUp(fmt.Errorf("the order failed with %s (%s)", order.ErrorCode, order.ErrorMessage))
			}
			return err
		})
		return seen, err
	}
}

// only returns the single row of a list that must have exactly one.
func only[Row any](what string, rows []Row, err error) (row Row, _ error) {
	if err != nil {
		return row, err
	}
	if len(rows) != 1 {
		return row, fmt.Errorf("there are %d %s, not one", len(rows), what)
	}
	return rows[0], nil
}

func (j *journey) enterAccount(ctx context.Context) (string, error) {
	account, err := j.Salesforce.CreateAccount(ctx, drive.NewAccount())
	j.customer = j.Customer(account)
	return fmt.Sprintf("staff enter %s %s in Salesforce as %s", account.FirstName, account.LastName, account.CustomerNumber), err
}

func (j *journey) signUp(ctx context.Context) (string, error) {
	if err := j.customer.SignUp(ctx); err != nil {
		return "", err
	}
	clients, err := j.WHMCS.Clients(ctx, j.customer.Email)
	client, err := only("WHMCS clients", clients, err)
	return fmt.Sprintf("she signs up, and becomes WHMCS client %d", client.ID), err
}

func (j *journey) addCard(ctx context.Context) (string, error) {
	if err := j.Sim.SetCard(ctx, j.customer.ClientID, drive.CardValid); err != nil {
		return "", err
	}
	summary, err := drive.Reply[apiclient.PaymentSummary](j.customer.API.GetPaymentSummary(ctx))
	if err == nil && !summary.HasPaymentMethod {
		err = errors.New("the API does not see the card")
	}
	return "she adds a card in WHMCS, and Kaitsu sees it", err
}

func (j *journey) saveAddress(ctx context.Context) (string, error) {
	if err := j.customer.SaveAddress(ctx); err != nil {
		return "", err
	}
	var details struct {
		Client struct{ Postcode, State, City string }
	}
	err := j.WHMCS.Call(ctx, "GetClientsDetails", drive.Params{"clientid": strconv.Itoa(j.customer.ClientID)}, &details)
	address := details.Client
	if err == nil && address.Postcode == "" {
		err = errors.New("WHMCS has no address")
	}
	return fmt.Sprintf("WHMCS has %s %s, %s", address.Postcode, address.City, address.State), err
}

func (j *journey) placeOrder(ctx context.Context) (string, error) {
	if _, err := j.customer.Place(ctx, drive.Cart(drive.ESIM(j.eid))); err != nil {
		return "", err
	}
	orders, err := j.Salesforce.Orders(ctx, "WHERE AccountId = "+drive.Quote(j.customer.ID))
	j.order, err = only("Salesforce Orders", orders, err)
	var lines []string
	for _, item := range j.order.Items {
		lines = append(lines, item.Product2.SKU+" "+money.Yen(item.UnitPrice).String())
	}
	return fmt.Sprintf("Salesforce Order %s is %s: %s", j.order.OrderNumber, j.order.Status, strings.Join(lines, ", ")), err
}

func (j *journey) approve(ctx context.Context) (string, error) {
	return "staff approve it in Salesforce", j.Salesforce.SetStatus(ctx, j.order.ID, drive.Approved)
}

func (j *journey) eventDelivered(ctx context.Context) (string, error) {
	const event = "OrderProvisionRequested__e"
	calls, err := j.Sim.Calls(ctx, j.order.ID)
	if err == nil && !slices.ContainsFunc(calls, func(c sim.Call) bool { return c.System == sim.PubSub && strings.Contains(c.Subject, event) }) {
		err = errors.New("the platform event has not been delivered")
	}
	return event + " goes to Kaitsu over the Pub/Sub API", err
}

func (j *journey) billed(ctx context.Context) (string, error) {
	orders, err := j.WHMCS.Orders(ctx, j.customer.ClientID)
	if j.billing, err = only("WHMCS orders", orders, err); err != nil {
		return "", err
	}
	if marker := "sfOrderId=" + j.order.ID; !strings.Contains(j.billing.Notes, marker) {
		return "", fmt.Errorf("the notes of WHMCS order %d lack %s", j.billing.ID, marker)
	}
	return fmt.Sprintf("AddOrder makes WHMCS order %d and an invoice for %s", j.billing.ID, money.Yen(j.billing.Amount)), nil
}

func (j *journey) lineOpened(ctx context.Context) (string, error) {
	lines, err := j.Sim.Lines(ctx, j.eid)
	line, err := only("Freebit lines", lines, err)
	if err != nil {
		return "", err
	}
	if line.State != "active" {
		return "", fmt.Errorf("the line is %s", line.State)
	}
	j.iccid = line.ICCID
	return "Freebit opens line " + line.Account + ", and it goes live", nil
}

func (j *journey) accepted(ctx context.Context) (string, error) {
	if _, err := j.billed(ctx); err != nil {
		return "", err
	}
	if j.billing.Status != "Active" {
		return "", fmt.Errorf("the WHMCS order is %s", j.billing.Status)
	}
	return fmt.Sprintf("AcceptOrder makes WHMCS order %d Active", j.billing.ID), nil
}

func (j *journey) writtenBack(ctx context.Context) (string, error) {
	order, err := j.Salesforce.Order(ctx, j.order.ID)
	if err != nil {
		return "", err
	}
	unbilled := slices.ContainsFunc(order.Items, func(item drive.OrderItem) bool { return item.ServiceIDs == "" })
	shown := strings.TrimLeft(order.ICCID, "*")
	if order.Activation != "Activated" || order.WHMCSOrderID != strconv.Itoa(j.billing.ID) || unbilled ||
		shown == "" || !strings.HasSuffix(j.iccid, shown) {
		return "", fmt.Errorf("the Order in Salesforce is %+v", order)
	}
	_, err = j.customer.AwaitOrder(ctx, j.order.ID, apiclient.OrderStatusActivated)
	return "Salesforce and the API say Activated, with the WHMCS ids and ICCID " + order.ICCID, err
}

func (j *journey) mailed(ctx context.Context) (string, error) {
	messages, err := j.Sim.Mail(ctx, j.customer.Email)
	if err != nil {
		return "", err
	}
	aboutOrder := func(m mailsim.Message) bool { return strings.Contains(m.Text, j.order.OrderNumber) }
	announcesLine := func(m mailsim.Message) bool { return aboutOrder(m) && strings.Contains(m.Text, "/subscriptions/") }
	if !slices.ContainsFunc(messages, announcesLine) || !slices.ContainsFunc(messages, func(m mailsim.Message) bool { return !aboutOrder(m) }) {
		return "", fmt.Errorf("she has %d mails, not both a welcome and one that the eSIM is ready", len(messages))
	}
	var subjects []string
	for _, message := range messages {
		subjects = append(subjects, strconv.Quote(message.Subject))
	}
	return strings.Join(subjects, ", "), nil
}
