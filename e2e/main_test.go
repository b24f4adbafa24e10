// Package e2e tests the running system from outside: through its API, its commands and the vendors' own records.
package e2e

import (
	"testing"

	"github.com/kaitsu/kaitsu/e2e/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }
