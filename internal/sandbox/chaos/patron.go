package chaos

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"slices"
	"time"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/audit"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/wait"
)

const (
	// These keep the waiting customers from being the main load.
	pollPause, longestPollPause = time.Second, 4 * time.Second

	topUpSKU, topUpMB = "SIM-TOPUP-1GB", 1024
	// refusedActivation is what an order fails with when Freebit says no. Staff retry it from Salesforce.
	refusedActivation = "SIM_ACTIVATION_FAILED"
)

// Patron is a customer who repeats whatever goes unanswered, and keeps the receipts for the auditor.
// They do one thing at a time.
type Patron struct {
	audit.Customer
	driver *drive.Driver
}

// NewPatron enters a new Account in Salesforce. They have not signed up.
func NewPatron(ctx context.Context, driver *drive.Driver) (*Patron, error) {
	account, err := driver.Salesforce.CreateAccount(ctx, drive.NewAccount())
	p := &Patron{Customer: audit.Customer{Customer: driver.Customer(account)}, driver: driver}
	p.API.Client = stayingSignedIn{patron: p, next: p.API.Client}
	return p, err
}

// Join signs up, and adds a card and an address.
func (p *Patron) Join(ctx context.Context) error {
	if err := p.signUp(ctx); err != nil {
		return err
	}
	if err := p.driver.Sim.SetCard(ctx, p.ClientID, drive.CardValid); err != nil {
		return err
	}
	return p.SaveAddress(ctx)
}

// JoinAsStranger signs up with an e-mail address that the Account does not have, which opens a Case.
func (p *Patron) JoinAsStranger(ctx context.Context) error {
	p.Email = "other-" + p.Email
	return p.signUp(ctx)
}

// signUp signs in instead if a restore has lost the signup, and kaitsu recover has rebuilt its login.
func (p *Patron) signUp(ctx context.Context) error {
	err := p.SignUp(ctx)
	if drive.IsRefusedWith(err, http.StatusConflict) {
		return p.signInAgain(ctx)
	}
	return err
}

// receipt returns one of the patron's orders. The pointer is good until their next order.
func (p *Patron) receipt(id string) *audit.Order {
	return &p.Orders[slices.IndexFunc(p.Orders, func(order audit.Order) bool { return order.ID == id })]
}

// Buy places an order for one item, and returns its id. For a physical SIM, staff enter a card's number.
func (p *Patron) Buy(ctx context.Context, item apiclient.CartItem) (string, error) {
	return p.checkOut(ctx, drive.Cart(item))
}

func (p *Patron) checkOut(ctx context.Context, cart apiclient.OrderRequest) (string, error) {
	item := cart.Items[0]
	placed, err := p.Place(ctx, cart)
	if err != nil {
		return "", err
	}
	order := audit.Order{ID: placed.SFOrderID}
	if item.SIM != nil {
		if order.SIM = item.SIM.EID; order.SIM == "" {
			order.SIM = drive.NewCardNumber()
			err = p.driver.Salesforce.Update(ctx, "Order", order.ID, drive.Fields{"SIM_Product_Number__c": order.SIM})
		}
	}
	p.Orders = append(p.Orders, order)
	return order.ID, err
}

// Await waits until an order has one of the statuses.
func (p *Patron) Await(ctx context.Context, id string, statuses ...apiclient.OrderStatus) (order apiclient.Order, err error) {
	err = poll(ctx, func() error {
		order, err = p.lookFor(ctx, id, statuses...)
		return err
	})
	return order, err
}

// lookFor reads an order, and fails unless it has one of the statuses.
func (p *Patron) lookFor(ctx context.Context, id string, statuses ...apiclient.OrderStatus) (apiclient.Order, error) {
	order, err := drive.Persist[apiclient.Order](ctx, func() (*http.Response, error) { return p.API.GetOrder(ctx, id) })
	if err != nil {
		return order, fmt.Errorf("order %s: %w", id, err)
	}
	if !slices.Contains(statuses, order.Status) {
		return order, fmt.Errorf("order %s is %s %s, not %q", id, order.Status, order.ErrorCode, statuses)
	}
	return order, nil
}

// Activate has staff approve an order, and waits until it is Activated.
func (p *Patron) Activate(ctx context.Context, id string) (apiclient.Order, error) {
	if err := p.driver.Salesforce.SetStatus(ctx, id, drive.Approved); err != nil {
		return apiclient.Order{}, err
	}
	return p.Await(ctx, id, apiclient.OrderStatusActivated)
}

// TopUp buys data, and waits until the request has ended.
func (p *Patron) TopUp(ctx context.Context, serviceID int) (apiclient.Progress, error) {
	params := &apiclient.TopUpParams{IdempotencyKey: rand.Text()}
	return p.request(ctx, audit.Request{MB: topUpMB}, func() (*http.Response, error) {
		return p.API.TopUp(ctx, serviceID, params, apiclient.TopUpRequest{PackageCode: topUpSKU})
	})
}

// Reissue asks for a new eSIM profile, and waits until the request has ended.
func (p *Patron) Reissue(ctx context.Context, serviceID int) (apiclient.Progress, error) {
	params := &apiclient.ReissueESIMParams{IdempotencyKey: rand.Text()}
	return p.request(ctx, audit.Request{}, func() (*http.Response, error) {
		return p.API.ReissueESIM(ctx, serviceID, params, apiclient.ReissueRequest{})
	})
}

// GiveNotice asks to cancel a subscription, and waits until the request has ended.
func (p *Patron) GiveNotice(ctx context.Context, serviceID int) (apiclient.Progress, error) {
	params := &apiclient.RequestCancellationParams{IdempotencyKey: rand.Text()}
	month := time.Now().AddDate(0, 3, 0).Format("2006-01")
	return p.request(ctx, audit.Request{ServiceID: serviceID}, func() (*http.Response, error) {
		return p.API.RequestCancellation(ctx, serviceID, params, apiclient.CancellationRequest{Month: month})
	})
}

// request repeats send until it has ended. A customer who is told that the subscription cannot
// take it now, as when a restore has lost its line, comes back later.
func (p *Patron) request(ctx context.Context, receipt audit.Request, send func() (*http.Response, error)) (ended apiclient.Progress, err error) {
	gaveUp := poll(ctx, func() error {
		ended, err = drive.Persist[apiclient.Progress](ctx, func() (*http.Response, error) {
			response, err := send()
			if err != nil {
				return nil, err
			}
			return response, p.keepReceipt(receipt, response)
		})
		if drive.IsRefusedWith(err, http.StatusConflict) {
			return err
		}
		return nil
	})
	return ended, cmp.Or(gaveUp, err)
}

// keepReceipt tells the auditor of a request, from the first answer that names it.
func (p *Patron) keepReceipt(receipt audit.Request, response *http.Response) error {
	body, err := peek(response)
	if err != nil {
		return err
	}
	if response.StatusCode/100 != 2 {
		return nil
	}
	if err := json.Unmarshal(body, &receipt.Answer); err != nil {
		return err
	}
	receipt.ID = receipt.Answer.RequestID
	receipt.AnsweredAt = time.Now()
	p.Requests = slices.DeleteFunc(p.Requests, func(earlier audit.Request) bool { return earlier.ID == receipt.ID })
	p.Requests = append(p.Requests, receipt)
	return nil
}

// poll is drive.Until at a gentler pace.
func poll(ctx context.Context, check func() error) error {
	var complaint error
	for pause := pollPause; ; pause = min(pause*5/4, longestPollPause) {
		err := check()
		if err == nil {
			return nil
		}
		if ctx.Err() == nil || complaint == nil {
			complaint = err
		}
		if err := wait.For(ctx, pause); err != nil {
			return fmt.Errorf("%w: %w", err, complaint)
		}
	}
}

// peek reads a reply's body, and leaves it to be read again.
func peek(response *http.Response) ([]byte, error) {
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	response.Body = io.NopCloser(bytes.NewReader(body))
	return body, err
}
