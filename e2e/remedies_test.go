package e2e

import (
	"crypto/rand"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
	"github.com/kaitsu/kaitsu/workflows"
)

// Each test here causes a stop, waits for the message to operators, does what the message says, and sees the item close.

func TestEveryCauseIsPutRightInSomeTest(t *testing.T) {
	t.Parallel()
	var tests strings.Builder
	for _, source := range readAll(t, "*_test.go") {
		tests.WriteString(source)
	}
	constant := regexp.MustCompile(`(\w+) +Code = "(\w+)"`)
	names := map[ordering.Code]string{}
	for _, source := range readAll(t, "../internal/ordering/*.go") {
		for _, match := range constant.FindAllStringSubmatch(source, -1) {
			names[ordering.Code(match[2])] = match[1]
		}
	}

	for _, code := range slices.Concat(ordering.Codes(), ordering.Causes()) {
		call := `[pP]utRight`
		if code.NeedsNobody() {
			call = `needsNobody`
		}
		if code == ordering.CauseMailNotSent {
			// PutRight waits for a mail, and this message comes as a Case.
			call = `AwaitClosed`
		}
		walked := regexp.MustCompile(call + `\(.*ordering\.` + names[code] + `\b`).MatchString(tests.String())
		assert.True(t, walked, "no test calls %s with ordering.%s (%s)", call, names[code], code)
	}
}

func readAll(t *testing.T, pattern string) (sources []string) {
	t.Helper()
	paths, err := filepath.Glob(pattern)
	require.NoError(t, err)
	for _, path := range paths {
		source, err := os.ReadFile(path)
		require.NoError(t, err)
		sources = append(sources, string(source))
	}
	return sources
}

// putRight approves the order, and when operators are told of the stop, mends its cause and retries.
func (j *journey) putRight(code ordering.Code, mend func()) {
	j.t.Helper()
	j.approve()
	j.s.PutRight(j.id, code, func() {
		mend()
		j.s.Run("orders", "retry", j.id)
	})
	j.awaitStatus(apiclient.OrderStatusActivated)
}

func (j *journey) refuse(system sim.System, op string) *journey {
	j.Break(sim.Fault{System: system, Op: op, Mode: sim.Refuse})
	return j
}

func needsNobody(t *testing.T, s *harness.Sandbox, id string, code ordering.Code, stoppedWith string) {
	t.Helper()
	require.EqualValues(t, code, stoppedWith)
	for _, item := range s.Attention() {
		assert.NotContains(t, item.About(), id)
	}
}

// eachInParallel gives every case a customer of its own in the shared sandbox.
func eachInParallel(t *testing.T, cases map[string]func(*testing.T, *journey)) {
	t.Parallel()
	for name, run := range cases {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			run(t, newJourney(t))
		})
	}
}

func TestTheRemedyMendsAnOrderWithBadData(t *testing.T) {
	eachInParallel(t, map[string]func(*testing.T, *journey){
		"price, quantity and promo code": func(t *testing.T, j *journey) {
			promotion := whmcssim.Promotion{Code: rand.Text()[:12], Percent: 20, AppliesTo: []int{301}}
			j.place(drive.VPN()).editLine("VPN-USA", drive.Fields{"UnitPrice": 1980, "Quantity": 101})
			j.edit(drive.Fields{"Promo_Code__c": promotion.Code}).approve()
			j.s.PutRight(j.id, ordering.CodeOrderInvalid, func() { j.editLine("VPN-USA", drive.Fields{"Quantity": 1}).pressRetry() })
			j.s.PutRight(j.id, ordering.CodePriceMismatch, func() { j.editLine("VPN-USA", drive.Fields{"UnitPrice": 2500}).pressRetry() })
			j.putRight(ordering.CodePromoCodeInvalid, func() { require.NoError(t, j.s.Sim.PutPromotion(t.Context(), promotion)) })
		},
		"product": func(t *testing.T, j *journey) {
			entries, err := j.s.Salesforce.PriceBook(t.Context())
			require.NoError(t, err)
			create := func(object string, fields drive.Fields) string {
				id, err := j.s.Salesforce.Create(t.Context(), object, fields)
				require.NoError(t, err)
				return id
			}
			product := create("Product2", drive.Fields{"Name": "Spare router", "StockKeepingUnit": "VPN-ADDON-" + rand.Text(), "IsActive": true})
			entry := create("PricebookEntry", drive.Fields{"Product2Id": product, "Pricebook2Id": entries[0].Pricebook2ID, "UnitPrice": 2500, "IsActive": true})
			create("OrderItem", drive.Fields{"OrderId": j.place(drive.VPN()).id, "PricebookEntryId": entry, "Quantity": 1, "UnitPrice": 2500})
			j.putRight(ordering.CodeProductMappingMissing, func() {
				require.NoError(t, j.s.Salesforce.Update(t.Context(), "Product2", product, drive.Fields{"WHMCS_Product_Id__c": 302}))
			})
		},
		"another Internet service": func(t *testing.T, j *journey) {
			other := j.place(drive.Internet()).addInWHMCS(drive.Params{"pid[0]": "105", "billingcycle[0]": "monthly"})
			j.putRight(ordering.CodeInternetServiceExists, func() {
				require.NoError(t, j.s.WHMCS.Call(t.Context(), "CancelOrder", drive.Params{"orderid": other}, nil))
			})
		},
		"EID": func(_ *testing.T, j *journey) {
			j.typeIn(drive.Fields{"SIM_Type__c": "eSIM"}, "SIM-DATA-5GB")
			j.putRight(ordering.CodeEIDMissing, func() { j.edit(drive.Fields{"EID__c": j.EID}) })
		},
		"customer": func(t *testing.T, j *journey) {
			owner := j.s.Prospect()
			j = (&journey{Customer: owner, t: t, s: j.s}).typeIn(nil, "VPN-USA").approve()
			underAnotherAddress := owner.Account
			underAnotherAddress.Email = drive.NewAccount().Email
			j.s.PutRight(j.id, ordering.CodeCustomerNotMapped, func() {
				j.Customer = j.s.Person(underAnotherAddress).SignUp().SetCard(drive.CardValid)
				j.pressRetry()
			})
			j.putRight(ordering.CodeCustomerUnderReview, func() { j.s.Run("users", "approve", j.CustomerNumber) })
		},
	})
}

func TestTheRemedyMendsAnOrderThatAVendorStopped(t *testing.T) {
	eachInParallel(t, map[string]func(*testing.T, *journey){
		"WHMCS refuses, and quotes the request": func(t *testing.T, j *journey) {
			j.Break(sim.Fault{System: sim.WHMCS, Op: "AddOrder", Mode: sim.Echo})
			j.refuse(sim.WHMCS, "AddOrder").place(drive.VPN()).putRight(ordering.CodeBillingRejected, j.Mend)

			told := j.s.AwaitAlert(j.id, ordering.CodeBillingRejected).Text
			for _, words := range []string{j.Order(j.id).OrderNumber, j.CustomerNumber, ordering.CodeBillingRejected.Remedy(), "fulfill-" + j.id} {
				assert.Contains(t, told, words)
			}
			assert.NotContains(t, told, "paymentmethod")
			assert.NotContains(t, told, j.Email)
		},
		"Salesforce has the Order locked": func(_ *testing.T, j *journey) {
			j.place(drive.VPN()).refuse(sim.Salesforce, "update:Order").approve()
			j.s.PutRight(j.id, ordering.CauseStatusNotWritten, func() { j.putRight(ordering.CodeSalesforceRejected, j.Mend) })
		},
		"Freebit refuses": func(_ *testing.T, j *journey) {
			j.refuse(sim.Freebit, "activate").place(drive.ESIM(j.EID)).putRight(ordering.CodeSIMActivationFailed, j.Mend)
		},
		"WHMCS refuses the undo": func(_ *testing.T, j *journey) {
			j.refuse(sim.Freebit, "activate").refuse(sim.WHMCS, "CancelOrder").place(drive.ESIM(j.EID)).putRight(ordering.CodeUndoFailed, j.Mend)
		},
		"the line does not come up": func(_ *testing.T, j *journey) {
			j.Break(sim.Fault{System: sim.Freebit, Mode: sim.NeverLive})
			j.place(drive.ESIM(j.EID)).approve()
			j.s.PutRight(j.id, ordering.CodeSIMNotLive, func() {
				j.Mend()
				j.s.RunWith(nil, "orders", "retry", j.id) // too late, if Kaitsu has looked again by itself
			})
		},
		"a reply is lost": func(t *testing.T, j *journey) {
			j.loseActivationReply()
			j.s.PutRight(j.id, ordering.CodeOutcomeUnknown, func() {
				asked := runJSON[shownLine](t, j.s, "lines", "show", j.id, "--reason", "to look at Freebit")
				require.Equal(t, shownLine{State: "in doubt", EID: j.EID}, asked)
				j.s.Run("orders", "resolve", j.id, "--happened", "--phone-number", harness.Only(t, j.Lines()).Account)
			})
		},
		"Freebit is down, and then the workflow is terminated": func(t *testing.T, j *journey) {
			j.holdBeforeFreebit()
			j.s.AwaitAlert(j.id, ordering.CauseHeldUp)
			require.NoError(t, j.s.Temporal().TerminateWorkflow(t.Context(), j.workflowID(), "", "it looked stuck"))
			j.putRight(ordering.CodeWorkflowTerminated, j.Mend)
			assert.Regexp(t, `terminate +`+j.id+` +it looked stuck`, j.s.Run("log", j.id))
		},
		"WHMCS is down": func(t *testing.T, j *journey) {
			j.place(drive.VPN()).Break(sim.Fault{System: sim.WHMCS, Op: "AddOrder", Mode: sim.Down})
			j.approve().s.PutRight(j.id, ordering.CauseHeldUp, func() {
				assert.Regexp(t, "AddOrder.*whmcs", j.s.Run("orders", "show", j.id))
				j.Mend()
			})
		},
	})
}

func (j *journey) loseActivationReply() *journey {
	j.t.Helper()
	j.Break(sim.Fault{System: sim.Freebit, Mode: sim.NoLookup})
	j.Break(sim.Fault{System: sim.Freebit, Op: "activate", Mode: sim.LoseReply, Count: 1})
	j.place(drive.ESIM(j.EID)).approve().awaitStop(ordering.CodeOutcomeUnknown)
	return j
}

func TestTheRemedyMendsWhatAVendorRefusedOutsideAnOrder(t *testing.T) {
	eachInParallel(t, map[string]func(*testing.T, *journey){
		"a checkout": func(t *testing.T, j *journey) {
			j.refuse(sim.Salesforce, "create:Order").Post("/orders", drive.Cart(drive.VPN())).Expect(http.StatusBadGateway)
			j.s.PutRight(j.CustomerNumber, ordering.CodeSalesforceRejected, func() {
				assert.Contains(t, j.s.AwaitAlert(j.CustomerNumber, ordering.CodeSalesforceRejected).Text, "the customer can ask again")
				j.Mend()
				j.Place(drive.VPN())
			})
		},
		"a signup": func(t *testing.T, j *journey) {
			newcomer := j.s.Prospect()
			require.NoError(t, j.s.WHMCS.Call(t.Context(), "AddClient", drive.Params{
				"email": newcomer.Email, "firstname": "Old", "lastname": "Client", "password2": "Sample-password-1", "skipvalidation": "true",
			}, nil))
			sendSignup(j.s, newcomer.SignupRequest()).Refused(http.StatusConflict, "EMAIL_TAKEN")
			j.s.PutRight(newcomer.CustomerNumber, ordering.CodeEmailTaken, func() {
				newcomer.Email = drive.NewAccount().Email
				newcomer.SignUp()
			})
		},
		"a top-up, and the Case about it": func(t *testing.T, j *journey) {
			u := subscriberOf(t, j.Customer, j.Activate(drive.ESIM(j.EID)))
			j.refuse(sim.Freebit, "topup").refuse(sim.Salesforce, "create:Case")
			id := u.act("topup", oneGigabyte).RequestID
			j.s.PutRight(id, ordering.CauseCaseNotOpened, func() {
				assert.Contains(t, j.s.Run("attention"), "refund it at the gateway")
				j.Mend()
			})
			assert.Len(t, j.Cases(), 1)

			j.s.PutRight(id, ordering.CodeTopUpRefused, func() { u.act("topup", oneGigabyte) })
			answer, err := j.s.Temporal().QueryWorkflow(t.Context(), "topup-"+id, "", workflows.QueryStatus)
			require.NoError(t, err)
			var progress workflows.Progress
			require.NoError(t, answer.Get(&progress))
			assert.Equal(t, runJSON[shownCase](t, j.s, "requests", "show", id).Remedy, progress.Remedy)
		},
		"a reissue": func(t *testing.T, j *journey) {
			u := subscriberOf(t, j.Customer, j.Activate(drive.ESIM(j.EID)))
			j.refuse(sim.Freebit, "reissue")
			j.s.PutRight(u.act("reissue-esim", apiclient.ReissueRequest{}).RequestID, ordering.CodeReissueRefused, func() {
				j.Mend()
				u.act("reissue-esim", apiclient.ReissueRequest{})
			})
		},
		"a mail": func(_ *testing.T, j *journey) {
			j.refuse(sim.Mail, "").place(drive.VPN()).approve().awaitStatus(apiclient.OrderStatusActivated)
			j.s.AwaitWorkflow(j.workflowID())
			j.s.PutRight(j.CustomerNumber, ordering.CodeMailRejected, func() {
				for _, item := range j.s.Attention() {
					if item.CustomerNumber == j.CustomerNumber {
						j.s.Run("attention", "close", item.ID, "--reason", "told them by phone")
					}
				}
			})
		},
	})
}

func TestWhatTheCustomerOrAnOperatorChoseNeedsNobody(t *testing.T) {
	t.Parallel()
	j := newJourney(t)
	u := subscriberOf(t, j.Customer, j.Activate(drive.ESIM(j.EID)))
	j.SetCard(drive.CardDeclining)
	declined := u.act("topup", oneGigabyte)
	needsNobody(t, j.s, declined.RequestID, ordering.CodePaymentDeclined, declined.ErrorCode)

	j.place(drive.VPN()).SetCard(drive.CardNone)
	needsNobody(t, j.s, j.id, ordering.CodePaymentMethodMissing, j.approve().awaitStatus(apiclient.OrderStatusAwaitingPaymentMethod).ErrorCode)
	j.signal(workflows.SignalCancel, nil)
	needsNobody(t, j.s, j.id, ordering.CodeCancelledByOperator, j.awaitStatus(apiclient.OrderStatusCancelled).ErrorCode)
}
