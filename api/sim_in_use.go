package api

import (
	"context"
	"net/http"
	"time"

	"github.com/kaitsu/kaitsu/internal/ordering"
)

// errSIMInUse does not say whose order or line it is.
var errSIMInUse = refusal(http.StatusConflict, "SIM_IN_USE",
	"This phone number is already in an order or in service with us. Check the number, or contact support.",
	"この電話番号は、すでにお申し込み中またはご利用中です。番号をご確認いただくか、サポートへご連絡ください。")

// lineLookUpBudget keeps a Freebit that hangs from using up the time that checkout has.
const lineLookUpBudget = 2 * time.Second

// refuseLiveNumbers refuses to port in a number that is already a line at Freebit. While Freebit
// cannot be asked the order is taken, since fulfilment asks again.
func (s *server) refuseLiveNumbers(ctx context.Context, orders []ordering.Order) error {
	ctx, cancel := context.WithTimeout(ctx, lineLookUpBudget)
	defer cancel()
	for _, order := range orders {
		lines, err := s.Freebit.LinesUsing(ctx, order.SIM.Numbers())
		if err != nil {
			s.Logger.WarnContext(ctx, "could not ask Freebit whether a port-in number is in use", "error", err)
		}
		if len(lines) > 0 {
			return errSIMInUse
		}
	}
	return nil
}
