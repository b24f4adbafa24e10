package browser

import (
	"os"
	"testing"
)

// axeFile is relative to e2e, where the tests run.
const axeFile = "browser/node_modules/axe-core/axe.min.js"

// Axe is the axe-core accessibility checker.
type Axe struct{ script string }

// LoadAxe reads axe-core from where npm put it.
func LoadAxe(t *testing.T) Axe {
	t.Helper()
	script, err := os.ReadFile(axeFile)
	if err != nil {
		need(t, "This test needs axe-core: run npm ci in e2e/browser.")
	}
	return Axe{string(script)}
}

// Violations lists all that axe finds wrong with the page, of any severity.
func (a Axe) Violations(b *Tab) []string {
	b.t.Helper()
	b.Do(a.script)
	return Read[[]string](b, `axe.run({resultTypes: ["violations"], preload: false}).then(({violations}) =>
		violations.flatMap(rule => rule.nodes.map(node => rule.impact + " " + rule.id + ": " + node.html)))`)
}
