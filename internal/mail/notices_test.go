package mail

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestEachNoticeSaysWhatItIsAbout(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		kind   Kind
		notice Notice
		en, ja string
	}{
		{OrderReceived, Notice{}, "Thank you for your order", "料金は発生しません"},
		{ActionNeeded, Notice{Reason: ReservationExpiring, Date: "2030-03-04"}, "4 March 2030", "2030年3月4日"},
		{ActionNeeded, Notice{Reason: ReservationExpired}, "has expired", "期限が切れました"},
		{ActionNeeded, Notice{Reason: EIDMissing}, "EID", "EID"},
		{ActionNeeded, Notice{Reason: PromoCodeInvalid}, "promo code", "プロモーションコード"},
		{ActionNeeded, Notice{Reason: InternetServiceExists}, "already have", "すでに"},
		{SIMShipped, Notice{Tracking: "1234\n5678"}, "1234 5678", "1234 5678"},
		{SIMShipped, Notice{PortIn: true}, "the old SIM stops", "現在のSIMは使えなくなります"},
		{VisitBooked, Notice{Date: "2030-03-04"}, "4 March 2030", "2030年3月4日"},
		{OrderCancelled, Notice{Reason: Rejected}, "rejected", "お受けできませんでした"},
		{OrderCancelled, Notice{Reason: Withdrawn}, "As you asked", "ご依頼により"},
		{OrderCancelled, Notice{Reason: Cancelled}, "did not expect", "お心当たり"},
		{OrderDelayed, Notice{}, "on our side", "弊社側"},
	} {
		for language, want := range map[string]string{english: c.en, japanese: c.ja} {
			content := mustRender(t, "", Message{Kind: c.kind, Language: language, OrderID: "801000000000001AAA", Notice: c.notice})
			assert.Contains(t, content.text, want)
			assert.Contains(t, content.html, want)
			assert.Contains(t, content.text, "/orders/801000000000001AAA")
		}
	}
}
