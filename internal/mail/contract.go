package mail

import (
	"fmt"
	"net/url"
	"time"

	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/documents"
	"github.com/kaitsu/kaitsu/internal/money"
)

// Contract makes an activation mail the customer's record of what they have taken on.
type Contract struct {
	OrderedOn calendar.Date  `json:"orderedOn,omitzero"`
	StartsOn  calendar.Date  `json:"startsOn,omitzero"`
	Lines     []ContractLine `json:"lines,omitzero"`
	PromoCode string         `json:"promoCode,omitzero"`
	// Discount is what the promo code takes off the first payment.
	Discount money.Yen `json:"discount,omitzero"`
	// FirstPayment is 0 if it is not known.
	FirstPayment money.Yen `json:"firstPayment,omitzero"`
	// DocumentsVersion is the one that the customer accepted, if they were asked.
	DocumentsVersion string `json:"documentsVersion,omitzero"`
	// NextSteps are the product's lines on getting online.
	NextSteps []string `json:"nextSteps,omitzero"`
}

// ContractLine is a service, an add-on or a fee.
type ContractLine struct {
	Name     string `json:"name,omitzero"`
	Quantity int    `json:"quantity,omitzero"`
	// Price is for all units and one Cycle.
	Price money.Yen     `json:"price,omitzero"`
	Cycle catalog.Cycle `json:"cycle,omitzero"`
	// Installments is how many times Price is paid, or 0 for a line that is no instalment plan.
	Installments int `json:"installments,omitzero"`
}

// contractDetails is a Contract, ready to read.
type contractDetails struct {
	OrderedOn          string
	StartsOn           string
	Lines              []lineDetails
	PromoCode          string
	Discount           string
	FirstPayment       string
	DocumentsVersion   string
	TermsLink          string
	NextSteps          []string
	CancellationRights []string
}

type lineDetails struct {
	Name  string
	Price string
	// Months is how often Price is billed, and 0 for once.
	Months       int
	Installments int
	// Total is of all the Installments.
	Total string
}

var monthsOf = map[catalog.Cycle]int{
	catalog.Monthly:      1,
	catalog.Quarterly:    3,
	catalog.SemiAnnually: 6,
	catalog.Annually:     12,
	catalog.Biennially:   24,
	catalog.Triennially:  36,
}

func (c *Contract) details(edition documents.Edition, portal, language string) *contractDetails {
	if c == nil {
		return nil
	}
	shown := &contractDetails{
		OrderedOn:        longDate(c.OrderedOn, language),
		StartsOn:         longDate(c.StartsOn, language),
		PromoCode:        oneLine(c.PromoCode),
		DocumentsVersion: oneLine(c.DocumentsVersion),
	}
	if c.Discount != 0 {
		shown.Discount = c.Discount.String()
	}
	if c.FirstPayment != 0 {
		shown.FirstPayment = c.FirstPayment.String()
	}
	for _, line := range c.Lines {
		shown.Lines = append(shown.Lines, line.details())
	}
	for _, step := range c.NextSteps {
		shown.NextSteps = append(shown.NextSteps, oneLine(step))
	}
	if terms, found := edition.Find(documents.Terms, language); found && c.DocumentsVersion != "" {
		shown.TermsLink = portal + "/documents/" + terms.Name + "?version=" + url.QueryEscape(c.DocumentsVersion)
	}
	if rights, found := edition.Find(documents.Cancellation, language); found {
		shown.CancellationRights = rights.Lines
	}
	return shown
}

func (l ContractLine) details() lineDetails {
	shown := lineDetails{
		Name:         oneLine(l.Name),
		Price:        l.Price.String(),
		Months:       monthsOf[l.Cycle],
		Installments: l.Installments,
		Total:        (l.Price * money.Yen(l.Installments)).String(),
	}
	if l.Quantity > 1 {
		shown.Name += fmt.Sprintf(" × %d", l.Quantity)
	}
	return shown
}

func longDate(date calendar.Date, language string) string {
	switch {
	case date == "":
		return ""
	case language == japanese:
		return date.Time(time.UTC).Format("2006年1月2日")
	default:
		return date.Time(time.UTC).Format("2 January 2006")
	}
}

// specimenContract has every detail filled in, for the mails that have a contract.
func specimenContract(kind Kind) *Contract {
	if kind != OrderActivated && kind != ESIMActivated {
		return nil
	}
	return &Contract{
		OrderedOn: "2030-03-01",
		StartsOn:  "2030-03-04",
		Lines: []ContractLine{
			{Name: "Voice SIM 10 GB", Quantity: 1, Price: 2200, Cycle: catalog.Monthly},
			{Name: "SIM activation", Quantity: 1, Price: 3300, Cycle: catalog.OneTime},
			{Name: "Installation", Quantity: 1, Price: 1900, Cycle: catalog.Monthly, Installments: 12},
		},
		PromoCode:        "WELCOME10",
		Discount:         480,
		FirstPayment:     7180,
		DocumentsVersion: "0123456789ab",
		NextSteps:        []string{"APN: mobile.example.com"},
	}
}
