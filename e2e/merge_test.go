package e2e

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
)

func (j *journey) contactID() string {
	j.t.Helper()
	contacts, err := drive.Query[struct{ ID string }](j.t.Context(), j.s.Salesforce, "SELECT Id FROM Contact WHERE Email = "+drive.Quote(j.Email))
	require.NoError(j.t, err)
	return harness.Only(j.t, contacts).ID
}

// mergeContact merges the customer's Contact into a duplicate of it.
func (j *journey) mergeContact() {
	j.t.Helper()
	loser := j.contactID()
	winner, err := j.s.Salesforce.Create(j.t.Context(), "Contact", drive.Fields{"AccountId": j.ID, "LastName": j.LastName, "Email": j.Email})
	require.NoError(j.t, err)
	require.NoError(j.t, j.s.Sim.Merge(j.t.Context(), winner, loser))
}

// mergeAccount merges the customer's Account into a new one that has this Customer Number.
func (j *journey) mergeAccount(number string) {
	j.t.Helper()
	winner, err := j.s.Salesforce.Create(j.t.Context(), "Account", drive.Fields{
		"Name": "The winner", "Customer_Number__c": number, "Dwelling_Type__c": j.Dwelling, "Internet_Tier__c": j.Tier,
	})
	require.NoError(j.t, err)
	require.NoError(j.t, j.s.Sim.Merge(j.t.Context(), winner, j.ID))
	j.ID = winner
	j.CustomerNumber = number
}

// Each step follows a merge of its own, so that each is the first to meet the dead id.
func TestACustomerIsFoundAgainAfterAMerge(t *testing.T) {
	t.Parallel()
	for name, merge := range map[string]func(*journey){
		"of the Contact":                      (*journey).mergeContact,
		"of the Account":                      func(j *journey) { j.mergeAccount(j.CustomerNumber) },
		"into an Account with another number": func(j *journey) { j.mergeAccount(drive.NewAccount().CustomerNumber) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			j := newJourney(t)

			merge(j)
			j.place(drive.VPN())
			assertOrderFields(t, j.s, j.id, drive.Fields{"AccountId": j.ID, "BillToContactId": j.contactID()})

			merge(j)
			u := subscriberOf(t, j.Customer, j.approve().awaitStatus(apiclient.OrderStatusActivated))
			j.s.AwaitWorkflow(j.workflowID())

			merge(j)
			notice := u.act("cancellation", apiclient.CancellationRequest{Month: u.subscription().CancellationMonths[1]})
			assert.Equal(t, apiclient.ProgressStatusCompleted, notice.Status)
			assert.Len(t, j.Cancellations(), 1)

			merge(j)
			j.withdraw().awaitCase("cancelled after its service was opened")

			merge(j)
			assert.NotEmpty(t, homePlansFor(j.Customer))

			merge(j)
			j.Place(drive.Internet())
			assert.Len(t, j.Cases(), 1, "a merge is no edit")
		})
	}
}

func TestAMergeFreesNoAccountAndHidesNoTypedOrder(t *testing.T) {
	t.Parallel()
	j := newJourney(t)

	j.mergeAccount(j.CustomerNumber)
	form := j.SignupRequest()
	form.Email = "another-" + form.Email
	sendSignup(j.s, form).Refused(http.StatusConflict, "CUSTOMER_NUMBER_TAKEN")

	j.mergeAccount(j.CustomerNumber)
	j.typeIn(nil, "VPN-USA").approve()
	harness.AwaitLen(t, j.BillingOrders, 1)
	j.awaitActivated()
}

func TestACaseAndANoticeOutliveAnAccountThatWasMergedIntoAnotherUsers(t *testing.T) {
	t.Parallel()
	j, other := newJourney(t), newJourney(t)
	u := subscriberOf(t, j.Customer, j.place(drive.VPN()).approve().awaitStatus(apiclient.OrderStatusActivated))
	j.s.AwaitWorkflow(j.workflowID())
	require.NoError(t, j.s.Sim.Merge(t.Context(), other.ID, j.ID))

	notice := u.act("cancellation", apiclient.CancellationRequest{Month: u.subscription().CancellationMonths[1]})
	assert.Equal(t, apiclient.ProgressStatusCompleted, notice.Status)
	j.withdraw()
	unlinked := harness.AwaitLen(t, func() []drive.Case {
		cases, err := j.s.Salesforce.Cases(t.Context(), "WHERE Portal_Request_Key__c = "+drive.Quote("late-cancellation/"+j.id))
		require.NoError(t, err)
		return cases
	}, 1)
	assert.Contains(t, unlinked[0].Description, "was deleted or merged")
	assert.Empty(t, harness.Decode[apiclient.OrderList](other.Get("/orders").Expect(http.StatusOK)).Orders)
}
