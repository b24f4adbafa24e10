package chaos

// A change is something that a person does to an order, at whatever moment of its life the dice choose.

import (
	"context"
	"crypto/rand"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/audit"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
	"github.com/kaitsu/kaitsu/internal/wait"
)

// The WHMCS ids of the two VPN products. Only changes of price order the second, so that they stop no other journey.
const vpnUSA, vpnUK = 301, 302

type change struct {
	name string
	// place puts in an order that the change can be made to.
	place func(*traveller, context.Context) (string, error)
	make  func(t *traveller, ctx context.Context, orderID string) error
}

var changes = []change{
	{"edit the quantity", (*traveller).buyVPN, (*traveller).editQuantity},
	{"edit the SIM", (*traveller).buySIM, (*traveller).editSIM},
	{"send back to review", (*traveller).buyAnything, (*traveller).sendBackToReview},
	{"cancel in Salesforce", (*traveller).buyAnything, (*traveller).cancelInSalesforce},
	{"clone", (*traveller).buyVPN, (*traveller).clone},
	{"delete in Salesforce", (*traveller).buyAnything, (*traveller).deleteInSalesforce},
	{"move to another Account", (*traveller).buyAnything, (*traveller).moveToNeighbour},
	{"merge the Account", (*traveller).buyAnything, (*traveller).mergeAccount},
	{"cancel in WHMCS", (*traveller).buyAnything, (*traveller).cancelInWHMCS},
	{"accept in WHMCS", (*traveller).buyAnything, (*traveller).acceptInWHMCS},
	{"delete in WHMCS", (*traveller).buyAnything, (*traveller).deleteInWHMCS},
	{"close the client", (*traveller).buyAnything, (*traveller).closeClient},
	{"raise the price", (*traveller).buyUKVPN, (*traveller).raisePrice},
	{"change the promotion", (*traveller).buyWithPromoCode, (*traveller).changePromotion},
	{"withdraw", (*traveller).buyAnything, (*traveller).withdraw},
}

func (t *traveller) buyVPN(ctx context.Context) (string, error) { return t.buy(ctx, drive.VPN()) }

func (t *traveller) buyUKVPN(ctx context.Context) (string, error) {
	return t.buy(ctx, apiclient.CartItem{SKU: "VPN-UK"})
}

func (t *traveller) buySIM(ctx context.Context) (string, error) {
	return t.buy(ctx, pick(t.dice, []apiclient.CartItem{
		drive.ESIM(drive.NewEID()), drive.PhysicalSIM(), drive.PortIn(drive.NewEID(), drive.NewMobileNumber()),
	}))
}

func (t *traveller) buyAnything(ctx context.Context) (string, error) {
	if t.dice.IntN(3) == 0 {
		return t.buyVPN(ctx)
	}
	return t.buySIM(ctx)
}

// buyWithPromoCode uses a code that is good for one order, and notes the discount that the quote shows.
func (t *traveller) buyWithPromoCode(ctx context.Context) (string, error) {
	promotion := whmcssim.Promotion{Code: rand.Text()[:10], Percent: 50, AppliesTo: []int{vpnUSA}, MaxUses: 1}
	if err := t.driver.Sim.PutPromotion(ctx, promotion); err != nil {
		return "", err
	}
	cart := drive.Cart(drive.VPN())
	cart.PromoCode = promotion.Code
	quote, err := drive.Persist[apiclient.Quote](ctx, func() (*http.Response, error) { return t.API.QuoteOrder(ctx, cart) })
	if err != nil {
		return "", err
	}
	cart.QuoteID = quote.QuoteID
	id, err := t.buyCart(ctx, cart)
	if err != nil {
		return "", err
	}
	t.receipt(id).Discount = int(quote.Discount)
	t.orders.change(id, func(note *orderNote) { note.promotion = promotion })
	return id, nil
}

func (t *traveller) editQuantity(ctx context.Context, id string) error {
	order, err := t.driver.Salesforce.Order(ctx, id)
	if err != nil {
		return err
	}
	service := slices.IndexFunc(order.Items, func(line drive.OrderItem) bool { return line.Product2.WHMCSID == vpnUSA })
	return t.driver.Salesforce.Update(ctx, "OrderItem", order.Items[service].ID, drive.Fields{"Quantity": 2})
}

// editSIM types the EID of the customer's new phone, or assigns another card.
func (t *traveller) editSIM(ctx context.Context, id string) error {
	receipt := t.receipt(id)
	receipt.FormerSIM = receipt.SIM
	field := "EID__c"
	receipt.SIM = drive.NewEID()
	if len(receipt.FormerSIM) != len(receipt.SIM) {
		field = "SIM_Product_Number__c"
		receipt.SIM = drive.NewCardNumber()
	}
	t.orders.change(id, func(note *orderNote) {
		note.sim = receipt.SIM
		note.formerSIM = receipt.FormerSIM
	})
	return t.driver.Salesforce.Update(ctx, "Order", id, drive.Fields{field: receipt.SIM})
}

func (t *traveller) sendBackToReview(ctx context.Context, id string) error {
	if err := t.driver.Salesforce.SetStatus(ctx, id, "Pending Review"); err != nil {
		return err
	}
	if err := wait.For(ctx, t.hesitation()); err != nil {
		return err
	}
	return t.driver.Salesforce.SetStatus(ctx, id, drive.Approved)
}

func (t *traveller) cancelInSalesforce(ctx context.Context, id string) error {
	return t.driver.Salesforce.SetStatus(ctx, id, drive.Cancelled)
}

// clone copies what Kaitsu has written on the Order too, as Salesforce's Clone button does, and approves the copy.
func (t *traveller) clone(ctx context.Context, id string) error {
	original, err := t.driver.Salesforce.Order(ctx, id)
	if err != nil {
		return err
	}
	copied := drive.Fields{
		"Activation_Status__c": original.Activation, "Activation_Attempt_Count__c": original.Attempts, "WHMCS_Order_ID__c": original.WHMCSOrderID,
	}
	cloneID, err := t.driver.Salesforce.TypeOrder(ctx, t.ID, copied, "VPN-USA", "VPN-ACTIVATION")
	if err != nil {
		return err
	}
	t.Orders = append(t.Orders, audit.Order{ID: cloneID})
	t.enterInBook(cloneID)
	t.expectMishap(cloneID)
	t.alsoUnderWay = append(t.alsoUnderWay, cloneID)
	return t.driver.Salesforce.SetStatus(ctx, cloneID, drive.Approved)
}

func (t *traveller) deleteInSalesforce(ctx context.Context, id string) error {
	t.receipt(id).Deleted = true
	t.orders.change(id, func(note *orderNote) { note.deleted = true })
	return t.driver.Salesforce.Delete(ctx, "Order", id)
}

func (t *traveller) moveToNeighbour(ctx context.Context, id string) error {
	return t.driver.Salesforce.Update(ctx, "Order", id, drive.Fields{"AccountId": t.neighbourID})
}

func (t *traveller) mergeAccount(ctx context.Context, id string) error {
	winner, err := t.driver.Salesforce.Create(ctx, "Account", drive.Fields{
		"Name": t.FirstName + " " + t.LastName, "Customer_Number__c": t.CustomerNumber,
		"Dwelling_Type__c": t.Dwelling, "Internet_Tier__c": t.Tier, "BillingState": t.Region,
	})
	if err != nil {
		return err
	}
	if err := t.driver.Sim.Merge(ctx, winner, t.ID); err != nil {
		return err
	}
	t.ID = winner
	t.orders.change(id, func(note *orderNote) { note.accountID = winner })
	return nil
}

// withBilling does something to the order's live WHMCS order, if it has one yet.
func (t *traveller) withBilling(ctx context.Context, id string, do func(whmcsOrderID int) error) error {
	candidates, err := billingLike(ctx, t.driver, t.ClientID, id)
	if err != nil {
		return err
	}
	// Where WHMCS keeps no mark, the customer's earlier orders look the same.
	candidates = slices.DeleteFunc(candidates, func(whmcsOrderID int) bool { return slices.Contains(t.billedBefore, whmcsOrderID) })
	if len(candidates) == 0 {
		return nil
	}
	return do(candidates[0])
}

func (t *traveller) cancelInWHMCS(ctx context.Context, id string) error {
	return t.withBilling(ctx, id, func(whmcsOrderID int) error { return t.driver.WHMCS.CancelOrder(ctx, whmcsOrderID) })
}

func (t *traveller) deleteInWHMCS(ctx context.Context, id string) error {
	return t.withBilling(ctx, id, func(whmcsOrderID int) error {
		if err := t.driver.WHMCS.CancelOrder(ctx, whmcsOrderID); err != nil {
			return err
		}
		return t.driver.WHMCS.Call(ctx, "DeleteOrder", drive.Params{"orderid": strconv.Itoa(whmcsOrderID)}, nil)
	})
}

func (t *traveller) acceptInWHMCS(ctx context.Context, id string) error {
	return t.withBilling(ctx, id, func(whmcsOrderID int) error {
		err := t.driver.WHMCS.Call(ctx, "AcceptOrder", drive.Params{"orderid": strconv.Itoa(whmcsOrderID)}, nil)
		if drive.IsNotPending(err) {
			return nil
		}
		return err
	})
}

func (t *traveller) closeClient(ctx context.Context, _ string) error {
	return t.driver.WHMCS.SetClientStatus(ctx, t.ClientID, "Closed")
}

func (t *traveller) raisePrice(ctx context.Context, _ string) error {
	return t.driver.Sim.SetPrice(ctx, vpnUK, 2600)
}

// changePromotion makes the order's code give less, lapse, or be used up by someone else.
func (t *traveller) changePromotion(ctx context.Context, id string) error {
	promotion := t.orders.note(id).promotion
	switch t.dice.IntN(3) {
	case 0:
		promotion.Percent = 10
	case 1:
		promotion.Expiry = daysFromNow(-2)
	default:
		promotion.Uses = promotion.MaxUses
	}
	return t.driver.Sim.PutPromotion(ctx, promotion)
}

// withdraw is the customer's own change of mind. Kaitsu may answer that it is too late.
func (t *traveller) withdraw(ctx context.Context, id string) error {
	_, err := drive.Persist[apiclient.Order](ctx, func() (*http.Response, error) { return t.API.WithdrawOrder(ctx, id) })
	if drive.IsRefusedWith(err, http.StatusConflict) {
		return nil
	}
	if err != nil {
		return err
	}
	t.receipt(id).WithdrawnAt = time.Now()
	return nil
}

func daysFromNow(days int) string { return time.Now().AddDate(0, 0, days).Format(time.DateOnly) }
