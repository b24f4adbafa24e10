// Package whmcs is Kaitsu's client for the WHMCS API: profiles, orders, services and invoices.
//
// WHMCS has no idempotency keys, so the client never repeats a write, and a look-up that cannot
// be read is an error and never an empty result. Every error is an *upstream.Error.
package whmcs

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
	"strings"

	"github.com/kaitsu/kaitsu/internal/upstream"
)

const apiPath = "/includes/api.php"

// Config says where WHMCS is and how to log in.
type Config struct {
	URL        string `env:"WHMCS_URL"`
	Identifier string `env:"WHMCS_IDENTIFIER" secret:"true"`
	Secret     string `env:"WHMCS_SECRET" secret:"true"`
	// AccessKey stands in for a place on the installation's IP allow-list.
	AccessKey string `env:"WHMCS_ACCESS_KEY" secret:"true"`
	// CustomerNumberFieldID is the client custom field that holds the Customer Number.
	CustomerNumberFieldID int `env:"WHMCS_CUSTOMER_NUMBER_FIELD_ID" envDefault:"198"`
	// CurrencyID is the currency of new clients. With 0 they get the installation's default.
	CurrencyID int `env:"WHMCS_CURRENCY_ID"`
}

// Validate names each bad setting.
func (c Config) Validate() []error {
	var problems []error
	if err := upstream.CheckURL("WHMCS_URL", c.URL); err != nil {
		problems = append(problems, err)
	}
	if c.Identifier == "" {
		problems = append(problems, errors.New("WHMCS_IDENTIFIER is not set"))
	}
	if c.Secret == "" {
		problems = append(problems, errors.New("WHMCS_SECRET is not set"))
	}
	if c.CustomerNumberFieldID <= 0 {
		problems = append(problems, errors.New("WHMCS_CUSTOMER_NUMBER_FIELD_ID must be the id of a client custom field"))
	}
	if c.CurrencyID < 0 {
		problems = append(problems, errors.New("WHMCS_CURRENCY_ID must be the id of the currency JPY"))
	}
	return problems
}

// Client calls one WHMCS installation. It is safe for concurrent use.
type Client struct {
	cfg      Config
	endpoint string
	caller   *upstream.Caller
}

// New returns a Client. It makes no call.
func New(cfg Config, caller *upstream.Caller) *Client {
	base := strings.TrimSuffix(strings.TrimRight(cfg.URL, "/"), apiPath)
	return &Client{cfg: cfg, endpoint: base + apiPath, caller: caller}
}

// answer is the body of a successful reply.
type answer interface {
	// whole reports whether it holds everything that the caller relies on.
	whole() bool
}

// acknowledgement is the answer of a write that returns nothing.
type acknowledgement struct {
	// Warning is how some failures come, beside a result of "success".
	Warning remark `json:"warning"`
}

func (a acknowledgement) whole() bool { return a.Warning == "" }

// call runs one action and returns its answer.
func call[A answer](ctx context.Context, c *Client, action string, form url.Values) (A, error) {
	form.Set("action", action)
	form.Set("responsetype", "json")
	form.Set("identifier", c.cfg.Identifier)
	form.Set("secret", c.cfg.Secret)
	setIfAny(form, "accesskey", c.cfg.AccessKey)

	var result A
	err := c.caller.Call(ctx, action, func(ctx context.Context) error {
		req, err := http.NewRequestWithContext(ctx, http.MethodPost, c.endpoint, strings.NewReader(form.Encode()))
		if err != nil {
			return failure(action, upstream.Misconfigured, "bad WHMCS_URL", err)
		}
		req.Header.Set("Content-Type", "application/x-www-form-urlencoded")
		reply, err := c.caller.Send(action, req)
		if err != nil {
			return err
		}
		result, err = read[A](c.caller, action, reply)
		return err
	})
	return result, err
}

// read judges a reply. WHMCS explains itself in the body at any HTTP status.
func read[A answer](caller *upstream.Caller, action string, reply upstream.Reply) (A, error) {
	var none, result A
	// A PHP file saved with a byte order mark leaks it into every reply.
	body := bytes.TrimLeft(reply.Body, "\ufeff")

	var verdict struct {
		Result  text   `json:"result"`
		Status  text   `json:"status"`
		Message text   `json:"message"`
		Warning remark `json:"warning"`
	}
	switch err := json.Unmarshal(body, &verdict); {
	case err != nil:
		return none, caller.Unreadable(action, reply)
	case verdict.Result.is("error") || verdict.Status.is("error"):
		return none, rejection(caller, action, reply, string(verdict.Message))
	case !verdict.Result.is("success"):
		return none, caller.Unreadable(action, reply)
	}

	if err := json.Unmarshal(body, &result); err != nil {
		unreadable := failure(action, upstream.Uncertain, "unreadable reply", err)
		unreadable.Text = err.Error()
		return none, unreadable
	}
	if result.whole() {
		return result, nil
	}
	if verdict.Warning != "" {
		return none, rejection(caller, action, reply, string(verdict.Warning))
	}
	return none, failure(action, upstream.Uncertain, "incomplete reply", nil)
}
