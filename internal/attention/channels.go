package attention

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/internal/mail"
	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

const (
	// sendTimeout leaves time to try again, and then to open a Case, within a minute.
	sendTimeout    = 10 * time.Second
	firstPause     = 5 * time.Second
	longestPause   = time.Minute
	failuresToDown = 2
)

// channel is one way to reach operators.
type channel struct {
	// name is stored with each alert.
	name string
	send func(context.Context, message) error

	// failures counts those since the last success.
	failures int
	nextTry  time.Time
}

func (c *channel) isDown() bool { return c.failures >= failuresToDown }

func (c *channel) try(ctx context.Context, m message) error {
	ctx, cancel := context.WithTimeout(ctx, sendTimeout)
	defer cancel()
	if err := c.send(ctx, m); err != nil {
		c.failures++
		c.nextTry = time.Now().Add(min(time.Duration(c.failures)*firstPause, longestPause))
		return fmt.Errorf("tell operators by %s: %w", c.name, err)
	}
	c.failures = 0
	c.nextTry = time.Time{}
	return nil
}

func mailChannel(mailer *mail.Mailer) *channel {
	return &channel{name: "mail", send: func(ctx context.Context, m message) error {
		return mailer.TellOperators(ctx, m.key, m.subject, m.text)
	}}
}

func caseChannel(sf *salesforce.Client, sender string) *channel {
	return &channel{name: "case", send: func(ctx context.Context, m message) error {
		// An org with an auto-response rule refuses a Case that has no address.
		_, err := sf.OpenCase(ctx, salesforce.Case{
			Key: "attention/" + m.key, AccountID: m.accountID, Subject: m.subject, Description: m.text, SuppliedEmail: sender,
		})
		return err
	}}
}

// chatMarkup disarms what chat tools read as links and mentions, such as <!channel>, [a](b) and @all.
var chatMarkup = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "](", "] (", "@", "@\u200b")

func webhookChannel(address string) *channel {
	const op = "post"
	// Caller's errors, unlike net/http's, leave out the URL, which holds the chat tool's token.
	caller := upstream.NewCaller("webhook", sendTimeout, upstream.Hooks{})
	return &channel{name: "webhook", send: func(ctx context.Context, m message) error {
		body, err := json.Marshal(struct {
			Text string `json:"text"`
		}{chatMarkup.Replace(m.text)})
		if err != nil {
			return err
		}
		request, err := http.NewRequestWithContext(ctx, http.MethodPost, address, bytes.NewReader(body))
		if err != nil {
			return errors.New("KAITSU_ALERT_WEBHOOK_URL is not a URL")
		}
		request.Header.Set("Content-Type", "application/json")
		reply, err := caller.Send(op, request)
		if err != nil {
			return err
		}
		if reply.Status >= http.StatusMultipleChoices {
			return caller.Unreadable(op, reply)
		}
		return nil
	}}
}
