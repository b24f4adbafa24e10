package freebit

import (
	"cmp"
	"context"
	"strings"

	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

const (
	addNewNumber = "N"
	addPortIn    = "M"
	addReissue   = "R"
	// leftToFreebit says that the line is not yet registered in the carrier's ALADIN system.
	leftToFreebit = "20"
)

var genderCodes = map[ordering.Gender]string{ordering.Male: "M", ordering.Female: "W", ordering.Corporate: "C"}

// addAccount is the one request behind new numbers, port-ins and reissues.
type addAccount struct {
	credentials

	AladinOperated string      `json:"aladinOperated"`
	CreateType     string      `json:"createType"`
	AddKind        string      `json:"addKind"`
	MasterAccount  string      `json:"masterAccount,omitempty"`
	MasterPassword string      `json:"masterPassword,omitempty"`
	Account        string      `json:"account,omitempty"`
	EID            string      `json:"eid,omitempty"`
	CardNumber     string      `json:"productNumber,omitempty"`
	PlanCode       string      `json:"planCode,omitempty"`
	SIMKind        string      `json:"simKind,omitempty"`
	ContractLine   string      `json:"contractLine,omitempty"`
	ShipDate       string      `json:"shipDate,omitempty"`
	Porting        *porting    `json:"mnp,omitempty"`
	Replaces       *oldProfile `json:"reissue,omitempty"`
}

type porting struct {
	ReservationNumber string `json:"reserveNumber"`
	ExpiryDate        string `json:"reserveExpireDate"`
	LastNameKanji     string `json:"lastnameKanji"`
	FirstNameKanji    string `json:"firstnameKanji"`
	LastNameKatakana  string `json:"lastnameZenKana"`
	FirstNameKatakana string `json:"firstnameZenKana"`
	Gender            string `json:"gender"`
	DateOfBirth       string `json:"birthday,omitempty"`
}

type oldProfile struct {
	EID string `json:"oldEid"`
}

type accountAdded struct {
	Account value `json:"account"`
}

func (a *accountAdded) whole() bool { return a.Account != "" }

// Activate asks Freebit to open a line on day, and returns its account: the phone number.
// Accepted is not live: poll Line for StateActive. A repeat opens a second line, so after an
// uncertain outcome use FindLines.
func (c *Client) Activate(ctx context.Context, sim ordering.SIM, plan catalog.SIMSettings, day calendar.Date) (string, error) {
	req := addAccount{
		AladinOperated: leftToFreebit,
		CreateType:     "new",
		AddKind:        addNewNumber,
		MasterAccount:  c.cfg.MasterAccount,
		MasterPassword: c.cfg.MasterPassword,
		PlanCode:       plan.PlanCode,
		SIMKind:        plan.Kind,
		ContractLine:   plan.ContractLine,
		ShipDate:       compact(day),
	}
	req.EID, req.CardNumber = identifiers(sim)
	path := c.cfg.PathESIM
	if sim.Type == ordering.PhysicalSIM {
		path = c.cfg.PathPhysical
	}
	if port := sim.PortIn; port != nil {
		req.AddKind, req.Account = addPortIn, port.PhoneNumber
		req.Porting = &porting{
			ReservationNumber: port.ReservationNumber,
			ExpiryDate:        compact(port.ExpiryDate),
			LastNameKanji:     port.LastNameKanji,
			FirstNameKanji:    port.FirstNameKanji,
			LastNameKatakana:  port.LastNameKatakana,
			FirstNameKatakana: port.FirstNameKatakana,
			Gender:            genderCodes[port.Gender],
			DateOfBirth:       compact(port.DateOfBirth),
		}
	}

	// A ported number is known already, whether or not the reply repeats it.
	added := accountAdded{Account: value(req.Account)}
	if err := c.call(ctx, "activate", path, &req, &added); err != nil {
		return "", err
	}
	return string(added.Account), nil
}

// Reissue asks for a new eSIM profile on a line.
type Reissue struct {
	Account string
	// EID is the phone that gets the profile; empty means the same phone.
	EID string
	// OldEID is the phone that has the line now.
	OldEID string
}

// Reissue replaces a line's eSIM profile. The line goes back to StateWaiting, and is done when it
// is active with another ICCID. A repeat replaces the profile again.
func (c *Client) Reissue(ctx context.Context, reissue Reissue) error {
	return c.call(ctx, "reissue", c.cfg.PathESIM, &addAccount{
		AladinOperated: leftToFreebit,
		CreateType:     "add",
		AddKind:        addReissue,
		Account:        reissue.Account,
		EID:            cmp.Or(reissue.EID, reissue.OldEID),
		Replaces:       &oldProfile{EID: cmp.Or(reissue.OldEID, reissue.EID)},
	}, &acknowledgement{})
}

// identifiers returns the one that fits the SIM's type: staff may have filled in both.
func identifiers(sim ordering.SIM) (eid, cardNumber string) {
	if sim.Type == ordering.PhysicalSIM {
		return "", sim.CardNumber
	}
	return sim.EID, ""
}

func compact(date calendar.Date) string { return strings.ReplaceAll(string(date), "-", "") }
