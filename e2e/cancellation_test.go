package e2e

import (
	"net/http"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

func TestACancellationRequestMakesOneRecordAndTouchesNoService(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Customer()
	u := subscriberOf(t, c, c.Activate(drive.VPN()))
	services, months := c.Services(), u.subscription().CancellationMonths
	require.NotEmpty(t, months)
	wish := apiclient.CancellationRequest{Month: months[2], Reason: "Moving abroad.\nIt's <not> you & \"sorry\"."}

	for _, month := range []string{"", "2001-01", "2999-01", "soon"} {
		problem := c.Post(u.path("cancellation"), apiclient.CancellationRequest{Month: month}).Refused(http.StatusUnprocessableEntity, "VALIDATION_FAILED")
		assert.Contains(t, problem.Fields, "month")
	}
	c.Break(sim.Fault{System: sim.Salesforce, Op: "create:Cancellation__c", Mode: sim.Refuse, Count: 1})
	assert.Equal(t, "SALESFORCE_REJECTED", u.act("cancellation", wish).ErrorCode)
	require.Empty(t, c.Cancellations())

	// The first write lands with no reply, and then Salesforce goes down.
	c.Break(sim.Fault{System: sim.Salesforce, Op: "create:Cancellation__c", Mode: sim.LoseReply, Count: 1})
	c.Break(sim.Fault{System: sim.Salesforce, Op: "create:Cancellation__c", Mode: sim.Down})
	id := u.begin("cancellation", wish)
	c.AwaitFault(sim.Down)
	assert.Contains(t, s.RunWith(nil, "requests", "cancel", id).Stderr, "may have been made already")
	c.Mend()
	u.awaitRequest(id, apiclient.ProgressStatusCompleted, "")

	record := harness.Only(t, c.Cancellations())
	assert.Equal(t, strconv.Itoa(u.serviceID), record.ServiceID)
	assert.Equal(t, wish.Month, record.Month)
	assert.Equal(t, wish.Reason, record.Reason)
	assert.Contains(t, c.AwaitMail("cancellation request").Text, u.service().Name)
	assert.Equal(t, services, c.Services())
	assert.Len(t, c.Invoices(), 1)
}
