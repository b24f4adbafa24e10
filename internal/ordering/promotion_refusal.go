package ordering

import (
	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/input"
)

var (
	errPromoUnknown = problem("PROMO_CODE_UNKNOWN",
		"We could not find this promo code. Check its spelling, or remove it.",
		"このプロモーションコードは見つかりません。入力内容をご確認いただくか、削除してください。")
	errPromoNotForCustomer = problem("PROMO_CODE_NOT_FOR_CUSTOMER",
		"Your account cannot use this promo code: it is for other customers, or you have used it before. Remove it to go on.",
		"このプロモーションコードは、対象外のお客様か、すでにご利用済みのため使えません。削除してお進みください。")
	errPromoNotStarted = problem("PROMO_CODE_NOT_STARTED",
		"This promo code can be used from %s. Order then, or remove it.",
		"このプロモーションコードは%sからご利用いただけます。開始後にお申し込みいただくか、削除してください。")
	errPromoExpired = problem("PROMO_CODE_EXPIRED",
		"This promo code expired on %s. Remove it to go on.",
		"このプロモーションコードは%sで有効期限が切れています。削除してお進みください。")
	errPromoUsedUp = problem("PROMO_CODE_USED_UP",
		"This promo code has been used as often as it can be. Remove it to go on.",
		"このプロモーションコードは利用回数の上限に達しました。削除してお進みください。")
	errPromoForOtherItems = problem("PROMO_CODE_FOR_OTHER_ITEMS",
		"This promo code does not apply to what is in your cart. Change the cart, or remove the code.",
		"このプロモーションコードはカート内の商品には使えません。カートの内容を変更するか、コードを削除してください。")
)

// whyRefused names the cause for a promotion that fits no order of a cart.
func (p Promotion) whyRefused(today calendar.Date) input.Problem {
	switch {
	case p.NotForClient:
		return errPromoNotForCustomer
	case p.Code == "":
		return errPromoUnknown
	case today < p.Start:
		return errPromoNotStarted.With(p.Start)
	case p.Expiry != "" && p.Expiry < today:
		return errPromoExpired.With(p.Expiry)
	case !p.current(today):
		return errPromoUsedUp
	default:
		return errPromoForOtherItems
	}
}
