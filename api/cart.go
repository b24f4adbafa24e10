package api

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/kaitsu/kaitsu/api/internal/wire"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

var wantProductID = fieldProblem("WRONG_TYPE", "This must be a string or a whole number.", "文字列または整数で指定してください。")

// planCart prices a cart from the catalog. problems are those that decoding found.
func (s *server) planCart(ctx context.Context, body wire.OrderRequest, problems input.Problems) (ordering.Draft, error) {
	cart := cartOf(body, problems)
	if err := cart.CheckShape(); err != nil {
		return ordering.Draft{}, allProblems(problems, err)
	}
	products, err := s.Storefront.Catalog(ctx)
	if err != nil {
		return ordering.Draft{}, allProblems(problems, err)
	}
	draft, err := ordering.Plan(cart, products, ordering.Terms{Now: time.Now().In(s.Zone), MNPMinDays: s.MNPMinDays, PortingHours: s.PortingHours})
	return draft, allProblems(problems, err)
}

func cartOf(body wire.OrderRequest, problems input.Problems) ordering.Cart {
	activation := cmp.Or(body.Activation, &wire.CartActivation{})
	cart := ordering.Cart{
		Activation: ordering.CartActivation{Type: activation.Type, ScheduledAt: activation.ScheduledAt},
		PromoCode:  body.PromoCode, Notes: body.Notes,
	}
	for i, item := range body.Items {
		productID, ok := readProductID(item.ProductID)
		if !ok && len(problems) < maxShapeProblems {
			problems.Add(fmt.Sprintf("items[%d].productId", i), wantProductID)
		}
		cart.Items = append(cart.Items, ordering.CartItem{
			SKU: item.SKU, ProductID: productID, Quantity: item.Quantity, BillingCycle: item.BillingCycle,
			ConfigOptions: item.ConfigOptions, Notes: item.Notes,
			Internet: (*ordering.CartInternet)(item.Internet), SIM: cartSIMOf(item.SIM),
		})
	}
	return cart
}

func readProductID(raw json.RawMessage) (id string, ok bool) {
	if len(raw) == 0 || json.Unmarshal(raw, &id) == nil {
		return id, true
	}
	if json.Unmarshal(raw, new(int)) == nil {
		return string(raw), true
	}
	return "", false
}

func cartSIMOf(sim *wire.CartSIM) *ordering.CartSIM {
	if sim == nil {
		return nil
	}
	typed := &ordering.CartSIM{Type: sim.Type, EID: sim.EID}
	if mnp := sim.MNP; mnp != nil {
		typed.MNP = &ordering.CartMNP{
			ReservationNumber: mnp.ReservationNumber, ExpiryDate: mnp.ExpiryDate, PhoneNumber: mnp.PhoneNumber,
			LastNameKanji: mnp.LastNameKanji, FirstNameKanji: mnp.FirstNameKanji,
			LastNameKatakana: mnp.LastNameKatakana, FirstNameKatakana: mnp.FirstNameKatakana,
			Gender: mnp.Gender, DateOfBirth: mnp.DateOfBirth, MVNOAccountNumber: mnp.MVNOAccountNumber,
		}
	}
	return typed
}
