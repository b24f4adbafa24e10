package drive

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"

	"github.com/kaitsu/kaitsu/internal/apiclient"
)

// ProblemError is an answer from Kaitsu's API other than 2xx.
type ProblemError struct {
	apiclient.Problem
}

func (r *ProblemError) Error() string {
	return fmt.Sprintf("%d %s: %s %v", r.Status, r.Code, r.Detail, r.Fields)
}

// IsRefusedWith reports whether err is an answer from Kaitsu's API with that HTTP status.
func IsRefusedWith(err error, status int) bool {
	refusal, ok := errors.AsType[*ProblemError](err)
	return ok && refusal.Status == status
}

// ErrStillWorking is a 202: the work goes on, and repeating the request gives its result.
var ErrStillWorking = errors.New("still working")

// Reply decodes the outcome of a call on the generated client, as in Reply[apiclient.Profile](c.API.GetMe(ctx)).
// An answer that is not a T gives a *ProblemError or ErrStillWorking.
func Reply[T any](response *http.Response, err error) (T, error) {
	var result T
	if err != nil {
		return result, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	switch {
	case err != nil, response.StatusCode == http.StatusNoContent:
		return result, err
	case response.StatusCode == http.StatusAccepted:
		return result, ErrStillWorking
	case response.StatusCode/100 == 2:
		return result, json.Unmarshal(body, &result)
	}
	var refusal ProblemError
	if json.Unmarshal(body, &refusal.Problem) != nil {
		refusal.Detail = string(body)
	}
	refusal.Status = response.StatusCode
	return result, &refusal
}

// Persist repeats a request that is safe to repeat for as long as a patient customer would: while
// Kaitsu is still working on it, says to try later, or does not answer.
func Persist[T any](ctx context.Context, request func() (*http.Response, error)) (result T, err error) {
	gaveUp := Until(ctx, func() error {
		result, err = Reply[T](request()) //nolint:bodyclose // Reply closes it
		refusal, refused := errors.AsType[*ProblemError](err)
		_, unanswered := errors.AsType[*url.Error](err)
		if unanswered || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, ErrStillWorking) ||
			refused && refusal.Status == http.StatusServiceUnavailable {
			return err
		}
		return nil
	})
	return result, cmp.Or(gaveUp, err)
}

// Customer is one person on Kaitsu's API. Once they have signed up it is safe for concurrent use.
type Customer struct {
	Account
	Password string
	// API sends the customer's access token, once there is one.
	API *apiclient.Client
	// ClientID is their id in WHMCS, once they have signed up.
	ClientID int

	driver *Driver
	token  atomic.Value
}

// Customer returns the person behind an Account. They have not signed up.
func (d *Driver) Customer(account Account) *Customer {
	c := &Customer{Account: account, Password: rand.Text(), driver: d}
	authorize := func(_ context.Context, request *http.Request) error {
		if token := c.AccessToken(); token != "" {
			request.Header.Set("Authorization", "Bearer "+token)
		}
		return nil
	}
	c.API = &apiclient.Client{Server: d.App + "/api/", Client: d.Kaitsu, RequestEditors: []apiclient.RequestEditorFn{authorize}}
	return c
}

// Onboard makes a new customer who is ready to order: Account, signup, card and address.
func (d *Driver) Onboard(ctx context.Context, account Account) (*Customer, error) {
	account, err := d.Salesforce.CreateAccount(ctx, account)
	if err != nil {
		return nil, err
	}
	c := d.Customer(account)
	if err := c.SignUp(ctx); err != nil {
		return nil, err
	}
	if err := d.Sim.SetCard(ctx, c.ClientID, CardValid); err != nil {
		return nil, err
	}
	return c, c.SaveAddress(ctx)
}

// AccessToken is the token of the customer's session, or "".
func (c *Customer) AccessToken() string {
	token, _ := c.token.Load().(string)
	return token
}

// SignupRequest is the form that SignUp sends.
func (c *Customer) SignupRequest() apiclient.SignupRequest {
	return apiclient.SignupRequest{Email: c.Email, Password: c.Password, FirstName: c.FirstName, LastName: c.LastName, SFNumber: c.CustomerNumber}
}

// SignUp makes the customer's login and takes up its session.
func (c *Customer) SignUp(ctx context.Context) error {
	session, err := Persist[apiclient.Session](ctx, func() (*http.Response, error) { return c.API.Signup(ctx, c.SignupRequest()) })
	if err != nil {
		return fmt.Errorf("sign up: %w", err)
	}
	return c.Resume(ctx, session)
}

// LogIn starts a new session. An access token lasts only minutes.
func (c *Customer) LogIn(ctx context.Context) error {
	session, err := Persist[apiclient.Session](ctx, func() (*http.Response, error) {
		return c.API.Login(ctx, apiclient.LoginRequest{Email: c.Email, Password: c.Password})
	})
	if err != nil {
		return fmt.Errorf("log in: %w", err)
	}
	return c.Resume(ctx, session)
}

// Resume takes up a session that was obtained some other way, and finds the customer in WHMCS.
func (c *Customer) Resume(ctx context.Context, session apiclient.Session) error {
	c.token.Store(session.AccessToken)
	if c.ClientID != 0 {
		return nil
	}
	var found struct{ Client Client }
	err := c.driver.WHMCS.Call(ctx, "GetClientsDetails", Params{"email": session.User.Email}, &found)
	c.ClientID = found.Client.ID
	return err
}

// SaveAddress gives the customer a complete address.
func (c *Customer) SaveAddress(ctx context.Context) error {
	_, err := Persist[apiclient.Profile](ctx, func() (*http.Response, error) {
		return c.API.UpdateAddress(ctx, apiclient.AddressRequest{
			PostalCode: "100-0001", State: "Tokyo", City: "Chiyoda-ku", Street: "9-9-9 Mihon-cho", Country: "JP", Phone: "03-1234-5678",
		})
	})
	if err != nil {
		return fmt.Errorf("save the address: %w", err)
	}
	return nil
}

// Place checks a cart out, under an Idempotency-Key of its own.
func (c *Customer) Place(ctx context.Context, cart apiclient.OrderRequest) (apiclient.Placement, error) {
	params := &apiclient.PlaceOrderParams{IdempotencyKey: rand.Text()}
	placed, err := Persist[apiclient.Placement](ctx, func() (*http.Response, error) { return c.API.PlaceOrder(ctx, params, cart) })
	if err != nil {
		return placed, fmt.Errorf("place the order: %w", err)
	}
	return placed, nil
}

// Order reads one of the customer's orders.
func (c *Customer) Order(ctx context.Context, id string) (apiclient.Order, error) {
	return Reply[apiclient.Order](c.API.GetOrder(ctx, id)) //nolint:bodyclose // Reply closes it
}

// AwaitOrder polls an order until it has the status.
func (c *Customer) AwaitOrder(ctx context.Context, id string, status apiclient.OrderStatus) (order apiclient.Order, err error) {
	err = Until(ctx, func() error {
		if order, err = c.Order(ctx, id); err != nil || order.Status == status {
			return err
		}
		return fmt.Errorf("order %s is %s, not %s", id, strings.TrimSpace(string(order.Status)+" "+order.ErrorCode), status)
	})
	return order, err
}
