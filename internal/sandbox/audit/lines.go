package audit

import (
	"cmp"
	"context"
	"net/http"
	"slices"
	"strings"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/freebitsim"
)

// attachedLines reads, by order id, the line that the API shows on each activated SIM order's
// subscription. That is the line which the customer installs, tops up and reissues.
func attachedLines(ctx context.Context, c Customer, orders []orderFile) (map[string]apiclient.SubscriptionSIM, error) {
	attached := map[string]apiclient.SubscriptionSIM{}
	for _, order := range where(orders, orderFile.activated) {
		if order.SIM == "" {
			continue
		}
		// Staff may have ended or deleted the subscription, which then shows no line.
		if order.ChangedByStaffAt.IsZero() {
			attached[order.ID] = apiclient.SubscriptionSIM{}
		}
		for _, id := range order.shown.WHMCSServiceIDs {
			service, err := ask[apiclient.Subscription](ctx, c, func() (*http.Response, error) { return c.API.GetSubscription(ctx, id) })
			if err != nil {
				return nil, err
			}
			if service.SIM != nil {
				attached[order.ID] = *service.SIM
			}
		}
	}
	return attached, nil
}

// whoseLines checks that each subscription's phone number is a line on the SIM that was ordered, and no other order's.
func (h *inspection) whoseLines() {
	orderOfLine := map[string]string{}
	for _, order := range h.orders {
		shown, read := h.attached[order.ID]
		lines := h.lines[order.SIM]
		// An order with no line at all is reported as lost.
		if !read || len(lines) == 0 {
			continue
		}
		i := slices.IndexFunc(lines, func(line freebitsim.Line) bool { return endsLike(line.Account, shown.MaskedPhoneNumber) })
		if i < 0 {
			h.report(WrongLine, "order %s has phone number %q, which is no line on its SIM", order.ID, shown.MaskedPhoneNumber)
			continue
		}
		if cmp.Or(lines[i].EID, lines[i].CardNumber) == order.FormerSIM && order.FormerSIM != "" {
			h.reportOn(order, WrongLine, "order %s has its line on the SIM that was replaced", order.ID)
		}
		if other, taken := orderOfLine[lines[i].Account]; taken {
			h.report(WrongLine, "orders %s and %s have the same line", other, order.ID)
		}
		orderOfLine[lines[i].Account] = order.ID
	}
}

func endsLike(whole, masked string) bool {
	digits := strings.TrimLeft(masked, "*")
	return digits != "" && strings.HasSuffix(whole, digits)
}
