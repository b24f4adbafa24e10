package portal

import (
	"context"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/portal/view"
)

func showOrders(ctx context.Context, v *visit) error {
	paging := v.paging()
	list, err := read[apiclient.OrderList](v.api.ListOrders(ctx, &apiclient.ListOrdersParams{Limit: new(view.PageSize), Offset: paging.Offset()}))
	if err != nil {
		return err
	}
	return v.show(v.frame().Orders(list, paging))
}

func showOrder(ctx context.Context, v *visit) error {
	order, err := read[apiclient.Order](v.api.GetOrder(ctx, v.r.PathValue("id")))
	if err != nil {
		return err
	}
	var payment view.Part[apiclient.PaymentSummary]
	if order.Status == apiclient.OrderStatusAwaitingPaymentMethod {
		// Asking resumes the order at once, if the customer is back from adding a card.
		if payment, err = partOf(read[apiclient.PaymentSummary](v.api.GetPaymentSummary(ctx))); err != nil {
			return err
		}
	}
	return v.show(v.frame().Order(order, payment.Value.HasPaymentMethod))
}

// streamOrder returns when the stream ends: the transport relays it. It ends with the access token,
// and the browser's next connection renews that like any other request.
func streamOrder(ctx context.Context, v *visit) error {
	return succeeded(v.api.StreamOrder(ctx, v.r.PathValue("id"), &apiclient.StreamOrderParams{LastEventID: v.r.Header.Get("Last-Event-ID")}))
}
