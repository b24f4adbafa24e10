package view

import (
	"slices"
	"time"

	"github.com/kaitsu/kaitsu/internal/apiclient"
)

// The API's names for the holds, and its code for an order that needs a new reservation.
const (
	holdIdentity       = "Identity"
	holdDelivery       = "Delivery"
	holdInstallation   = "Installation"
	reservationExpired = "MNP_RESERVATION_EXPIRED"
)

// OrderPath is the address of an order's page.
func OrderPath(id string) string { return "/orders/" + id }

func reservationRunsOut(order apiclient.Order) bool { return order.MNP != nil && order.MNP.RunsOut }

func isHeld(order apiclient.Order) bool { return len(order.WaitingFor) > 0 }

// awaitsCustomersWord reports whether all that is left is for the customer to say that their SIM has arrived.
func awaitsCustomersWord(order apiclient.Order) bool {
	return order.Actions.SIMReceived.Available && slices.Equal(order.WaitingFor, []string{holdDelivery})
}

// orderBadge names what a held order waits for, since "Scheduled" would promise a date.
func (p Page) orderBadge(order apiclient.Order) status {
	if !isHeld(order) {
		return p.orderStatus(order.Status)
	}
	switch order.WaitingFor[0] {
	case holdIdentity:
		return status{busy, p.t("Identity check", "本人確認中")}
	case holdDelivery:
		return status{busy, p.t("Awaiting delivery", "お届け待ち")}
	case holdInstallation:
		return status{busy, p.t("Awaiting installation", "開通工事待ち")}
	default:
		return p.orderStatus(order.Status)
	}
}

// scheduledNews is orderNews for an approved order that waits.
func (p Page) scheduledNews(order apiclient.Order) (headline, next string) {
	approved := p.t("Your order is approved", "お申し込みが承認されました")
	notBilled := p.t("Nothing is billed until your service starts.", "開通するまで、料金は発生しません。")
	switch {
	case slices.Contains(order.WaitingFor, holdIdentity):
		return p.t("We are checking your identity", "本人確認を行っています"), notBilled
	case awaitsCustomersWord(order):
		return p.t("Tell us when your SIM card arrives", "SIMカードが届いたらお知らせください"), notBilled
	case slices.Contains(order.WaitingFor, holdDelivery) && order.ShipmentTracking != "":
		return p.t("Your SIM card is on its way", "SIMカードを発送しました"), notBilled
	case slices.Contains(order.WaitingFor, holdDelivery):
		return p.t("We are preparing your SIM card", "SIMカードの発送を準備しています"), notBilled
	case isHeld(order) && order.InstallationDate != "":
		return p.t("Our engineer visits on ", "開通工事の予定日：") + p.date(order.InstallationDate), notBilled
	case slices.Contains(order.WaitingFor, holdInstallation):
		return p.t("We are arranging your installation", "開通工事の日程を調整しています"), notBilled
	case order.StartsAt != nil:
		return approved, p.t("Activation starts: ", "開通手続きの開始予定：") + p.moment(*order.StartsAt)
	case isHeld(order):
		return approved, notBilled
	default:
		return approved, p.t("Activation starts on the date that you chose.", "ご指定の日に開通手続きを開始します。")
	}
}

// reservationNews ends its advice where the reservation's last day follows.
func (p Page) reservationNews(portIn apiclient.OrderPortIn) (headline, advice string) {
	if portIn.Lapsed {
		return p.t("Your MNP reservation has expired", "MNP予約番号の有効期限が切れています"),
			p.t("We need a new one to open your line. Last day: ", "開通には再取得が必要です。有効期限：")
	}
	return p.t("Your MNP reservation is running out", "MNP予約番号の有効期限にご注意ください"),
		p.t("If your line is not open by its last day, we need a new one. Last day: ", "期限までに開通しない場合は、再取得が必要です。有効期限：")
}

// holdSteps are the timeline's stops between approval and activation. A closed order shows only those that happened.
func (p Page) holdSteps(order apiclient.Order) []step {
	var steps []step
	for _, hold := range order.Holds {
		steps = append(steps, p.stepsOfHold(order, hold)...)
	}
	if !order.Open {
		return slices.DeleteFunc(steps, func(s step) bool { return !s.done })
	}
	next := slices.IndexFunc(steps, func(s step) bool { return !s.done })
	if next >= 0 && isHeld(order) {
		steps[next].current = true
		steps[next].tone = busy
	}
	return steps
}

func (p Page) stepsOfHold(order apiclient.Order, hold apiclient.Hold) []step {
	ours := p.ourMove()
	cleared := hold.ClearedAt != nil
	switch hold.Name {
	case holdIdentity:
		return []step{holdStep(p.t("Identity check", "本人確認"), p.t("Our staff verify who you are.", "担当者がご本人確認を行います。"), ours, hold.ClearedAt)}
	case holdDelivery:
		shipping := holdStep(p.t("Shipping", "SIMカードの発送"), p.t("We send your SIM card.", "SIMカードをお送りします。"), ours, hold.ArrangedAt)
		// A tracking number is optional, so a card that the customer can confirm counts as sent.
		shipping.done = shipping.done || cleared || order.Actions.SIMReceived.Available
		if order.ShipmentTracking != "" {
			shipping.detail = p.t("Tracking number: ", "配送伝票番号：") + order.ShipmentTracking
		}
		arrival := holdStep(p.t("Delivery", "SIMカードの受け取り"), p.t("You tell us that the card has arrived.", "届きましたら、このページでお知らせください。"), p.yourMove(), hold.ClearedAt)
		if !order.Actions.SIMReceived.Available && order.ShipmentTracking != "" {
			// Staff have yet to enter the card's number.
			arrival.whoseMove = ours
			arrival.detail = p.t("We register your card. You can then tell us that it has arrived.", "SIMカードの登録が済み次第、受け取りをお知らせいただけます。")
		}
		return []step{shipping, arrival}
	case holdInstallation:
		booking := holdStep(p.t("Booking the visit", "工事日の調整"), p.t("We agree a day with you.", "担当者が日程をご相談します。"), ours, hold.ArrangedAt)
		booking.done = booking.done || cleared
		if order.InstallationDate != "" {
			booking.detail = p.t("Visit: ", "工事予定日：") + p.date(order.InstallationDate)
		}
		visit := holdStep(p.t("Installation", "開通工事"), p.t("Our engineer installs your line.", "担当者がお伺いして、回線を設置します。"), ours, hold.ClearedAt)
		return []step{booking, visit}
	default:
		return []step{holdStep(hold.Name, "", ours, hold.ClearedAt)}
	}
}

func holdStep(label, detail, whoseMove string, doneAt *time.Time) step {
	s := step{status: status{good, label}, detail: detail, whoseMove: whoseMove}
	if doneAt != nil {
		s.done = true
		s.at = *doneAt
	}
	return s
}
