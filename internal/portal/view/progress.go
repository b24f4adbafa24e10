package view

import (
	"cmp"

	"github.com/kaitsu/kaitsu/internal/apiclient"
)

func (p Page) orderTitle(order apiclient.Order) string {
	for _, item := range order.Items {
		if item.ItemType == apiclient.ItemTypeService {
			return item.Name
		}
	}
	return p.t("Order", "お申し込み")
}

// subscriptionOf is what the order's Service line became, or 0. A fee becomes a subscription too, and may come first.
func subscriptionOf(order apiclient.Order) int {
	for _, item := range order.Items {
		if item.ItemType == apiclient.ItemTypeService && len(item.WHMCSServiceIDs) > 0 {
			return item.WHMCSServiceIDs[0]
		}
	}
	return 0
}

func (p Page) orderByline(order apiclient.Order) string {
	return p.t("Order number ", "注文番号 ") + cmp.Or(order.OrderNumber, order.SFOrderID) + " · " + p.day(order.CreatedAt)
}

// orderNews is a headline for the order's state, and what comes next.
func (p Page) orderNews(order apiclient.Order, hasCard bool) (headline, next string) {
	switch order.Status {
	case apiclient.OrderStatusPendingReview:
		return p.t("We are reviewing your order", "お申し込み内容を確認しています"),
			p.t("You have not been charged. We will e-mail you when your service is ready.", "料金はまだ発生していません。開通しましたらメールでお知らせします。")
	case apiclient.OrderStatusScheduled:
		return p.scheduledNews(order)
	case apiclient.OrderStatusActivating:
		return p.t("We are activating your service", "開通手続きを進めています"),
			p.t("You can leave this page. We will e-mail you when it is ready.", "このページを閉じても手続きは続きます。完了しましたらメールでお知らせします。")
	case apiclient.OrderStatusAwaitingPaymentMethod:
		if hasCard {
			return p.t("We have your card", "お支払い方法を確認しました"), p.t("Your order is about to continue.", "まもなく手続きを再開します。")
		}
		return p.t("Add a card to continue", "お支払い方法をご登録ください"),
			p.t("Your order is approved, and continues by itself once a payment method is on file.", "お申し込みは承認済みです。お支払い方法をご登録いただくと、自動で手続きを再開します。")
	case apiclient.OrderStatusActivated:
		if order.Type == apiclient.OrderTypeESIM {
			return p.t("Your eSIM is ready", "eSIMが開通しました"), p.t("Install it on your phone to start using it.", "端末にインストールすると、ご利用を開始できます。")
		}
		return p.t("Your service is ready", "開通しました"), p.t("Thank you for choosing us.", "お申し込みいただき、ありがとうございました。")
	case apiclient.OrderStatusCancelled:
		if order.WithdrawnAt != nil {
			return p.t("You have withdrawn this order", "お申し込みをキャンセルしました"), p.t("There is nothing to pay for it.", "料金は発生しません。")
		}
		return p.t("This order was cancelled", "このお申し込みはキャンセルされました"),
			p.t("If you did not expect this, please contact support.", "お心当たりがない場合は、サポートへご連絡ください。")
	default:
		return p.t("Your order is on hold", "お手続きを保留しています"), order.ErrorMessage
	}
}

// requestNews is the same for a slow checkout or an action on a subscription.
func (p Page) requestNews(request apiclient.Progress) (state status, next string) {
	var doing, done string
	switch request.Kind {
	case apiclient.ProgressKindTopup:
		doing, done = p.t("Adding your data", "データを追加しています"), p.t("Your data has been added", "データを追加しました")
		next = p.t("It is ready to use.", "すぐにご利用いただけます。")
	case apiclient.ProgressKindReissue:
		doing, done = p.t("Issuing your new eSIM", "eSIMを再発行しています"), p.t("Your new eSIM is ready", "eSIMを再発行しました")
		next = p.t("Install it with the new QR code on your service's page.", "ご契約ページの新しいQRコードからインストールしてください。")
	case apiclient.ProgressKindCancellation:
		doing, done = p.t("Sending your request", "解約のお申し込みを送信しています"), p.t("We have your cancellation request", "解約のお申し込みを受け付けました")
		next = p.t("Your service runs on until our staff have dealt with it.", "担当者による手続きが完了するまで、サービスは引き続きご利用いただけます。")
	default:
		doing, done = p.t("Placing your order", "お申し込みを送信しています"), p.t("All done", "お手続きが完了しました")
	}

	switch request.Status {
	case apiclient.ProgressStatusCompleted:
		return status{good, done}, next
	case apiclient.ProgressStatusFailed:
		return status{bad, p.t("We could not complete this", "お手続きを完了できませんでした")}, request.ErrorMessage
	default:
		return status{busy, doing}, cmp.Or(request.ErrorMessage, p.t(
			"This is taking longer than usual. It goes on even if you leave, so there is no need to send it again.",
			"通常より時間がかかっています。このページを閉じても手続きは続きますので、再送信は不要です。"))
	}
}
