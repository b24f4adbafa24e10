package whmcs

import (
	"context"
	"slices"
	"time"
)

// PayMethod is a stored card or bank account that can still be charged.
type PayMethod struct {
	// Gateway is empty for a card that WHMCS keeps itself, which any card gateway can charge.
	Gateway string
}

type payMethodRow struct {
	ID      number `json:"id"`
	Gateway text   `json:"gateway_name"`
	Expiry  text   `json:"expiry_date"`
}

func (r payMethodRow) whole() bool { return r.ID > 0 }

// expired reports whether the card's last month is over. A bank account has no such month.
func (r payMethodRow) expired() bool {
	lastMonth, err := time.Parse("01/06", string(r.Expiry))
	if err != nil {
		return false
	}
	// Go reads a year from 69 to 99 as one of the 1900s, which no card on file means.
	if lastMonth.Year() < 2000 {
		return false
	}
	return time.Now().After(lastMonth.AddDate(0, 1, 0))
}

type payMethodList struct {
	ClientID number             `json:"clientid"`
	Methods  list[payMethodRow] `json:"paymethods"`
}

func (l payMethodList) whole() bool { return l.Methods != nil || l.ClientID > 0 }

// PayMethods lists a client's stored cards and bank accounts, less the cards that have expired.
func (c *Client) PayMethods(ctx context.Context, clientID int) ([]PayMethod, error) {
	reply, err := call[payMethodList](ctx, c, "GetPayMethods", byID("clientid", clientID))
	if err != nil {
		return nil, err
	}
	current := slices.DeleteFunc(reply.Methods, payMethodRow.expired)
	return convert(current, func(row payMethodRow) PayMethod { return PayMethod{Gateway: string(row.Gateway)} }), nil
}

// HasPayMethod reports whether a client has a bank account, or a card that has not expired.
func (c *Client) HasPayMethod(ctx context.Context, clientID int) (bool, error) {
	methods, err := c.PayMethods(ctx, clientID)
	return len(methods) > 0, err
}
