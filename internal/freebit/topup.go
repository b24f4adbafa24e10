package freebit

import (
	"context"
	"strconv"
	"strings"
)

// QuotaCode marks a request's top-up in the quota history, and is a reissue's reference for support.
func QuotaCode(requestID string) string { return strings.ReplaceAll(requestID, "-", "") }

type addQuota struct {
	credentials

	Kind    string `json:"kind"`
	Account string `json:"account"`
	MB      string `json:"quota"`
	Code    string `json:"quotaCode,omitempty"`
}

// TopUp adds data to a line. quotaCode, up to 32 letters, digits and hyphens, labels the addition
// but does not make it unique: a repeat adds twice, so after an uncertain outcome use QuotaCodes.
func (c *Client) TopUp(ctx context.Context, account string, mb int, quotaCode string) error {
	req := addQuota{Kind: kindMVNO, Account: account, MB: strconv.Itoa(mb), Code: quotaCode}
	return c.call(ctx, "topup", c.cfg.PathTopUp, &req, &acknowledgement{})
}

// QuotaCodes lists the label of each top-up that a line has had. It fails with ErrNoLookup or ErrNotFound.
func (c *Client) QuotaCodes(ctx context.Context, account string) ([]string, error) {
	if !c.cfg.Lookups {
		return nil, noLookup()
	}
	row, err := c.statusOf(ctx, account)
	if err != nil {
		return nil, err
	}
	if row.QuotaHistory == nil {
		return nil, noLookup()
	}
	var codes []string
	for _, quota := range row.QuotaHistory {
		codes = append(codes, string(quota.Code))
	}
	return codes, nil
}
