package ordering_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

func orderWithHolds(t *testing.T, holds string, sim *ordering.SIM) ordering.Order {
	t.Helper()
	product, err := catalog.Parse(catalog.Record{SKU: "PLAN", ActivationHolds: holds})
	require.NoError(t, err)
	return ordering.Order{SIM: sim, Lines: []ordering.Line{{}, {Product: product}}}
}

func TestWhichHoldsApplyToAnOrder(t *testing.T) {
	t.Parallel()
	card := &ordering.SIM{Type: ordering.PhysicalSIM}
	for _, c := range []struct {
		holds string
		sim   *ordering.SIM
		want  []string
	}{
		{"", card, nil},
		{"Delivery;Identity", card, []string{"Identity", "Delivery"}},
		{"delivery; identity", &ordering.SIM{Type: ordering.ESIM}, []string{"Identity"}},
		{"Delivery;Installation", nil, []string{"Installation"}},
	} {
		assert.Equal(t, c.want, orderWithHolds(t, c.holds, c.sim).Readiness(ordering.Readiness{}, time.Now()).OpenHolds(), c.holds)
	}

	_, err := catalog.Parse(catalog.Record{SKU: "PLAN", ActivationHolds: "Identity;Credit check"})
	assert.ErrorContains(t, err, "Credit check", "a hold that is not known is never passed over")
}

func TestOnlyAHoldThatAppliesNeedsItsField(t *testing.T) {
	t.Parallel()
	order := orderWithHolds(t, "Delivery", &ordering.SIM{Type: ordering.ESIM})
	order.HoldFields.MissingFields = map[catalog.Hold]string{catalog.HoldDelivery: "SIM_Delivered_At__c"}
	assert.Nil(t, order.CheckHolds())

	order.SIM.Type = ordering.PhysicalSIM
	require.NotNil(t, order.CheckHolds())
	assert.Contains(t, order.CheckHolds().Detail, "SIM_Delivered_At__c")
}

func TestOnlyAPortInKeepsToThePortingHours(t *testing.T) {
	t.Parallel()
	var hours calendar.Hours
	require.NoError(t, hours.UnmarshalText([]byte("09:00-20:00")))
	zone := time.FixedZone("JST", 9*60*60)
	at := func(day, hour int) time.Time { return time.Date(2030, time.March, day, hour, 0, 0, 0, zone) }
	portIn := ordering.Readiness{PortIn: true}

	assert.Equal(t, at(1, 22), ordering.Readiness{}.EarliestStart(at(1, 22), time.Time{}, hours))
	assert.Equal(t, at(1, 12), portIn.EarliestStart(at(1, 12), time.Time{}, hours))
	assert.Equal(t, at(2, 9), portIn.EarliestStart(at(1, 22), time.Time{}, hours))
	assert.Equal(t, at(5, 9), portIn.EarliestStart(at(1, 12), at(5, 0).UTC(), hours))
}

func TestAReservationRunsOutThreeDaysBeforeItsLastDay(t *testing.T) {
	t.Parallel()
	portIn := ordering.Readiness{PortIn: true, ReservationExpiry: "2030-03-10"}
	assert.False(t, portIn.ReservationRunsOut("2030-03-06"))
	assert.True(t, portIn.ReservationRunsOut("2030-03-07"))
	assert.False(t, portIn.ReservationLapsed("2030-03-10"))
	assert.True(t, portIn.ReservationLapsed("2030-03-11"))
	assert.False(t, ordering.Readiness{}.ReservationRunsOut("2030-03-11"))
}
