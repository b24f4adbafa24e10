package api

import (
	"cmp"

	"github.com/kaitsu/kaitsu/internal/ordering"
)

// titlesByCause head the refusals that their status would mislead about. A missing password is
// a 403, but "Not allowed" would tell the customer to give up.
var titlesByCause = map[string]text{
	"PASSWORD_REQUIRED":       {"Enter your password", "パスワードを入力してください"},
	"MOVE_CODE_REQUIRED":      {"Enter the code that we sent you", "確認コードを入力してください"},
	"INVALID_MOVE_CODE":       {"Check the code", "確認コードをご確認ください"},
	"INVALID_CREDENTIALS":     {"We could not sign you in", "ログインできませんでした"},
	"INVALID_RESET_TOKEN":     {"This link no longer works", "このリンクはご利用いただけません"},
	"INVALID_EMAIL_TOKEN":     {"This link no longer works", "このリンクはご利用いただけません"},
	"ACCOUNT_LOCKED":          {"This account is locked", "アカウントがロックされています"},
	"PAYMENT_METHOD_MISSING":  {"A payment method is needed", "お支払い方法のご登録が必要です"},
	"ADDRESS_INCOMPLETE":      {"Your address is needed", "ご住所のご登録が必要です"},
	"QUOTE_CHANGED":           {"Please check this again", "内容をもう一度ご確認ください"},
	"AGREEMENT_REQUIRED":      {"Your agreement is needed", "ご同意が必要です"},
	"DOCUMENTS_CHANGED":       {"Our terms have changed", "規約などが更新されました"},
	"PRODUCT_UNAVAILABLE":     {"This cannot be ordered", "お申し込みいただけない商品があります"},
	"PROMO_CODE_INVALID":      {"This promo code cannot be used", "プロモーションコードを適用できません"},
	"NOT_ELIGIBLE":            {"This plan is not offered at your home", "お住まいではご利用いただけないプランです"},
	ordering.NotSurveyed:      {"We need to check your home first", "お住まいの事前確認が必要です"},
	"INTERNET_SERVICE_EXISTS": {"One Internet service only", "インターネットは1回線までです"},
}

func (r *refusalError) title() text {
	return cmp.Or(titlesByCause[r.cause], titlesByCause[r.code], titles[r.status])
}
