package api

import (
	"slices"

	"github.com/kaitsu/kaitsu/api/internal/wire"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

var (
	chargedWhenReady = text{
		"Nothing is charged now. We review your order, and issue its first invoice once it is approved and the service is ready to start.",
		"この時点では料金は発生しません。お申し込みの承認後、サービスを開始できるようになった時点で初回のご請求を行います。",
	}
	chargedOnTheDay = text{
		"Nothing is charged now. We review your order, and issue its first invoice when the service starts, no earlier than your activation date.",
		"この時点では料金は発生しません。お申し込みの承認後、開通希望日以降のサービス開始時に初回のご請求を行います。",
	}
	chargedToCard = text{
		"Invoices are charged to your payment method. Recurring prices are billed each period until you cancel.",
		"料金はご登録のお支払い方法でお支払いいただきます。月額などの継続料金は、解約まで請求期間ごとに発生します。",
	}
	paidByInvoice = text{
		"You pay each invoice on our billing site. Recurring prices are billed each period until you cancel.",
		"料金は請求書ごとにお支払いサイトでお支払いいただきます。月額などの継続料金は、解約まで請求期間ごとに発生します。",
	}
	cancelBeforeBilling = text{
		"Until billing begins, you can cancel on the order's page at no charge.",
		"ご請求が始まるまでは、お申し込み履歴から無料でキャンセルできます。",
	}
	cancelAfterwards = text{
		"After that, choose your last month of service on the service's page.",
		"ご利用開始後は、ご契約ページで最終ご利用月を選んで解約をお申し込みください。",
	}
	installmentsOutlast = text{
		"Instalments for the installation are still owed after you cancel the service.",
		"解約後も、工事費の分割払いの残額はお支払いいただきます。",
	}
)

// termsOf says when and how a cart is charged, and how to cancel it.
func termsOf(draft ordering.Draft, lang language) *wire.QuoteTerms {
	when := chargedWhenReady
	if !draft.Orders[0].ScheduledAt.IsZero() {
		when = chargedOnTheDay
	}
	how := paidByInvoice
	if draft.NeedsPaymentMethod() {
		how = chargedToCard
	}
	terms := &wire.QuoteTerms{
		Charging:   []string{when.in(lang), how.in(lang)},
		Cancelling: []string{cancelBeforeBilling.in(lang), cancelAfterwards.in(lang)},
	}
	if slices.ContainsFunc(draft.Orders, func(order ordering.Order) bool { return order.InstallmentMonths() > 0 }) {
		terms.Cancelling = append(terms.Cancelling, installmentsOutlast.in(lang))
	}
	return terms
}

// quotedSIMOf gives a SIM's details as Kaitsu read them, for the customer to check: a birth date
// typed as 平成2年4月1日 comes back as 1990-04-01.
func quotedSIMOf(sim *ordering.SIM) *wire.CartSIM {
	if sim == nil {
		return nil
	}
	quoted := &wire.CartSIM{Type: string(sim.Type), EID: sim.EID}
	if portIn := sim.PortIn; portIn != nil {
		quoted.MNP = &wire.CartPortIn{
			ReservationNumber: portIn.ReservationNumber,
			ExpiryDate:        string(portIn.ExpiryDate),
			PhoneNumber:       portIn.PhoneNumber,
			LastNameKanji:     portIn.LastNameKanji,
			FirstNameKanji:    portIn.FirstNameKanji,
			LastNameKatakana:  portIn.LastNameKatakana,
			FirstNameKatakana: portIn.FirstNameKatakana,
			Gender:            string(portIn.Gender),
			DateOfBirth:       string(portIn.DateOfBirth),
			MVNOAccountNumber: portIn.MVNOAccountNumber,
		}
	}
	return quoted
}
