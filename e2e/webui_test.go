package e2e

import (
	"fmt"
	"net/url"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/kaitsu/kaitsu/e2e/browser"
	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/workflows"
)

// The selectors are those of the Web UI in the Temporal CLI that the sandbox pins.
// With -artifacts, the test keeps a screenshot of each page.
func TestAnOperatorRetriesAFailedOrderInTheWebUI(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Customer()
	c.Break(sim.Fault{System: sim.Freebit, Op: "activate", Mode: sim.Refuse, Count: 1})
	id := c.Place(drive.ESIM(c.EID))
	s.Approve(id)
	c.Await(id, apiclient.OrderStatusFailed)
	code := ordering.CodeSIMActivationFailed
	search := fmt.Sprintf("ErrorCode=%q", code)
	awaitListed(t, s, fmt.Sprintf("%s AND SfOrderId=%q", search, id))

	tab := browser.Start(t)
	// Markdown is rendered in frames, and the timeline is a drawing.
	see := func(page string, words ...string) {
		t.Helper()
		for _, each := range words {
			tab.Await(fmt.Sprintf(`[document, ...[...document.querySelectorAll("iframe")].map(frame => frame.contentDocument)]
				.some(page => page?.body?.textContent.includes(%q))`, each))
		}
		tab.Screenshot(filepath.Join(t.ArtifactDir(), page+".png"))
	}
	// The page holds hidden copies of its menus, for other widths.
	press := func(selector, label string) {
		t.Helper()
		tab.Await(fmt.Sprintf(`(control => control && !control.click())([...document.querySelectorAll(%q)]
			.find(each => each.checkVisibility() && !each.disabled && each.innerText.trim() === %q))`, selector, label))
	}

	link := regexp.MustCompile(`http\S+fulfill-` + id).FindString(s.AwaitAlert(id, code).Text)
	tab.Visit(link)
	see("linked", `"orderId": "`+id+`"`)

	tab.Visit(s.TemporalUI + "/namespaces/" + s.Env["TEMPORAL_NAMESPACE"] + "/workflows?query=" + url.QueryEscape(search))
	see("search", "fulfill-"+id)
	press("a", "fulfill-"+id)
	see("history", `"orderId": "`+id+`"`, string(code)+": see User Metadata")
	press("a", "User Metadata")
	see("details", "the carrier did not accept", code.Remedy(), "More Actions → Send a Signal")

	signal := func(name string) {
		t.Helper()
		press("button", "More Actions")
		press("[data-testid=signal-button]", "Send a Signal")
		tab.Click("dialog[open] [data-testid=signal-select-button]")
		press("dialog[open] [role=option]", name)
		press("dialog[open] button", "Submit")
	}
	signal("resolve")
	(&journey{Customer: c, t: t, s: s, id: id}).awaitProgress(func(progress workflows.Progress) bool { return strings.Contains(progress.Remedy, "not taken") })
	tab.Visit(link)
	press("a", "User Metadata")
	see("refused", "The last resolve was not taken", "the data must be true, false")
	signal("retry")

	c.Await(id, apiclient.OrderStatusActivated)
	s.AwaitWorkflow("fulfill-" + id)
	tab.Visit(s.WorkflowURL(id))
	see("activated", `"status": "Activated"`)
}
