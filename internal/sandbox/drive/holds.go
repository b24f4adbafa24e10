package drive

import (
	"context"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/internal/apiclient"
)

// HeldInternet is the Gold plan for a 1G house, which waits for its installation.
func HeldInternet() apiclient.CartItem { return apiclient.CartItem{SKU: "INTERNET-HOME-1G-GOLD"} }

// HeldPortIn brings a made-up number to the 20 GB voice plan on a card, which waits for the identity
// check and for delivery. The reservation is valid through expiryDate.
func HeldPortIn(expiryDate string) apiclient.CartItem {
	return apiclient.CartItem{SKU: "SIM-VOICE-20GB", SIM: &apiclient.CartSIM{Type: "Physical SIM", MNP: &apiclient.CartPortIn{
		ReservationNumber: "11" + digits(8), ExpiryDate: expiryDate, PhoneNumber: "0801" + digits(7),
		LastNameKanji: "見本", FirstNameKanji: "花子", LastNameKatakana: "ミホン", FirstNameKatakana: "ハナコ",
		Gender: "Female", DateOfBirth: "1990-04-01",
	}}}
}

// The Order fields that clear a hold.
const (
	IdentityVerifiedAt = "Identity_Verified_At__c"
	SIMDeliveredAt     = "SIM_Delivered_At__c"
	InstalledAt        = "Installed_At__c"
)

// ClearHold puts the present time in one of the fields that clear a hold.
func (s *Salesforce) ClearHold(ctx context.Context, orderID, field string) error {
	return s.Update(ctx, "Order", orderID, Fields{field: time.Now().UTC().Format(time.RFC3339)})
}

// OrderHolds is what an Order says about its holds.
type OrderHolds struct {
	ID                 string
	WaitingFor         string `json:"Waiting_For__c"`
	IdentityVerifiedAt string `json:"Identity_Verified_At__c"`
	SIMDeliveredAt     string `json:"SIM_Delivered_At__c"`
	InstalledAt        string `json:"Installed_At__c"`
	Tracking           string `json:"Shipment_Tracking__c"`
	InstallationDate   string `json:"Installation_Date__c"`
	OrderItems         struct {
		Records []struct {
			Product2 struct {
				Holds string `json:"Activation_Holds__c"`
			}
		}
	}
}

// Names reports whether one of the Order's products names the hold.
func (o OrderHolds) Names(hold string) bool {
	for _, item := range o.OrderItems.Records {
		if strings.Contains(item.Product2.Holds, hold) {
			return true
		}
	}
	return false
}

// Holds reads the holds of Orders, by their ids. clauses is the SOQL that follows FROM Order.
// An org without the fields has no holds.
func (s *Salesforce) Holds(ctx context.Context, clauses string) (map[string]OrderHolds, error) {
	rows, err := Query[OrderHolds](ctx, s, `SELECT Id, Waiting_For__c, Identity_Verified_At__c, SIM_Delivered_At__c, Installed_At__c,
		Shipment_Tracking__c, Installation_Date__c, (SELECT Product2.Activation_Holds__c FROM OrderItems) FROM Order `+clauses)
	holds := map[string]OrderHolds{}
	if err != nil {
		if strings.Contains(err.Error(), "INVALID_FIELD") {
			return holds, nil
		}
		return nil, err
	}
	for _, row := range rows {
		holds[row.ID] = row
	}
	return holds, nil
}
