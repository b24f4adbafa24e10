package notice_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/notice"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

func TestWhichNoticesAreTrue(t *testing.T) {
	t.Parallel()
	now := time.Date(2030, time.March, 10, 12, 0, 0, 0, time.UTC)
	stop := func(code ordering.Code, ago time.Duration) func(*db.Order) {
		return func(o *db.Order) { o.Stop(ordering.Failure{Code: code}, 1, now.Add(-ago)) }
	}
	reserved := func(expiry calendar.Date) func(*db.Order) {
		return func(o *db.Order) { o.Readiness = ordering.Readiness{PortIn: true, ReservationExpiry: expiry} }
	}
	arranged := func(hold catalog.Hold, arrangement string) func(*db.Order) {
		return func(o *db.Order) {
			o.Readiness.Holds = []ordering.HoldState{{Hold: hold, Arrangement: arrangement, ArrangedAt: time.UnixMilli(7)}}
		}
	}
	cleared := func(o *db.Order) { o.Readiness.Holds[0].ClearedAt = now }
	rejected := func(o *db.Order) { o.SetReview(ordering.ReviewRejected) }
	type steps []func(*db.Order)

	for name, c := range map[string]struct {
		steps steps
		want  []string
	}{
		"nothing to say":            {nil, nil},
		"rejected":                  {steps{reserved("2030-03-11"), rejected}, []string{"order-cancelled"}},
		"shipped":                   {steps{arranged(catalog.HoldDelivery, "1234")}, []string{"sim-shipped-7"}},
		"shipped and delivered":     {steps{arranged(catalog.HoldDelivery, "1234"), cleared}, nil},
		"a visit today":             {steps{arranged(catalog.HoldInstallation, "2030-03-10")}, []string{"visit-booked-7"}},
		"a visit that has passed":   {steps{arranged(catalog.HoldInstallation, "2030-03-09")}, nil},
		"four days of reservation":  {steps{reserved("2030-03-14")}, nil},
		"three days of reservation": {steps{reserved("2030-03-13")}, []string{"action-needed-reservation-expiring-2030-03-13"}},
		"a lapse, in review":        {steps{reserved("2030-03-09")}, []string{"action-needed-reservation-expired-2030-03-09"}},
		"a stop for that lapse": {
			steps{reserved("2030-03-09"), stop(ordering.CodeMNPReservationExpired, 2*time.Hour)},
			[]string{"action-needed-reservation-expired-2030-03-09"},
		},
		"a stop that a new reservation has answered": {steps{stop(ordering.CodeMNPReservationExpired, 0), reserved("2030-03-20")}, nil},
		"a fresh stop on our side":                   {steps{stop(ordering.CodeBillingRejected, time.Minute)}, nil},
		"a long stop on our side":                    {steps{stop(ordering.CodeBillingRejected, 2*time.Hour)}, []string{"order-delayed"}},
		"a long outage":                              {steps{func(o *db.Order) { o.BeginAttempt(1, now.Add(-2*time.Hour)) }}, []string{"order-delayed"}},
		"a long wait for a card":                     {steps{stop(ordering.CodePaymentMethodMissing, 2*time.Hour)}, nil},
		"activated":                                  {steps{reserved("2030-03-11"), (*db.Order).Activate}, nil},
	} {
		order := db.NewOrder("801000000000001AAA", now)
		order.SetReview(ordering.ReviewApproved)
		for _, step := range c.steps {
			step(&order)
		}
		var names []string
		for _, due := range notice.Due(order, now, time.Hour) {
			names = append(names, due.Name())
		}
		assert.Equal(t, c.want, names, name)
	}
}
