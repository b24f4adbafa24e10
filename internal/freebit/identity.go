package freebit

import (
	"context"
	"errors"
	"slices"

	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// IsFor reports whether Freebit shows the line on this SIM's EID or card.
func (l Line) IsFor(sim ordering.SIM) bool {
	if sim.Type == ordering.PhysicalSIM {
		return l.CardNumber == sim.CardNumber
	}
	return l.EID == sim.EID
}

// MayBeFor is IsFor for a SIM whose EID may be masked. It compares as much as is known.
func (l Line) MayBeFor(sim ordering.SIM) bool {
	if sim.Type == ordering.ESIM && input.IsMasked(sim.EID) {
		return input.Mask(l.EID) == input.Mask(sim.EID)
	}
	return l.IsFor(sim)
}

// IsForAnother reports whether Freebit shows the line on some other EID or card. A line that shows
// neither is not known to be anybody's.
func (l Line) IsForAnother(sim ordering.SIM) bool {
	showsSIM := l.EID != "" || l.CardNumber != ""
	return showsSIM && !l.IsFor(sim)
}

// IsLiveFor reports whether the SIM's holder can use the line: it is active on their EID or card,
// with an ICCID and, for an eSIM, a profile to install.
func (l Line) IsLiveFor(sim ordering.SIM) bool {
	hasProfile := sim.Type == ordering.PhysicalSIM || l.ActivationCode != ""
	return l.State == StateActive && l.IsFor(sim) && l.ICCID != "" && hasProfile
}

// HasEnded reports whether the line has given up its number and its card.
func (l Line) HasEnded() bool { return l.State == StateObsolete }

// LinesUsing lists the lines that have the port-in number or the card, and have not ended.
// With look-ups off, a card's line is not found.
func (c *Client) LinesUsing(ctx context.Context, numbers ordering.SIMNumbers) ([]Line, error) {
	var lines []Line
	if numbers.PortIn != "" {
		line, err := c.Line(ctx, numbers.PortIn)
		if err == nil {
			lines = append(lines, line)
		} else if !errors.Is(err, ErrNotFound) {
			return nil, err
		}
	}
	if numbers.Card != "" {
		onCard, err := c.FindLines(ctx, ordering.SIM{Type: ordering.PhysicalSIM, CardNumber: numbers.Card})
		if err == nil {
			lines = append(lines, onCard...)
		} else if !errors.Is(err, ErrNoLookup) {
			return nil, err
		}
	}
	return slices.DeleteFunc(lines, Line.HasEnded), nil
}
