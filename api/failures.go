package api

import (
	"cmp"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// A customer is told why work stopped from the error code alone. The stored detail is for
// operators, and may quote a vendor.

var orderNeedsStaff = text{
	"We hit a problem on our side, and our staff have been told. There is no need to order again.",
	"弊社側で問題が発生し、担当者に通知しました。再度お申し込みいただく必要はありません。",
}

var settledByStaff = text{
	"Our staff have dealt with this by hand. Contact support if you did not expect that.",
	"このお手続きは担当者が個別に対応しました。お心当たりがない場合はサポートへご連絡ください。",
}

var orderFailures = map[ordering.Code]text{
	ordering.CodePaymentMethodMissing: {
		"Add a payment method, and your order will carry on by itself.",
		"お支払い方法をご登録いただくと、お手続きが自動的に再開されます。",
	},
	ordering.CodeCustomerUnderReview: {
		"We are confirming your account details before we go on.",
		"お客様情報を確認しております。確認後にお手続きを進めます。",
	},
	ordering.CodePromoCodeInvalid: {
		"The promo code is no longer valid, so this order is on hold and has not been billed. Please contact support.",
		"プロモーションコードが無効になったため、ご請求前にお手続きを保留しています。サポートへご連絡ください。",
	},
	ordering.CodeInternetServiceExists: {
		"You already have an Internet service, so this order is on hold. Please contact support.",
		"すでにインターネットのご契約があるため、お手続きを保留しています。サポートへご連絡ください。",
	},
	ordering.CodeEIDMissing: {
		"We need your phone's EID to issue the eSIM. Please contact support.",
		"eSIMの発行には端末のEIDが必要です。サポートへご連絡ください。",
	},
	ordering.CodeSIMCardNumberMissing: {
		"We have yet to assign your SIM card. Our staff have been told.",
		"SIMカードの割り当てがまだ完了していません。担当者に通知しました。",
	},
	ordering.CodeMNPReservationExpired: {
		"Your MNP reservation number has run out. Get a new one from your carrier, and enter it on the order page.",
		"MNP予約番号の有効期限が切れています。現在の携帯電話会社で再取得のうえ、お申し込みのページからご入力ください。",
	},
	ordering.CodeSIMInUse: {
		"The phone number or SIM card is already in another order or in service, so this order is on hold. Please contact support.",
		"電話番号またはSIMカードが別のお申し込みかご契約で使用されているため、お手続きを保留しています。サポートへご連絡ください。",
	},
	ordering.CodeSIMActivationFailed: {
		"The mobile network could not activate your line. Our staff have been told. There is no need to order again.",
		"回線を開通できませんでした。担当者に通知しました。再度お申し込みいただく必要はありません。",
	},
	ordering.CodeSIMNotLive: {
		"The mobile network is taking longer than usual to activate your line. Our staff have been told.",
		"回線の開通に通常より時間がかかっています。担当者に通知しました。",
	},
	ordering.CodeClosedByOperator: settledByStaff,
	ordering.CodeCancelledByOperator: {
		"Our staff cancelled this order. Contact support if you did not expect that.",
		"このお申し込みは担当者がキャンセルしました。お心当たりがない場合はサポートへご連絡ください。",
	},
}

func explainOrder(code ordering.Code, lang language) string {
	if code == "" {
		return ""
	}
	return cmp.Or(orderFailures[code], orderNeedsStaff).in(lang)
}

var (
	requestNeedsStaff = text{
		"This is taking longer than usual, and our staff have been told. There is no need to ask again.",
		"通常より時間がかかっているため、担当者に通知しました。再度お手続きいただく必要はありません。",
	}
	requestFailed = text{
		"We could not complete this. Please contact support.",
		"お手続きを完了できませんでした。サポートへご連絡ください。",
	}
	topUpCredited = text{
		"We could not add the data, and are sorry. What you paid has been credited to your account, and comes off your next invoice.",
		"申し訳ございません。データ容量を追加できませんでした。お支払いいただいた金額はアカウント残高に戻し、次回のご請求に充当します。",
	}
)

var requestFailures = map[ordering.Code]text{
	ordering.CodeClosedByOperator: settledByStaff,
	ordering.CodePaymentDeclined: {
		"Your payment was declined, so no data was added and nothing was charged. Check your payment method and try again.",
		"お支払いが承認されなかったため、データ容量は追加されず、料金も発生していません。お支払い方法をご確認のうえ、もう一度お試しください。",
	},
	ordering.CodeReissueRefused: {
		"The mobile network could not issue a new eSIM. Please contact support.",
		"eSIMを再発行できませんでした。サポートへご連絡ください。",
	},
}

func explainRequest(request db.Request) text {
	switch {
	case request.Status == db.RequestInProgress:
		return requestNeedsStaff
	case request.Result.Credited > 0:
		return topUpCredited
	default:
		return cmp.Or(requestFailures[request.ErrorCode], requestFailed)
	}
}
