//go:build release

package release

import (
	"path/filepath"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
)

// In both versions, a test in internal/config holds this page to the code.
const settingsPage = "docs/settings.md"

var settingRow = regexp.MustCompile("(?m)^\\| (\\*\\*)?`(\\w+)`\\**( †)? \\| (?:`(.+?)` )?\\| .+ \\|$")

type setting struct {
	defaultValue string
	required     bool
	// fromFile means that NAME_FILE works too.
	fromFile bool
}

func settingsIn(t *testing.T, page string) map[string]setting {
	t.Helper()
	settings := map[string]setting{}
	for _, row := range settingRow.FindAllStringSubmatch(readFile(t, page), -1) {
		settings[row[2]] = setting{required: row[1] != "", fromFile: row[3] != "", defaultValue: row[4]}
	}
	require.NotEmpty(t, settings, page)
	return settings
}

func TestTheReleasedSettingsKeepTheirMeaning(t *testing.T) {
	t.Parallel()
	released := settingsIn(t, releasedSource(t, settingsPage))
	current := settingsIn(t, filepath.Join(harness.Root(), settingsPage))

	for name, was := range released {
		is, kept := current[name]
		if !assert.True(t, kept, "%s is gone", name) {
			continue
		}
		assert.Equal(t, was.defaultValue, is.defaultValue, "the default of %s", name)
		if was.fromFile {
			assert.True(t, is.fromFile, "%s_FILE is gone", name)
		}
	}
	for name, is := range current {
		if is.required {
			assert.True(t, released[name].required, "%s is required, and the release ran without it", name)
		}
	}
}
