package config_test

import (
	"cmp"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/config"
)

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("..", "..", path))
	require.NoError(t, err)
	return string(text)
}

// required reports whether the fewest settings that load need this one, with nothing that could stand in for it.
func required(name string) bool {
	_, err := config.Load(least(map[string]string{name: ""}))
	return err != nil && name != "SF_CLIENT_SECRET" && name != "SMTP_HOST"
}

func TestTheSettingsPageListsExactlyTheSettings(t *testing.T) {
	t.Parallel()
	type entry struct {
		name, fallback   string
		secret, required bool
	}
	var documented, actual []entry
	for _, row := range regexp.MustCompile("(?m)^\\| (\\*\\*)?`(\\w+)`\\**( †)? \\| (?:`(.+?)` )?\\| .+ \\|$").FindAllStringSubmatch(read(t, "docs/settings.md"), -1) {
		if !strings.HasPrefix(row[2], "TEMPORAL_") {
			documented = append(documented, entry{row[2], row[4], row[3] != "", row[1] != ""})
		}
	}
	for _, setting := range config.Settings() {
		zero := map[reflect.Kind]string{reflect.Bool: "false", reflect.Int: "0"}[config.KindOf(setting)]
		actual = append(actual, entry{setting.Name, cmp.Or(setting.Default, zero), setting.Secret, required(setting.Name)})
	}
	assert.ElementsMatch(t, actual, documented)
}

func TestTheExampleFileHasWhatIsRequiredAndNothingUnknown(t *testing.T) {
	t.Parallel()
	var listed []string
	for _, line := range regexp.MustCompile(`(?m)^(\w+)=`).FindAllStringSubmatch(read(t, "deploy/compose/example.env"), -1) {
		listed = append(listed, line[1])
	}
	for _, setting := range config.Settings() {
		if required(setting.Name) && setting.Name != "DATABASE_URL" {
			assert.Contains(t, listed, setting.Name)
		}
		listed = slices.DeleteFunc(listed, func(name string) bool { return name == setting.Name })
	}
	assert.ElementsMatch(t, []string{"POSTGRES_PASSWORD", "TEMPORAL_DB_PASSWORD", "KAITSU_DB_PASSWORD"}, listed, "the compose file's own")
}
