package audit

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/kaitsu/kaitsu/internal/apiclient"
)

func TestASubscriptionMustHaveALineOfItsOwnSIM(t *testing.T) {
	t.Parallel()
	for shown, mismatches := range map[string]int{"****0001": 0, "****0002": 1, "": 1} {
		f := soundFile()
		f.lines[eid][0].Account = "07055500001"
		f.attached = map[string]apiclient.SubscriptionSIM{simOrder: {MaskedPhoneNumber: shown}}
		assert.Equal(t, mismatches, Report{Violations: f.judge(nil)}.Count(Mismatch), shown)
	}
}
