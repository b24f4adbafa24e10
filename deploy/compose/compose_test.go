// Package compose_test loads the compose file with the library that Docker Compose itself uses.
package compose_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/compose-spec/compose-go/v2/cli"
	"github.com/compose-spec/compose-go/v2/types"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var blankSetting = regexp.MustCompile(`(?m)^(\w+)=$`)

// filledIn is the example with each blank NAME set to my-NAME.
func filledIn(t *testing.T) string {
	t.Helper()
	example, err := os.ReadFile("example.env")
	require.NoError(t, err)
	return blankSetting.ReplaceAllString(string(example), "$1=my-$1")
}

// load reads the compose file as if it stood in dir, beside a .env of settings.
func load(t *testing.T, dir, settings string) (*types.Project, error) {
	t.Helper()
	require.NoError(t, os.WriteFile(filepath.Join(dir, ".env"), []byte(settings), 0o600))
	options, err := cli.NewProjectOptions([]string{"../../docker-compose.temporal.yml"},
		cli.WithWorkingDirectory(dir), cli.WithEnvFiles(), cli.WithDotEnv)
	require.NoError(t, err)
	return options.LoadProject(t.Context())
}

func TestLoadsWithTheExampleFilledIn(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	project, err := load(t, dir, filledIn(t))
	require.NoError(t, err)

	kaitsu := project.Services["kaitsu"]
	assert.Equal(t, types.ServiceConditionCompletedSuccessfully, kaitsu.DependsOn["migrate"].Condition)
	assert.Contains(t, *kaitsu.Environment["DATABASE_URL"], ":my-KAITSU_DB_PASSWORD@")
	assert.Equal(t, "my-WHMCS_SECRET", *kaitsu.Environment["WHMCS_SECRET"])
	assert.Empty(t, *kaitsu.Environment["POSTGRES_PASSWORD"])

	for _, service := range project.Services {
		for _, port := range service.Ports {
			assert.Equal(t, "127.0.0.1", port.HostIP, "%s publishes %s", service.Name, port.Published)
		}
		for _, volume := range service.Volumes {
			if volume.Type == types.VolumeTypeBind {
				assert.FileExists(t, "../.."+strings.TrimPrefix(volume.Source, dir))
			}
		}
	}
}

// Compose names a volume after the project, and Temporal cannot change its number of shards.
func TestOpensTheVolumeOfTheRelease(t *testing.T) {
	t.Parallel()
	project, err := load(t, t.TempDir(), filledIn(t))
	require.NoError(t, err)

	assert.Equal(t, "kaitsu_postgres", project.Volumes["postgres"].Name)
	assert.Equal(t, "postgres:15", project.Services["postgres"].Image)
	server := project.Services["temporal"]
	assert.Equal(t, "128", *server.Environment["NUM_HISTORY_SHARDS"])

	version, isServerImage := strings.CutPrefix(server.Image, "temporalio/server:")
	require.True(t, isServerImage, server.Image)
	assert.Contains(t, project.Services["temporal-schema"].Image, "temporalio/admin-tools:"+version)
	assert.Equal(t, types.ServiceConditionCompletedSuccessfully, server.DependsOn["temporal-schema"].Condition)
}

func TestRefusesABlankSecret(t *testing.T) {
	t.Parallel()
	for _, secret := range []string{"POSTGRES_PASSWORD", "TEMPORAL_DB_PASSWORD", "KAITSU_DB_PASSWORD", "KAITSU_OPS_TOKEN"} {
		_, err := load(t, t.TempDir(), strings.Replace(filledIn(t), "my-"+secret, "", 1))
		assert.ErrorContains(t, err, "required variable "+secret)
	}
}
