package ordering_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

func TestEachPaymentTakesOneInstallmentOffWhateverTheStartDate(t *testing.T) {
	t.Parallel()
	for day := range 366 {
		start := time.Date(2028, time.January, 1+day, 0, 0, 0, 0, time.UTC)
		nextDue := start
		for paid := range 26 {
			assert.Equal(t, max(24-paid, 0), ordering.InstallmentsLeft(24, calendar.Of(start), calendar.Of(nextDue)), "%s, %d paid", start, paid)
			nextDue = nextDue.AddDate(0, 1, 0)
		}
	}
}
