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

func (*sendGridRoute) name() string { return "SendGrid" }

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
		if err != nil {
			return err
		}
		// Only 202 means queued. A 200 comes from something that is not sending the mail.
		if reply.Status != http.StatusAccepted {
			return r.rejection(reply)
		}
		// SendGrid's activity feed and its support find a mail by this id.
		slog.InfoContext(ctx, "SendGrid queued a mail", "sendGridMessageId", reply.Header.Get("X-Message-Id"), "messageId", out.messageID)
		return nil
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

// objection is one of the errors in SendGrid's reply.
type objection struct {
	Message string `json:"message"`
	Field   string `json:"field"`
}

func (o objection) isAboutSender() bool { return senderField.MatchString(o.Field) }

func (r *sendGridRoute) rejection(reply upstream.Reply) *upstream.Error {
	rejected := r.caller.Unreadable(opSendGrid, reply)
	if reply.Status == http.StatusTooManyRequests && rejected.RetryAfter == 0 {
		rejected.RetryAfter = untilRateLimitReset(reply.Header)
	}
	objections := objectionsIn(reply.Body)
	if len(objections) == 0 {
		return rejected
	}
	rejected.Text = objections[0].Message
	if reply.Status != http.StatusBadRequest && reply.Status != http.StatusRequestEntityTooLarge {
		return rejected
	}

	if i := slices.IndexFunc(objections, objection.isAboutSender); i >= 0 {
		rejected.Kind = upstream.Misconfigured
		rejected.Text = objections[i].Message
		return rejected
	}
	rejected.Kind = upstream.Refused
	if copyField.MatchString(objections[0].Field) {
		rejected.Err = errCopyRefused
	}
	return rejected
}

func objectionsIn(body []byte) []objection {
	var said struct {
		Errors []objection `json:"errors"`
	}
	if err := json.Unmarshal(body, &said); err != nil {
		return nil
	}
	return said.Errors
}

func untilRateLimitReset(header http.Header) time.Duration {
	reset, err := strconv.ParseInt(header.Get("X-Ratelimit-Reset"), 10, 64)
	if err != nil {
		return 0
	}
	return min(max(time.Until(time.Unix(reset, 0)), 0), maxRateLimitWait)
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
