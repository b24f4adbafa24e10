package mail

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"net/http"
	"net/mail"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/internal/upstream"
)

const (
	opSendGrid = "sendgrid"
	sendPath   = "/v3/mail/send"
	// maxRateLimitWait bounds what a wrong clock can make of X-RateLimit-Reset.
	maxRateLimitWait = 15 * time.Minute
)

var (
	errCopyRefused = errors.New("a CC or BCC address was refused")
	copyField      = regexp.MustCompile(`\.b?cc\b`)
	senderField    = regexp.MustCompile(`^(from|reply_to)\b`)
)

type sendGridRoute struct {
	base   string
	apiKey string
	caller *upstream.Caller
}

func newSendGrid(cfg Config, caller *upstream.Caller) *sendGridRoute {
	base := strings.TrimSuffix(strings.TrimRight(cfg.SendGridURL, "/"), sendPath)
	return &sendGridRoute{base: base, apiKey: cfg.SendGridAPIKey, caller: caller}
}

func (r *sendGridRoute) send(ctx context.Context, out outgoing) error {
	err := r.post(ctx, out)
	if errors.Is(err, errCopyRefused) {
		// SendGrid refused the whole mail, so sending it to the customer alone is no repeat.
		slog.WarnContext(ctx, "a CC or BCC address was refused", "error", err)
		out.cc, out.bcc = nil, nil
		return r.post(ctx, out)
	}
	return err
}

func (r *sendGridRoute) post(ctx context.Context, out outgoing) error {
	body, err := json.Marshal(sendGridMailOf(out))
	if err != nil {
		return failure(opSendGrid, upstream.Refused, "mail cannot be encoded", err)
	}
	return r.caller.Call(ctx, opSendGrid, func(ctx context.Context) error {
		reply, err := r.exchange(ctx, http.MethodPost, sendPath, body)
		// Only 202 means queued. A 200 comes from something that is not sending the mail.
		if err != nil || reply.Status == http.StatusAccepted {
			return err
		}
		return r.rejection(reply)
	})
}

func (r *sendGridRoute) check(ctx context.Context) error {
	return r.caller.Call(ctx, opSendGrid, func(ctx context.Context) error {
		reply, err := r.exchange(ctx, http.MethodGet, "/v3/scopes", nil)
		if err != nil {
			return err
		}
		var key struct {
			Scopes []string `json:"scopes"`
		}
		if reply.Status != http.StatusOK || json.Unmarshal(reply.Body, &key) != nil {
			return r.rejection(reply)
		}
		if !slices.Contains(key.Scopes, "mail.send") {
			return failure(opSendGrid, upstream.Misconfigured, "the key lacks the Mail Send permission", nil)
		}
		return nil
	})
}

func (r *sendGridRoute) exchange(ctx context.Context, method, path string, body []byte) (upstream.Reply, error) {
	req, err := http.NewRequestWithContext(ctx, method, r.base+path, bytes.NewReader(body))
	if err != nil {
		return upstream.Reply{}, failure(opSendGrid, upstream.Misconfigured, "bad SENDGRID_URL", err)
	}
	req.Header.Set("Authorization", "Bearer "+r.apiKey)
	req.Header.Set("Content-Type", "application/json")
	return r.caller.Send(opSendGrid, req)
}

func (r *sendGridRoute) rejection(reply upstream.Reply) *upstream.Error {
	rejected := r.caller.Unreadable(opSendGrid, reply)
	reset, err := strconv.ParseInt(reply.Header.Get("X-Ratelimit-Reset"), 10, 64)
	if err == nil && reply.Status == http.StatusTooManyRequests && rejected.RetryAfter == 0 {
		rejected.RetryAfter = min(max(time.Until(time.Unix(reset, 0)), 0), maxRateLimitWait)
	}

	var said struct {
		Errors []struct {
			Message string `json:"message"`
			Field   string `json:"field"`
		} `json:"errors"`
	}
	if json.Unmarshal(reply.Body, &said) != nil || len(said.Errors) == 0 {
		return rejected
	}
	rejected.Text = said.Errors[0].Message
	if reply.Status == http.StatusBadRequest || reply.Status == http.StatusRequestEntityTooLarge {
		rejected.Kind = upstream.Refused
		switch field := said.Errors[0].Field; {
		case copyField.MatchString(field):
			rejected.Err = errCopyRefused
		case senderField.MatchString(field):
			rejected.Kind = upstream.Misconfigured
		}
	}
	return rejected
}

type sendGridMail struct {
	Personalizations [1]personalization `json:"personalizations"`
	From             mailbox            `json:"from"`
	ReplyTo          mailbox            `json:"reply_to,omitzero"`
	Subject          string             `json:"subject"`
	Content          []part             `json:"content"`
	Headers          map[string]string  `json:"headers"`
	// Click tracking is turned off: it would pass a reset link through SendGrid's servers.
	Tracking struct {
		Clicks struct {
			Enable bool `json:"enable"`
		} `json:"click_tracking"`
	} `json:"tracking_settings"`
}

type personalization struct {
	To  []mailbox `json:"to"`
	CC  []mailbox `json:"cc,omitempty"`
	BCC []mailbox `json:"bcc,omitempty"`
	// Labels come back in SendGrid's events, even where it replaces the Message-ID.
	Labels struct {
		MessageID     string `json:"messageId"`
		CorrelationID string `json:"correlationId,omitempty"`
	} `json:"custom_args"`
}

type mailbox struct {
	Email string `json:"email"`
	Name  string `json:"name,omitempty"`
}

type part struct {
	Type  string `json:"type"`
	Value string `json:"value"`
}

func sendGridMailOf(out outgoing) sendGridMail {
	audience := personalization{To: mailboxes(out.to), CC: mailboxes(out.cc...), BCC: mailboxes(out.bcc...)}
	audience.Labels.MessageID, audience.Labels.CorrelationID = out.messageID, out.correlationID

	body := sendGridMail{
		Personalizations: [1]personalization{audience},
		From:             mailboxes(out.from)[0],
		Subject:          out.subject,
		Content:          []part{{"text/plain", out.text}, {"text/html", out.html}},
		Headers:          out.headers(),
	}
	body.Headers["Message-ID"] = "<" + out.messageID + ">"
	if out.replyTo != nil {
		body.ReplyTo = mailboxes(out.replyTo)[0]
	}
	return body
}

func mailboxes(addresses ...*mail.Address) []mailbox {
	var boxes []mailbox
	for _, address := range addresses {
		boxes = append(boxes, mailbox{Email: address.Address, Name: address.Name})
	}
	return boxes
}
