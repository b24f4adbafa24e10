package chaos

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/freebitsim"
)

const (
	causeOutcomeUnknown   = "OUTCOME_UNKNOWN"
	causeTopUpWithoutData = "TOPUP_WITHOUT_DATA"
)

// endsByItself are the causes that leave an operator nothing to do here: a staged fault passes, or the customer acts.
var endsByItself = []string{
	"HELD_UP", "NO_WORKER", "TEMPORAL_UNREACHABLE", "RECONCILE_STOPPED", "WORKFLOW_TASK_FAILING", "VENDOR_DENIES_ACCESS", "MAIL_NOT_SENT",
	"TOPIC_NOT_SUBSCRIBED", "AUDIT_INCOMPLETE", "MNP_RESERVATION_EXPIRED", "MNP_RESERVATION_EXPIRING", "TOPUP_REFUSED",
}

// remedy is what an operator does about a cause, provided that the message says so.
type remedy struct {
	says   string
	follow func(*operator, context.Context, item) error
}

var remedies = map[string]remedy{
	"CUSTOMER_NOT_MAPPED":   {"correct the Order's Account", (*operator).correctAccount},
	"EID_MISSING":           {"Type the phone's whole 32-digit EID", (*operator).typeEID},
	"ORDER_INVALID":         {"Correct the Order", (*operator).typeEID},
	"ORDER_CLONED":          {"Clear WHMCS_Order_ID__c", (*operator).clearClonedFields},
	"PRICE_MISMATCH":        {"Make WHMCS bill the Order's prices", (*operator).restorePrices},
	"PROMO_CODE_INVALID":    {"restore the promotion", (*operator).restorePromotion},
	"SIM_IN_USE":            {"cancel", (*operator).cancelOrder},
	"SIM_ACTIVATION_FAILED": {"retry", (*operator).retry},
	"BILLING_WITHDRAWN":     {"reopen a Closed WHMCS client", (*operator).reopenClient},
	"BILLING_REJECTED":      {"Mend what WHMCS objects to", (*operator).mendBilling},
	"UNDO_FAILED":           {"cancel what the detail says is left", (*operator).cancelWhatIsLeft},
	causeOutcomeUnknown:     {"resolve with the answer", (*operator).resolve},
	"SIM_NOT_LIVE":          {"resolve: with its phone number", (*operator).resolveLateLine},

	"LINE_NOT_BILLED":     {"End the line at Freebit", (*operator).endLine},
	"LINE_NOT_LINKED":     {"kaitsu lines link", (*operator).linkLine},
	"ORDER_NOT_BILLED":    {"cancel the Order in Salesforce", (*operator).cancelOrder},
	"ORDER_DELETED":       {"accept this finding", (*operator).accept},
	"BILLING_UNKNOWN":     {"If its Order is not wanted, cancel the WHMCS order", (*operator).endForgottenService},
	"ORDER_UNATTENDED":    {"kaitsu reconcile", (*operator).reconcile},
	causeTopUpWithoutData: {"kaitsu recover", (*operator).recoverTopUp},
}

func (o *operator) retry(ctx context.Context, i item) error {
	_, err := o.run(ctx, "orders", "retry", i.OrderID)
	return err
}

func (o *operator) editAndRetry(ctx context.Context, i item, fields drive.Fields) error {
	if err := o.Salesforce.Update(ctx, "Order", i.OrderID, fields); err != nil {
		return err
	}
	return o.retry(ctx, i)
}

func (o *operator) correctAccount(ctx context.Context, i item) error {
	return o.editAndRetry(ctx, i, drive.Fields{"AccountId": o.orders.note(i.OrderID).accountID})
}

func (o *operator) typeEID(ctx context.Context, i item) error {
	if !strings.Contains(i.Detail, "EID") {
		return o.retry(ctx, i)
	}
	return o.editAndRetry(ctx, i, drive.Fields{"EID__c": o.typed(o.orders.note(i.OrderID).sim)})
}

func (o *operator) clearClonedFields(ctx context.Context, i item) error {
	return o.editAndRetry(ctx, i, drive.Fields{"WHMCS_Order_ID__c": nil, "ESIM_ICCID__c": nil, "Activation_Status__c": "Not Started"})
}

func (o *operator) restorePrices(ctx context.Context, i item) error {
	order, err := o.Salesforce.Order(ctx, i.OrderID)
	if err != nil {
		return err
	}
	for _, line := range order.Items {
		if err := o.Sim.SetPrice(ctx, int(line.Product2.WHMCSID), int(line.UnitPrice)); err != nil {
			return err
		}
	}
	return o.retry(ctx, i)
}

func (o *operator) restorePromotion(ctx context.Context, i item) error {
	if err := o.Sim.PutPromotion(ctx, o.orders.note(i.OrderID).promotion); err != nil {
		return err
	}
	return o.retry(ctx, i)
}

func (o *operator) cancelOrder(ctx context.Context, i item) error {
	return o.Salesforce.SetStatus(ctx, i.OrderID, drive.Cancelled)
}

func (o *operator) reopenClient(ctx context.Context, i item) error {
	if err := o.WHMCS.SetClientStatus(ctx, o.orders.note(i.OrderID).clientID, "Active"); err != nil {
		return err
	}
	return o.retry(ctx, i)
}

// mendBilling enters a WHMCS order by hand if staff have ended the one that a live line was opened with,
// unless the client has another for it already.
func (o *operator) mendBilling(ctx context.Context, i item) error {
	shown, err := o.show(ctx, i)
	if err != nil {
		return err
	}
	clientID := o.orders.note(i.OrderID).clientID
	billed, err := o.WHMCS.Orders(ctx, clientID)
	if err != nil {
		return err
	}
	stands := slices.ContainsFunc(billed, func(order drive.BillingOrder) bool { return order.ID == shown.WHMCSOrderID && order.IsLive() })
	if shown.WHMCSOrderID == 0 || stands {
		return o.reopenClient(ctx, i)
	}

	id, err := o.findBilling(ctx, i.OrderID)
	if err != nil {
		return err
	}
	if id == 0 {
		id, err = o.billByHand(ctx, i.OrderID, clientID)
		if err != nil {
			return err
		}
	}
	_, err = o.run(ctx, "orders", "resolve", i.OrderID, "--whmcs-order-id", o.typed(strconv.Itoa(id)))
	return err
}

func (o *operator) billByHand(ctx context.Context, orderID string, clientID int) (int, error) {
	order, err := o.Salesforce.Order(ctx, orderID)
	if err != nil {
		return 0, err
	}
	params := drive.Params{"clientid": strconv.Itoa(clientID), "paymentmethod": o.Env["WHMCS_PAYMENT_METHOD"]}
	unit := 0
	for _, line := range order.Items {
		for range line.Quantity {
			params[fmt.Sprintf("pid[%d]", unit)] = strconv.Itoa(int(line.Product2.WHMCSID))
			unit++
		}
	}
	var added struct{ OrderID int }
	err = o.WHMCS.Call(ctx, "AddOrder", params, &added)
	return added.OrderID, err
}

var (
	namedWHMCSOrder   = regexp.MustCompile(`WHMCS order (\d+)`)
	namedWHMCSService = regexp.MustCompile(`WHMCS service (\d+)`)
)

func numberIn(detail string, pattern *regexp.Regexp) (int, error) {
	match := pattern.FindStringSubmatch(detail)
	if match == nil {
		return 0, fmt.Errorf("the detail has no %s", pattern)
	}
	return strconv.Atoi(match[1])
}

func (o *operator) cancelWhatIsLeft(ctx context.Context, i item) error {
	id, err := numberIn(i.Detail, namedWHMCSOrder)
	if err != nil {
		return err
	}
	if err := o.WHMCS.CancelOrder(ctx, id); err != nil {
		return err
	}
	return o.retry(ctx, i)
}

func (o *operator) endLine(ctx context.Context, i item) error {
	known, err := o.knownLine(ctx, i.OrderID)
	if err != nil {
		return err
	}
	return o.Sim.SetLineState(ctx, known.PhoneNumber, "obsolete")
}

// endForgottenService is for an order that was billed after the backup, and has been called off since.
func (o *operator) endForgottenService(ctx context.Context, i item) error {
	id, err := numberIn(i.Detail, namedWHMCSOrder)
	if err != nil {
		return err
	}
	wanted, err := o.Salesforce.Orders(ctx, "WHERE Status = 'Approved' AND Id = "+drive.Quote(i.OrderID))
	if err != nil {
		return err
	}
	if len(wanted) > 0 {
		return errors.New("the Order is approved already")
	}
	if err := o.WHMCS.CancelOrder(ctx, id); err != nil {
		return err
	}
	lines, err := o.linesOf(ctx, i.OrderID)
	if err != nil {
		return err
	}
	for _, line := range lines {
		if err := o.Sim.SetLineState(ctx, line.Account, "obsolete"); err != nil {
			return err
		}
	}
	return nil
}

// linesOf finds an order's lines at Freebit by the SIM that its customer names.
func (o *operator) linesOf(ctx context.Context, orderID string) ([]freebitsim.Line, error) {
	note := o.orders.note(orderID)
	if note.sim == "" {
		return nil, nil
	}
	return o.Sim.Lines(ctx, note.sim, cmp.Or(note.formerSIM, note.sim))
}

func (o *operator) linkLine(ctx context.Context, i item) error {
	serviceID, err := numberIn(i.Detail, namedWHMCSService)
	if err != nil {
		return err
	}
	lines, err := o.linesOf(ctx, i.OrderID)
	if err != nil {
		return err
	}
	if len(lines) == 0 {
		return errors.New("the SIM has no line")
	}
	_, err = o.run(ctx, "lines", "link", strconv.Itoa(serviceID), o.typed(lines[0].Account))
	return err
}

func (o *operator) accept(ctx context.Context, i item) error {
	_, err := o.run(ctx, "attention", "close", i.ID, "--reason", "The customer keeps the service")
	return err
}

func (o *operator) reconcile(ctx context.Context, _ item) error {
	_, err := o.run(ctx, "reconcile")
	return err
}

func (o *operator) recoverTopUp(ctx context.Context, _ item) error {
	defer o.orders.noteRecoverRepeated()
	return o.recover(ctx)
}
