package freebit

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

const (
	opStatus = "status"
	kindMVNO = "MVNO"
)

// State is where a line stands. One that Kaitsu has no name for is kept, and is not live.
type State string

// The states of a line.
const (
	StateWaiting   State = "waiting"
	StateActive    State = "active"
	StateSuspended State = "suspended"
	StateObsolete  State = "obsolete"
)

// Line is a mobile line. Nothing in it but its state may be logged.
type Line struct {
	// Account is the phone number.
	Account    string
	State      State
	EID        string
	CardNumber string
	// ICCID and ActivationCode are empty while the line is waiting.
	ICCID          string
	ActivationCode string
}

type lineQuery struct {
	Kind       string `json:"kind"`
	Account    string `json:"account,omitempty"`
	EID        string `json:"eid,omitempty"`
	CardNumber string `json:"productNumber,omitempty"`
}

type statusRequest struct {
	credentials

	Queries [1]lineQuery `json:"requestDatas"`
}

type lineRow struct {
	Account        value `json:"account"`
	State          value `json:"state"`
	EID            value `json:"eid"`
	ICCID          value `json:"iccid"`
	CardNumber     value `json:"productNumber"`
	ActivationCode value `json:"activationCode"`
	// QuotaHistory is nil if Freebit does not show it.
	QuotaHistory []struct {
		Code value `json:"quotaCode"`
	} `json:"quotaHistory"`
}

func (r lineRow) line() Line {
	return Line{
		Account:        string(r.Account),
		State:          State(strings.ToLower(string(r.State))),
		EID:            string(r.EID),
		CardNumber:     string(r.CardNumber),
		ICCID:          strings.TrimRight(string(r.ICCID), "Ff"), // the padding of a 19-digit number
		ActivationCode: string(r.ActivationCode),
	}
}

type statusReply struct {
	Lines []lineRow `json:"responseDatas"`
}

// A reply with no list is not an empty list: "no line" would lead to a second activation.
func (r *statusReply) whole() bool {
	return r.Lines != nil && !slices.ContainsFunc(r.Lines, func(row lineRow) bool { return row.Account == "" || row.State == "" })
}

func (c *Client) status(ctx context.Context, query lineQuery) ([]lineRow, error) {
	query.Kind = kindMVNO
	var reply statusReply
	if err := c.call(ctx, opStatus, c.cfg.PathStatus, &statusRequest{Queries: [1]lineQuery{query}}, &reply); err != nil {
		return nil, err
	}
	return reply.Lines, nil
}

// statusOf prefers the line in use: a number that left and was ported back has an obsolete one too.
func (c *Client) statusOf(ctx context.Context, account string) (lineRow, error) {
	rows, err := c.status(ctx, lineQuery{Account: account})
	if err != nil {
		return lineRow{}, err
	}
	rows = slices.DeleteFunc(rows, func(row lineRow) bool { return string(row.Account) != account })
	if len(rows) == 0 {
		return lineRow{}, failure(opStatus, upstream.Refused, "no such line", ErrNotFound)
	}
	inUse := slices.IndexFunc(rows, func(row lineRow) bool { return row.line().State != StateObsolete })
	return rows[max(inUse, 0)], nil
}

// Line returns the line with this phone number, or ErrNotFound. It works with look-ups off.
func (c *Client) Line(ctx context.Context, account string) (Line, error) {
	row, err := c.statusOf(ctx, account)
	return row.line(), err
}

// FindLines lists the lines, in any state, on an eSIM's EID or a physical SIM's card number.
// It fails with ErrNoLookup.
func (c *Client) FindLines(ctx context.Context, sim ordering.SIM) ([]Line, error) {
	if !c.cfg.Lookups {
		return nil, noLookup()
	}
	var query lineQuery
	query.EID, query.CardNumber = identifiers(sim)
	rows, err := c.status(ctx, query)
	switch {
	case errors.Is(err, ErrNotFound):
		return nil, nil
	// A Freebit that wants an account in every query refuses a search as a bad request.
	// That is no verdict on the order.
	case upstream.KindOf(err) == upstream.Refused:
		return nil, noLookup()
	case err != nil:
		return nil, err
	}

	var lines []Line
	for _, row := range rows {
		line := row.line()
		// A search that Freebit ignored must not hand this order someone else's line.
		if differs(query.EID, line.EID) || differs(query.CardNumber, line.CardNumber) {
			return nil, noLookup()
		}
		lines = append(lines, line)
	}
	return lines, nil
}

func differs(asked, given string) bool { return asked != "" && asked != given }

// IsOn reports whether the line can be the one on this EID. A phone number can pass to another customer.
func (l Line) IsOn(eid string) bool { return l.EID == "" || l.EID == eid }

func noLookup() *upstream.Error {
	return failure(opStatus, upstream.Refused, "look-up not available", ErrNoLookup)
}
