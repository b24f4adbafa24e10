package salesforce

import (
	"context"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/internal/ordering"
)

const opUpdateActivation = "update activation"

// Activation is the progress to write on an Order.
type Activation struct {
	Status ordering.Activation
	// ErrorCode and ErrorMessage clear their fields when empty. The code's remedy is added to the message.
	ErrorCode    string
	ErrorMessage string
	// WaitingFor says what an approved order waits for, and clears its field when empty.
	WaitingFor string
	// WHMCSOrderID, Attempts, At and MaskedICCID leave their fields alone when empty.
	WHMCSOrderID int
	Attempts     int
	At           time.Time
	MaskedICCID  string
	// ServiceIDs gives the WHMCS services of each line, by the line's id.
	ServiceIDs map[string][]int
}

// UpdateActivation writes progress on an Order and its lines, or returns ErrNotFound. It is safe
// to repeat. A line that staff have deleted is passed over, so that it cannot hold up the Order.
func (c *Client) UpdateActivation(ctx context.Context, orderID string, activation Activation) error {
	m, err := c.orgMapping(ctx)
	if err != nil {
		return err
	}
	body := m.composeActivation(orderID, activation)
	return c.do(ctx, request{op: opUpdateActivation, method: http.MethodPatch, path: "/composite/sobjects", body: body}, &activationReply{})
}

func (m *mapping) composeActivation(orderID string, activation Activation) collection {
	body := collection{Records: []*draft{m.draftActivation(orderID, activation)}}
	if m.has(itemServiceIDs) {
		for _, lineID := range slices.Sorted(maps.Keys(activation.ServiceIDs)) {
			item := m.draft(objectItem)
			item.link("Id", lineID)
			item.replace(itemServiceIDs, joinIDs(activation.ServiceIDs[lineID], itemServiceIDs.Length))
			body.Records = append(body.Records, item)
		}
	}
	return body
}

func (m *mapping) draftActivation(orderID string, activation Activation) *draft {
	d := m.draft(objectOrder)
	d.link("Id", orderID)
	d.set(orderActivation, string(activation.Status))
	d.replace(orderErrorCode, activation.ErrorCode)
	d.replace(orderErrorMessage, ErrorMessage(ordering.Code(activation.ErrorCode), activation.ErrorMessage))
	d.replace(orderWaitingFor, activation.WaitingFor)
	if activation.WHMCSOrderID != 0 {
		d.set(orderWHMCSID, strconv.Itoa(activation.WHMCSOrderID))
	}
	if activation.Attempts > 0 {
		d.put(orderAttempts, activation.Attempts)
	}
	d.set(orderAttemptedAt, dateTime(activation.At))
	d.set(orderICCID, activation.MaskedICCID)
	return d
}

// activationReply has the Order's result first, then its lines'.
type activationReply []saved

func (r *activationReply) failure(op string) error {
	if len(*r) == 0 {
		return unreadable(op)
	}
	for i, row := range *r {
		code := row.reason().code()
		gone := code == "ENTITY_IS_DELETED" || code == "INVALID_CROSS_REFERENCE_KEY" || code == "NOT_FOUND"
		switch {
		case gone && i == 0:
			return notFound(op)
		case !gone && !row.Success:
			return row.failure(op)
		}
	}
	return nil
}

// joinIDs lists as many whole ids as fit: half an id would name someone else's service.
func joinIDs(ids []int, length int) string {
	numerals := make([]string, len(ids))
	for i, id := range ids {
		numerals[i] = strconv.Itoa(id)
	}
	list := strings.Join(numerals, ",")
	if len(list) > length {
		list = list[:strings.LastIndexByte(list[:length+1], ',')]
	}
	return list
}
