package activities

import (
	"context"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/mail"
	"github.com/kaitsu/kaitsu/internal/money"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// contractOf describes an order that has just been activated, from the database alone.
func (a *Activities) contractOf(ctx context.Context, record db.Order, language string) (*mail.Contract, error) {
	contract := &mail.Contract{
		OrderedOn: calendar.Of(record.CreatedAt.In(a.deps.Business.Zone)),
		StartsOn:  a.today(),
		PromoCode: record.PromoCode,
	}
	if record.Agreement != nil {
		contract.DocumentsVersion = record.Agreement.Version
	}
	for _, item := range record.Items {
		contract.Lines = append(contract.Lines, mail.ContractLine{
			Name:         item.NameIn(language),
			Quantity:     item.Quantity,
			Price:        item.UnitPrice * money.Yen(item.Quantity),
			Cycle:        item.Cycle,
			Installments: ordering.InstallmentsOf(item.SKU),
		})
		contract.NextSteps = append(contract.NextSteps, item.NextStepsIn(language)...)
	}
	if record.PromoCode == "" {
		for _, line := range contract.Lines {
			contract.FirstPayment += line.Price
		}
		return contract, nil
	}

	// A plan that the first release journalled has no agreed charges. The mail then leaves the sum to the invoice that it links to.
	billing, err := openJournal(ctx, a, a.addOrder(), orderWriteID(record, kindAddOrder))
	if err != nil {
		return nil, err
	}
	agreed := billing.intent.Plan.Agreed.Total()
	contract.Discount = agreed.Discount
	contract.FirstPayment = agreed.First
	return contract, nil
}
