package e2e

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/kaitsu/kaitsu/e2e/browser"
	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
)

// pressInBackOffice fills in an order's row, by pairs of name and value, and presses one of its buttons.
func pressInBackOffice(staff *browser.Tab, box *harness.Sandbox, id, button string, fields ...string) {
	staff.Visit(box.BackOffice)
	script := fmt.Sprintf(`const row = document.getElementById("order-%s");`, id)
	for i := 0; i < len(fields); i += 2 {
		script += fmt.Sprintf(`row.querySelector('[name=%q]').value = %q;`, fields[i], fields[i+1])
	}
	staff.Do(script + fmt.Sprintf(`row.querySelector('[value=%q]').click()`, button))
	staff.Await(`location.search.startsWith("?notice=")`)
}

func TestPortalFollowsHeldOrdersStepByStep(t *testing.T) {
	t.Parallel()
	tab := browser.Start(t)
	// The back office lists only the newest orders.
	box := harness.Private(t, harness.Options{})
	customer := box.Customer()
	portalSignIn(tab, box.App, customer)
	staff := tab.NewTab()
	awaitStep := func(id, step, whoseMove string) {
		t.Helper()
		tab.Visit(box.App + "/orders/" + id + "?lang=en")
		tab.Await(fmt.Sprintf(`document.querySelector(".timeline [aria-current] strong")?.textContent === %q`, step))
		assert.Equal(t, whoseMove, tab.Text(".timeline .whose-move"))
	}

	sim := customer.Place(drive.HeldPortIn(businessDay(2)))
	awaitStep(sim, "Review", "Our move")
	tab.Follow("#new-reservation")
	tab.Fill("reservationNumber", "2233445566", "expiryDate", businessDay(14))
	tab.Follow("#confirm")
	assert.NotContains(t, tab.Text("main"), "running out")

	pressInBackOffice(staff, box, sim, "approve")
	awaitStep(sim, "Identity check", "Our move")
	pressInBackOffice(staff, box, sim, "verify")
	awaitStep(sim, "Shipping", "Our move")
	pressInBackOffice(staff, box, sim, "ship", "cardNumber", customer.CardNumber, "tracking", "1234-5678-9012")
	awaitStep(sim, "Delivery", "Your move")
	// The card's number and the tracking number are two saves, and the first already shows this step.
	tab.Await(`document.querySelector(".timeline").innerText.includes("1234-5678-9012")`)
	tab.Follow("#sim-received")
	assert.Contains(t, tab.Text("main"), "Your old SIM will stop working")
	assert.Empty(t, customer.Lines())
	tab.Follow("#confirm")
	tab.AwaitElement(`[data-status="Activated"]`)
	assert.Regexp(t, `(?s)Review.*Approved.*Identity check.*Shipping.*Delivery.*Activation.*Activated`, tab.Text(".timeline"))

	fibre := customer.Place(drive.HeldInternet())
	pressInBackOffice(staff, box, fibre, "approve")
	awaitStep(fibre, "Booking the visit", "Our move")
	pressInBackOffice(staff, box, fibre, "book", "visitDate", businessDay(5))
	awaitStep(fibre, "Installation", "Our move")
	assert.Len(t, customer.Invoices(), 1, "only the SIM is invoiced")
	pressInBackOffice(staff, box, fibre, "install")
	tab.Visit(box.App + "/orders/" + fibre)
	tab.AwaitElement(`[data-status="Activated"]`)
	tab.Follow(`main a[href^="/billing/invoices/"]`)
	assert.Contains(t, tab.Text("main"), "Hikari Home 1G Gold")

	tab.Visit(box.App + "/orders/" + customer.Place(drive.VPN()))
	tab.Follow("#withdraw")
	tab.Follow("#confirm")
	assert.Contains(t, tab.Text("main"), "You have withdrawn this order")
}
