package chaos

// These remedies look at a vendor to say whether a write happened, as the runbook's table has it.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/freebitsim"
)

// standing is what kaitsu orders show and kaitsu requests show print.
type standing struct {
	WHMCSOrderID   int `json:"whmcsOrderId"`
	WHMCSInvoiceID int `json:"whmcsInvoiceId"`
	Writes         []struct{ Kind, State string }
}

func (s standing) writeInDoubt() string {
	for _, write := range s.Writes {
		// Mail is simply sent again.
		if write.State == "sent" && write.Kind != "send-mail" {
			return write.Kind
		}
	}
	return ""
}

// knownLine is what kaitsu lines show prints.
type knownLine struct{ PhoneNumber, EID, ICCID, CardNumber string }

func (i item) command(action string) []string {
	if i.OrderID != "" {
		return []string{"orders", action, i.OrderID}
	}
	return []string{"requests", action, i.RequestID}
}

func (o *operator) show(ctx context.Context, i item) (shown standing, err error) {
	err = o.read(ctx, &shown, i.command("show")...)
	return shown, err
}

func (o *operator) knownLine(ctx context.Context, id string) (known knownLine, err error) {
	err = o.read(ctx, &known, "lines", "show", id, "--reason", "to look at Freebit")
	return known, err
}

// lookAtFreebit returns what Kaitsu knows of an item's line, and the lines that Freebit has on its SIM.
func (o *operator) lookAtFreebit(ctx context.Context, i item) (knownLine, []freebitsim.Line, error) {
	known, err := o.knownLine(ctx, cmp.Or(i.OrderID, i.RequestID))
	if err != nil {
		return known, nil, err
	}
	lines, err := o.Sim.Lines(ctx, cmp.Or(known.EID, known.CardNumber))
	return known, lines, err
}

func (o *operator) answer(ctx context.Context, i item, happened bool, flags ...string) error {
	_, err := o.run(ctx, slices.Concat(i.command("resolve"), []string{"--happened=" + strconv.FormatBool(happened)}, flags)...)
	return err
}

func (o *operator) resolve(ctx context.Context, i item) error {
	shown, err := o.show(ctx, i)
	if err != nil {
		return err
	}
	switch kind := shown.writeInDoubt(); kind {
	case "capture-payment":
		return o.resolveCapture(ctx, i, shown.WHMCSInvoiceID)
	case "add-quota", "reissue-esim":
		return o.resolveLineAction(ctx, i, kind)
	case "add-order":
		return o.resolveBilling(ctx, i)
	case "activate-sim", "":
		// With no write in doubt, Freebit has contradicted an earlier answer.
		return o.resolveActivation(ctx, i)
	default:
		return fmt.Errorf("the runbook does not say where to look for %s", kind)
	}
}

// resolveCapture takes the invoice's transactions for the gateway's own record.
func (o *operator) resolveCapture(ctx context.Context, i item, invoiceID int) error {
	charged, err := o.WHMCS.WasCharged(ctx, invoiceID)
	if err != nil {
		return err
	}
	return o.answer(ctx, i, charged)
}

func (o *operator) resolveLineAction(ctx context.Context, i item, kind string) error {
	known, lines, err := o.lookAtFreebit(ctx, i)
	if err != nil {
		return err
	}
	if len(lines) == 0 {
		return errors.New("the SIM has no line")
	}
	if kind == "add-quota" {
		return o.answer(ctx, i, slices.Contains(lines[0].QuotaCodes, strings.ReplaceAll(i.RequestID, "-", "")))
	}
	return o.answer(ctx, i, lines[0].ICCID != known.ICCID)
}

func (o *operator) resolveBilling(ctx context.Context, i item) error {
	id, err := o.findBilling(ctx, i.OrderID)
	if err != nil {
		return err
	}
	if id == 0 {
		return o.answer(ctx, i, false)
	}
	return o.answer(ctx, i, true, "--whmcs-order-id", o.typed(strconv.Itoa(id)))
}

// findBilling returns a live WHMCS order with the Order's products that bills none of the customer's other orders, or 0.
func (o *operator) findBilling(ctx context.Context, orderID string) (int, error) {
	// Two orders that are alike must not both be given the same one.
	o.matching.Lock()
	defer o.matching.Unlock()
	candidates, err := billingLike(ctx, o.Driver, o.orders.note(orderID).clientID, orderID)
	if err != nil {
		return 0, err
	}
	for _, other := range o.orders.othersOf(orderID) {
		// Kaitsu may not know a deleted order, which then has no billing on record.
		shown, err := o.show(ctx, item{OrderID: other})
		if err != nil && !o.orders.note(other).deleted {
			return 0, err
		}
		candidates = slices.DeleteFunc(candidates, func(id int) bool { return id == shown.WHMCSOrderID || id == o.orders.note(other).namedBilling })
	}
	if len(candidates) == 0 {
		return 0, nil
	}
	o.orders.change(orderID, func(note *orderNote) { note.namedBilling = candidates[0] })
	return candidates[0], nil
}

// billingLike lists the client's live WHMCS orders that have an Order's products and no other Order's mark, newest first.
func billingLike(ctx context.Context, driver *drive.Driver, clientID int, orderID string) ([]int, error) {
	order, err := driver.Salesforce.Order(ctx, orderID)
	if err != nil {
		return nil, err
	}
	billed, err := driver.WHMCS.Orders(ctx, clientID)
	if err != nil {
		return nil, err
	}
	services, err := driver.WHMCS.Services(ctx, clientID)
	if err != nil {
		return nil, err
	}
	var ids []int
	for _, candidate := range billed {
		if candidate.IsLive() && candidate.CouldOnceHaveBeenFor(order, services) {
			ids = append(ids, candidate.ID)
		}
	}
	slices.Sort(ids)
	slices.Reverse(ids)
	return ids, nil
}

func (o *operator) resolveActivation(ctx context.Context, i item) error {
	if strings.Contains(i.Detail, "any earlier EID or card") {
		return o.resolveLostActivation(ctx, i)
	}
	_, lines, err := o.lookAtFreebit(ctx, i)
	if err != nil {
		return err
	}
	if len(lines) == 0 {
		return o.answer(ctx, i, false)
	}
	return o.nameLine(ctx, i, lines[0])
}

func (o *operator) resolveLostActivation(ctx context.Context, i item) error {
	lines, err := o.linesOf(ctx, i.OrderID)
	if err != nil {
		return err
	}
	if len(lines) == 0 {
		return o.answer(ctx, i, false)
	}
	return o.nameLine(ctx, i, lines[0], "--iccid", o.typed(lines[0].ICCID))
}

func (o *operator) nameLine(ctx context.Context, i item, line freebitsim.Line, flags ...string) error {
	if !line.PortedIn {
		flags = append(flags, "--phone-number", o.typed(line.Account))
	}
	return o.answer(ctx, i, true, flags...)
}

// resolveLateLine leaves a reissue alone: Kaitsu has its number right, and keeps looking.
func (o *operator) resolveLateLine(ctx context.Context, i item) error {
	if i.OrderID == "" {
		return nil
	}
	return o.resolveActivation(ctx, i)
}
