package view

import "github.com/kaitsu/kaitsu/internal/apiclient"

// A value that has no label here is shown as the API gives it.

// tone is a colour, and a class in the stylesheet.
type tone = string

const (
	neutral tone = "neutral"
	busy    tone = "busy"
	good    tone = "good"
	warning tone = "warning"
	bad     tone = "bad"
)

// status is a state as the customer reads it.
type status struct {
	tone  tone
	label string
}

func (p Page) orderStatus(s apiclient.OrderStatus) status {
	switch s {
	case apiclient.OrderStatusPendingReview:
		return status{busy, p.t("Pending Review", "確認中")}
	case apiclient.OrderStatusScheduled:
		return status{busy, p.t("Scheduled", "開通日待ち")}
	case apiclient.OrderStatusActivating:
		return status{busy, p.t("Activating", "開通手続き中")}
	case apiclient.OrderStatusAwaitingPaymentMethod:
		return status{warning, p.t("Awaiting Payment Method", "お支払い方法の登録待ち")}
	case apiclient.OrderStatusFailed:
		return status{bad, p.t("On hold", "保留中")}
	case apiclient.OrderStatusCancelled:
		return status{neutral, p.t("Cancelled", "キャンセル済み")}
	case apiclient.OrderStatusActivated:
		return status{good, p.t("Activated", "開通済み")}
	default:
		return status{neutral, string(s)}
	}
}

func (p Page) subscriptionStatus(sub apiclient.Subscription) status {
	switch sub.Status {
	case "Active":
		if isFee(sub) {
			return status{neutral, p.t("One-time charge", "初期費用")}
		}
		return status{good, p.t("Active", "ご利用中")}
	case "Pending":
		return status{busy, p.t("Pending", "開通待ち")}
	case "Suspended":
		return status{warning, p.t("Suspended", "利用停止中")}
	case "Completed":
		return status{neutral, p.t("Completed", "完了")}
	case "Cancelled", "Fraud":
		return status{neutral, p.t("Cancelled", "キャンセル済み")}
	case "Terminated":
		return status{neutral, p.t("Ended", "解約済み")}
	default:
		return status{neutral, sub.Status}
	}
}

func (p Page) invoiceStatus(invoice apiclient.Invoice) status {
	if invoice.Overdue {
		return status{bad, p.t("Overdue", "期限超過")}
	}
	switch invoice.Status {
	case "Unpaid":
		return status{warning, p.t("Unpaid", "未払い")}
	case "Paid":
		return status{good, p.t("Paid", "お支払い済み")}
	case "Payment Pending":
		return status{busy, p.t("Payment pending", "決済処理中")}
	case "Cancelled":
		return status{neutral, p.t("Cancelled", "取り消し")}
	case "Refunded":
		return status{neutral, p.t("Refunded", "返金済み")}
	case "Collections":
		return status{bad, p.t("In collection", "督促中")}
	default:
		return status{neutral, invoice.Status}
	}
}

func (p Page) category(c apiclient.Category) string {
	switch c {
	case apiclient.CategoryInternet:
		return p.t("Home internet", "光インターネット")
	case apiclient.CategorySIM:
		return p.t("SIM and eSIM", "SIM・eSIM")
	case apiclient.CategoryVPN:
		return p.t("VPN", "VPNサービス")
	default:
		return p.t("Other services", "その他のサービス")
	}
}

// iconFor takes a category, an order's type or a WHMCS product group.
func iconFor[Kind ~string](kind Kind) string {
	switch kind {
	case "Internet":
		return "wifi"
	case "SIM", "eSIM":
		return "sim"
	case "VPN":
		return "shield"
	default:
		return "box"
	}
}

func (p Page) simType(kind string) string {
	if kind == "Physical SIM" {
		return p.t("SIM card", "SIMカード")
	}
	return kind
}

func (p Page) optionName(name string) string {
	switch name {
	case "accessMode":
		return p.t("Access mode", "接続方式")
	case "planTier":
		return p.t("Plan", "プラン")
	case "speed":
		return p.t("Speed", "回線速度")
	default:
		return name
	}
}

func (p Page) optionChoice(value string) choice {
	c := choice{value: value, label: value}
	switch value {
	case "IPoE-HGW":
		c.label, c.detail = p.t("IPoE, our gateway", "IPoE（ホームゲートウェイ）"), p.t("Plug it in and go.", "つなぐだけで使えます。")
	case "IPoE-BYOR":
		c.label, c.detail = p.t("IPoE, your router", "IPoE（お手持ちのルーター）"), p.t("It must support IPv4 over IPv6.", "IPv4 over IPv6対応機種が必要です。")
	case "PPPoE":
		c.detail = p.t("Connects with an ID and password.", "IDとパスワードで接続します。")
	case "Platinum_Gold":
		c.label = "Platinum / Gold"
	}
	return c
}
