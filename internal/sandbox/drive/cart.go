package drive

import (
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/kaitsu/kaitsu/internal/apiclient"
)

// Cart is an order for items, to be activated on approval.
func Cart(items ...apiclient.CartItem) apiclient.OrderRequest {
	return apiclient.OrderRequest{Items: items}
}

// VPN is one VPN-USA.
func VPN() apiclient.CartItem { return apiclient.CartItem{SKU: "VPN-USA"} }

// Internet is the Silver plan for a 1G house.
func Internet() apiclient.CartItem { return apiclient.CartItem{SKU: "INTERNET-HOME-1G-SILVER"} }

// ESIM is the 5 GB data plan on an eSIM.
func ESIM(eid string) apiclient.CartItem {
	return apiclient.CartItem{SKU: "SIM-DATA-5GB", SIM: &apiclient.CartSIM{Type: "eSIM", EID: eid}}
}

// PhysicalSIM is the 5 GB data plan on a card, whose number staff must enter.
func PhysicalSIM() apiclient.CartItem {
	return apiclient.CartItem{SKU: "SIM-DATA-5GB", SIM: &apiclient.CartSIM{Type: "Physical SIM"}}
}

// PortIn is the 10 GB voice plan on an eSIM, for a number that comes from another carrier.
func PortIn(eid, phoneNumber string) apiclient.CartItem {
	const daysLeft = 12
	return apiclient.CartItem{SKU: "SIM-VOICE-10GB", SIM: &apiclient.CartSIM{Type: "eSIM", EID: eid, MNP: &apiclient.CartPortIn{
		ReservationNumber: digits(10), ExpiryDate: time.Now().AddDate(0, 0, daysLeft).Format(time.DateOnly), PhoneNumber: phoneNumber,
		LastNameKanji: "見本", FirstNameKanji: "花子", LastNameKatakana: "ミホン", FirstNameKatakana: "ハナコ", Gender: "Female", DateOfBirth: "1990-04-01",
	}}}
}

// NewMobileNumber makes up a number to port in. Each can be in one open order only.
func NewMobileNumber() string { return "0902" + digits(7) }

// NewEID makes up an EID with valid check digits.
func NewEID() string {
	body := "89049032" + digits(22)
	remainder := 0
	for _, digit := range body + "00" {
		remainder = (remainder*10 + int(digit-'0')) % 97
	}
	return fmt.Sprintf("%s%02d", body, 98-remainder)
}

// NewCardNumber makes up the number printed on a SIM card.
func NewCardNumber() string { return "AX" + digits(13) }

func digits(count int) string {
	text := make([]byte, count)
	for i := range text {
		text[i] = '0' + byte(rand.IntN(10))
	}
	return string(text)
}
