package whmcs

import (
	"slices"
	"strconv"

	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/money"
)

// Surcharge is what one choice of a configurable option adds to a product's first invoice.
type Surcharge struct {
	// Choice reads like "Access Mode: PPPoE".
	Choice string
	Amount money.Yen
}

// Surcharges lists the priced choices of a line that is sent with these options.
func (p Product) Surcharges(cycle catalog.Cycle, options map[int]string) []Surcharge {
	var surcharges []Surcharge
	for _, option := range p.options {
		choice := option.chosen(options[int(option.ID)])
		if price := choice.price(cycle); price > 0 {
			surcharges = append(surcharges, Surcharge{Choice: string(option.Name + ": " + choice.Name), Amount: price})
		}
	}
	return surcharges
}

// The types of configurable option that have one choice, which is taken or not.
const (
	optionYesNo    = "3"
	optionQuantity = "4"
)

type optionRow struct {
	ID      number          `json:"id"`
	Name    text            `json:"name"`
	Type    text            `json:"type"`
	Choices list[choiceRow] `json:"options"`
}

// whole is always true: one odd option must not hide every product.
func (optionRow) whole() bool { return true }

// chosen is the choice that WHMCS takes for a value. A drop-down that is sent none takes its first.
func (r optionRow) chosen(value string) choiceRow {
	if len(r.Choices) == 0 {
		return choiceRow{}
	}
	sent, _ := strconv.Atoi(value) // anything but a number is no choice
	takenOrNot := r.Type == optionYesNo || r.Type == optionQuantity
	if takenOrNot && sent == 0 {
		return choiceRow{}
	}
	named := slices.IndexFunc(r.Choices, func(choice choiceRow) bool { return int(choice.ID) == sent })
	return r.Choices[max(named, 0)]
}

type choiceRow struct {
	ID      number  `json:"id"`
	Name    text    `json:"name"`
	Pricing pricing `json:"pricing"`
}

func (choiceRow) whole() bool { return true }

func (r choiceRow) price(cycle catalog.Cycle) money.Yen {
	offer := r.Pricing.yen.offers()[cycle]
	price, _ := money.Parse(string(offer.price)) // a blank adds nothing
	return price + money.Yen(offer.fee)
}
