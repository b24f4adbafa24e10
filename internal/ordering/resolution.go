package ordering

import (
	"errors"
	"fmt"

	"github.com/kaitsu/kaitsu/internal/input"
)

// Resolution is an operator's word on a write whose outcome Kaitsu could not learn.
type Resolution struct {
	// Happened is required: an empty signal must not be taken for "no".
	Happened *bool `json:"happened"`
	// PhoneNumber, ICCID and ActivationCode describe the line, when the write opened or reissued one.
	PhoneNumber    string `json:"phoneNumber,omitempty"`
	ICCID          string `json:"iccid,omitempty"`
	ActivationCode string `json:"activationCode,omitempty"`
	// WHMCSOrderID picks the order when several could be the one, or names one that staff made by hand.
	WHMCSOrderID int `json:"whmcsOrderId,omitempty"`
}

// DescribesLine reports whether the operator has said anything about a line.
func (r Resolution) DescribesLine() bool {
	return r.PhoneNumber != "" || r.ICCID != "" || r.ActivationCode != ""
}

// Normalized cleans what the operator typed, or says what is wrong with it.
func (r Resolution) Normalized() (Resolution, error) {
	var err error
	if r.Happened == nil && r.WHMCSOrderID != 0 {
		r.Happened = new(true)
	}
	if r.Happened == nil {
		return r, errors.New(`"happened" must be true or false`)
	}
	if r.PhoneNumber != "" {
		if r.PhoneNumber, err = input.Phone(r.PhoneNumber); err != nil {
			return r, fmt.Errorf("phoneNumber: %w", err)
		}
	}
	if r.ICCID != "" {
		if r.ICCID, err = input.ICCID(r.ICCID); err != nil {
			return r, fmt.Errorf("iccid: %w", err)
		}
	}
	if r.ActivationCode != "" {
		if r.ActivationCode, err = input.ActivationCode(r.ActivationCode); err != nil {
			return r, fmt.Errorf("activationCode: %w", err)
		}
	}
	return r, nil
}

// NamesWHMCSOrder reports whether the operator says which WHMCS order bills the Order.
func (r Resolution) NamesWHMCSOrder() bool {
	return r.WHMCSOrderID != 0 && r.Happened != nil && *r.Happened
}

// CheckAnswers says why the resolution is no answer to what a workflow has stopped with, or returns nil.
func (r Resolution) CheckAnswers(code Code, isOrder bool) error {
	if code == CodeOutcomeUnknown || code == CodeSIMNotLive {
		return nil
	}
	if isOrder && code != "" && r.NamesWHMCSOrder() {
		return nil
	}
	return fmt.Errorf("there is nothing to resolve: that is for %s and %s, or to name the WHMCS order of an order that has stopped",
		CodeOutcomeUnknown, CodeSIMNotLive)
}
