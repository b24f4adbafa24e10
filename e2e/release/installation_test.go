//go:build release

package release

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/dbtest"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
)

// ownLayoutMark ends every mail that is made with the installation's own templates.
const ownLayoutMark = "Sent with the operator's own layout."

// installation is a company that set everything up for the release, and changes nothing but the binary.
// Its Salesforce schema and its settings are those of the released kaitsu-sandbox.
type installation struct {
	*harness.Sandbox
	// released is the released kaitsu serve.
	released *harness.Process
	// api is the replica that customers reach.
	api string
}

func installRelease(t *testing.T) *installation {
	t.Helper()
	dir := harness.Folder(t)
	databaseURL, drop, err := dbtest.Create(t.Context(), dir)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, drop()) })

	harness.StartBinary(t, releasedProgram(t, "kaitsu-sandbox"), nil,
		"--no-app", "--port", "0", "--data", dir, "--database-url", databaseURL, "--rate-limits=false",
		// A request that is held up answers 202 soon, and a line may take all of the test to come up.
		"--set", "KAITSU_REQUEST_WAIT=1s", "--set", "FREEBIT_LIVE_TIMEOUT=1h",
		"--set", "KAITSU_MAIL_TEMPLATES="+copyReleasedTemplates(t),
	).AwaitOutput("Press Ctrl-C")
	site := &installation{Sandbox: harness.Attach(t, dir)}
	site.api = site.App
	site.Env["WHMCS_URL"] = limitToReleasedRole(t, site.Env["WHMCS_URL"])

	site.released = harness.StartBinary(t, releasedProgram(t, "kaitsu"), site.Env, "serve")
	ctx, cancel := context.WithTimeout(t.Context(), harness.Patience)
	defer cancel()
	require.NoError(t, drive.AwaitReady(ctx, site.Ops))
	return site
}

// copyReleasedTemplates overrides every mail template, as an operator who copied the whole folder has.
func copyReleasedTemplates(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS(releasedSource(t, "internal/mail/templates"))))
	layout := filepath.Join(dir, "layout.txt")
	require.NoError(t, os.WriteFile(layout, []byte(readFile(t, layout)+ownLayoutMark), 0o600))
	return dir
}

// releasedRole lists the WHMCS actions that the release told operators to allow.
func releasedRole(t *testing.T) map[string]bool {
	t.Helper()
	_, table, _ := strings.Cut(readFile(t, releasedSource(t, "docs/whmcs.md")), "| For | Actions |")
	table, _, _ = strings.Cut(table, "\n\n")
	role := map[string]bool{}
	for _, action := range regexp.MustCompile("`(\\w+)`").FindAllStringSubmatch(table, -1) {
		role[action[1]] = true
	}
	require.True(t, role["AddOrder"], "the table of actions was not understood")
	return role
}

// limitToReleasedRole returns the URL of a proxy to the WHMCS simulator that refuses all other actions, in WHMCS's words.
func limitToReleasedRole(t *testing.T, whmcsURL string) string {
	t.Helper()
	role := releasedRole(t)
	target, err := url.Parse(whmcsURL)
	require.NoError(t, err)
	whmcs := httputil.NewSingleHostReverseProxy(target)
	// A reply that the simulator loses must reach Kaitsu as a lost reply, not as a 502.
	whmcs.ErrorHandler = func(http.ResponseWriter, *http.Request, error) { panic(http.ErrAbortHandler) }

	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, err := io.ReadAll(r.Body)
		if err != nil {
			panic(http.ErrAbortHandler)
		}
		form, _ := url.ParseQuery(string(body)) // a form that cannot be read names no action, and is refused
		if action := form.Get("action"); !role[action] {
			w.Header().Set("Content-Type", "application/json")
			w.WriteHeader(http.StatusForbidden)
			fmt.Fprintf(w, `{"result":"error","message":"Invalid Permissions: API action \"%s\" is not allowed"}`, strings.ToLower(action))
			return
		}
		r.Body = io.NopCloser(bytes.NewReader(body))
		whmcs.ServeHTTP(w, r)
	}))
	t.Cleanup(proxy.Close)
	return proxy.URL
}
