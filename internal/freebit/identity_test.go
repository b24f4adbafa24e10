package freebit_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/kaitsu/kaitsu/internal/freebit"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

func TestALineIsLiveOnlyOnItsOwnSIMWithAllThatItsHolderNeeds(t *testing.T) {
	t.Parallel()
	phone := ordering.SIM{Type: ordering.ESIM, EID: "phone"}
	card := ordering.SIM{Type: ordering.PhysicalSIM, CardNumber: "card"}
	const active = freebit.StateActive
	for name, c := range map[string]struct {
		sim              ordering.SIM
		line             freebit.Line
		live, forAnother bool
	}{
		"an eSIM":                  {phone, freebit.Line{State: active, EID: "phone", ICCID: "89", ActivationCode: "1$"}, true, false},
		"a card":                   {card, freebit.Line{State: active, CardNumber: "card", ICCID: "89"}, true, false},
		"no profile":               {phone, freebit.Line{State: active, EID: "phone", ICCID: "89"}, false, false},
		"no ICCID":                 {card, freebit.Line{State: active, CardNumber: "card"}, false, false},
		"suspended":                {card, freebit.Line{State: freebit.StateSuspended, CardNumber: "card", ICCID: "89"}, false, false},
		"on no SIM that it shows":  {card, freebit.Line{State: active, ICCID: "89"}, false, false},
		"on another phone":         {phone, freebit.Line{State: active, EID: "other", ICCID: "89", ActivationCode: "1$"}, false, true},
		"on another card":          {card, freebit.Line{State: active, CardNumber: "other", ICCID: "89"}, false, true},
		"on a card, for an eSIM":   {phone, freebit.Line{State: active, CardNumber: "card", ICCID: "89"}, false, true},
		"on a phone, for the card": {card, freebit.Line{State: active, EID: "phone", ICCID: "89"}, false, true},
	} {
		assert.Equal(t, c.live, c.line.IsLiveFor(c.sim), name)
		assert.Equal(t, c.forAnother, c.line.IsForAnother(c.sim), name)
	}
}
