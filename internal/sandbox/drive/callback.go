package drive

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"net/http"
	"strconv"
	"time"

	"github.com/google/uuid"
)

// Callback is Salesforce's signed call to fulfil an order. Change a field to make a bad one.
type Callback struct {
	// App is the base URL of the kaitsu to call.
	App, OrderID          string
	Token, Secret         string
	IdempotencyKey, Nonce string
	At                    time.Time
}

// Callback returns a valid callback for an order.
func (d *Driver) Callback(orderID string) Callback {
	return Callback{
		App: d.App, OrderID: orderID,
		Token: d.Env["SF_WEBHOOK_TOKEN"], Secret: d.Env["SF_WEBHOOK_SECRET"],
		IdempotencyKey: uuid.NewString(), Nonce: uuid.NewString(), At: time.Now(),
	}
}

// Request signs the callback.
func (c Callback) Request(ctx context.Context) (*http.Request, error) {
	const body = "{}"
	path, timestamp := "/api/orders/"+c.OrderID+"/fulfill", strconv.FormatInt(c.At.Unix(), 10)
	signature := hmac.New(sha256.New, []byte(c.Secret))
	signature.Write([]byte(http.MethodPost + path + timestamp + c.Nonce + body))

	request, err := http.NewRequestWithContext(ctx, http.MethodPost, c.App+path, bytes.NewBufferString(body))
	if err != nil {
		return nil, err
	}
	request.Header = http.Header{
		"Authorization":   {"Bearer " + c.Token},
		"Content-Type":    {"application/json"},
		"Idempotency-Key": {c.IdempotencyKey},
		"X-Timestamp":     {timestamp},
		"X-Nonce":         {c.Nonce},
		"X-Signature":     {hex.EncodeToString(signature.Sum(nil))},
	}
	return request, nil
}
