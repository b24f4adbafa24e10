// Package browser gives tests two ways to use the portal: a Tab of headless Chromium, and a Visitor
// that reads pages and submits their forms over plain HTTP. Their methods fail the test instead of
// returning errors.
package browser

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"sync"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
)

// The widths of a phone and of a laptop.
const (
	Phone  = 375
	Laptop = 1280
)

const height = 720

// oneAtATime keeps several Chromiums from starving the rest of the suite.
var oneAtATime sync.Mutex

// Tab is one page of a running Chromium.
type Tab struct {
	t   *testing.T
	ctx context.Context
}

// need fails the test in CI, and skips it elsewhere.
func need(t *testing.T, message string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatal(message)
	}
	t.Skip(message)
}

// Start runs a Chromium with an empty profile until the test ends.
func Start(t *testing.T) *Tab {
	t.Helper()
	var path string
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path == "" {
			path, _ = exec.LookPath(name)
		}
	}
	if path == "" {
		need(t, "This test needs a browser: put chromium on PATH.")
	}
	oneAtATime.Lock()
	t.Cleanup(oneAtATime.Unlock)

	options := slices.Concat(chromedp.DefaultExecAllocatorOptions[:], []chromedp.ExecAllocatorOption{
		chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.WSURLReadTimeout(harness.Patience),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("allow-pre-commit-input", true),  // Chromium otherwise drops input until a page's first frame
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // Chromium's sandbox refuses to run as root
	})
	allocator, stop := chromedp.NewExecAllocator(context.WithoutCancel(t.Context()), options...)
	t.Cleanup(stop)
	return newTab(allocator, t)
}

// NewTab opens another window with the same cookies. Both stay in view.
func (b *Tab) NewTab() *Tab {
	b.t.Helper()
	return newTab(b.ctx, b.t, chromedp.WithNewWindow(true))
}

func newTab(parent context.Context, t *testing.T, options ...chromedp.ContextOption) *Tab {
	t.Helper()
	ctx, closeTab := chromedp.NewContext(parent, options...)
	t.Cleanup(closeTab)
	// The first run starts the tab, which lives as long as that run's context.
	require.NoError(t, chromedp.Do(ctx, chromedp.EmulateViewport(Laptop, height)), "start Chromium")
	return &Tab{t: t, ctx: ctx}
}

func run[T any](b *Tab, what string, action chromedp.Action[T]) T {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, harness.Patience)
	defer cancel()
	result, err := chromedp.Run(ctx, action)
	require.NoError(b.t, err, what)
	return result
}

// navigate does something that loads another page, and waits for that page.
func (b *Tab) navigate(what string, action chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	b.Do(`window.departed = true`)
	run(b, what, action)
	b.Await(`!window.departed && document.readyState === "complete"`)
}

// Visit opens a URL.
func (b *Tab) Visit(url string) {
	b.t.Helper()
	run(b, "open "+url, chromedp.Navigate(url))
}

// Back is the browser's Back button.
func (b *Tab) Back() {
	b.t.Helper()
	b.navigate("go back", chromedp.Evaluate[chromedp.Void](`history.back()`))
}

// Click clicks something that keeps the page.
func (b *Tab) Click(selector string) {
	b.t.Helper()
	run(b, "click "+selector, chromedp.Click(chromedp.CSS(selector)))
}

// Follow clicks a link or a form's button, and waits for the next page.
func (b *Tab) Follow(selector string) {
	b.t.Helper()
	b.navigate("follow "+selector, chromedp.Click(chromedp.CSS(selector)))
}

// FollowSlowly is Follow, with something that happens while the mouse button is down.
func (b *Tab) FollowSlowly(selector string, meanwhile func()) {
	b.t.Helper()
	b.Do(fmt.Sprintf(`document.querySelector(%s).scrollIntoView({block: "center"})`, quote(selector)))
	box := fmt.Sprintf(`document.querySelector(%s).getBoundingClientRect()`, quote(selector))
	x := Read[float64](b, box+".x + "+box+".width / 2")
	y := Read[float64](b, box+".y + "+box+".height / 2")
	run(b, "press "+selector, chromedp.MouseEvent(chromedp.MousePressed, x, y, chromedp.ButtonLeft, chromedp.ClickCount(1)))
	meanwhile()
	b.navigate("release "+selector, chromedp.MouseEvent(chromedp.MouseReleased, x, y, chromedp.ButtonLeft, chromedp.ClickCount(1)))
}

// Keys types wherever the focus is.
func (b *Tab) Keys(keys string) {
	b.t.Helper()
	run(b, "type", chromedp.KeyEvent(keys))
}

// Enter presses Enter, and waits for the next page.
func (b *Tab) Enter() {
	b.t.Helper()
	b.navigate("press Enter", chromedp.KeyEvent("\r"))
}

// Fill sets fields, given as name, value, name, value.
func (b *Tab) Fill(fields ...string) {
	b.t.Helper()
	for field := range slices.Chunk(fields, 2) {
		b.Do(fmt.Sprintf(`document.getElementById(%s).value = %s`, quote(field[0]), quote(field[1])))
	}
}

// Resize sets the window's width.
func (b *Tab) Resize(width int64) {
	b.t.Helper()
	run(b, "resize", chromedp.EmulateViewport(width, height))
}

// Do runs a script.
func (b *Tab) Do(script string) {
	b.t.Helper()
	run(b, "run a script", chromedp.Evaluate[chromedp.Void](script))
}

// Read gives the value of an expression, or of the promise that it makes.
func Read[T any](b *Tab, expression string) T {
	b.t.Helper()
	return run(b, expression, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
}

// Text is what an element shows.
func (b *Tab) Text(selector string) string {
	b.t.Helper()
	return Read[string](b, fmt.Sprintf(`document.querySelector(%s).innerText`, quote(selector)))
}

// Await waits, across page loads, until an expression is true.
func (b *Tab) Await(condition string) {
	b.t.Helper()
	harness.Eventually(b.t, func() error {
		ctx, cancel := context.WithTimeout(b.ctx, harness.Patience)
		defer cancel()
		page, err := chromedp.Run(ctx, chromedp.Evaluate[string](`(`+condition+`) ? "" : location.href + "\n" + document.body.innerText`))
		if err == nil && page != "" {
			err = fmt.Errorf("%s is still false at %s", condition, page)
		}
		return err
	})
}

// AwaitElement waits until the page has such an element.
func (b *Tab) AwaitElement(selector string) {
	b.t.Helper()
	b.Await(fmt.Sprintf(`document.querySelector(%s)`, quote(selector)))
}

// Screenshot saves the whole page as a PNG, with the window as tall as the page.
func (b *Tab) Screenshot(path string) {
	b.t.Helper()
	size := Read[[2]int64](b, `[innerWidth, document.documentElement.scrollHeight]`)
	run(b, "resize", chromedp.EmulateViewport(size[0], size[1]))
	require.NoError(b.t, os.WriteFile(path, run(b, "take a screenshot", chromedp.CaptureScreenshot()), 0o600))
	b.Resize(size[0])
}

func quote(text string) string {
	quoted, _ := json.Marshal(text) // a string cannot fail
	return string(quoted)
}
