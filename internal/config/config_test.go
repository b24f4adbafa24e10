package config_test

import (
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/config"
	"github.com/kaitsu/kaitsu/internal/sealing"
)

// least is the fewest settings that load, with changes.
func least(changes map[string]string) map[string]string {
	settings := map[string]string{
		"DATABASE_URL": "sqlite:kaitsu.db", "KAITSU_PUBLIC_URL": "https://portal.example.com",
		"KAITSU_ENCRYPTION_KEYS": sealing.NewKey("one"), "KAITSU_JWT_SECRET": strings.Repeat("j", 32),
		"SF_LOGIN_URL": "https://org.example.com", "SF_CLIENT_ID": "id", "SF_CLIENT_SECRET": "secret",
		"WHMCS_URL": "https://billing.example.com", "WHMCS_IDENTIFIER": "id", "WHMCS_SECRET": "secret", "WHMCS_PAYMENT_METHOD": "stripe",
		"FREEBIT_URL": "https://freebit.example.com/emptool/api", "FREEBIT_OEM_ID": "id", "FREEBIT_OEM_KEY": "key",
		"FREEBIT_MASTER_ACCOUNT": "master", "FREEBIT_MASTER_PASSWORD": "password",
		"SMTP_HOST": "smtp.example.com", "KAITSU_MAIL_FROM": "no-reply@example.com",
	}
	maps.Copy(settings, changes)
	return settings
}

func problemsOf(t *testing.T, settings map[string]string) config.Problems {
	t.Helper()
	_, err := config.Load(settings)
	var problems config.Problems
	require.ErrorAs(t, err, &problems)
	return problems
}

func fileOf(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "secret")
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func TestWhatIsUnsetOrEmptyGetsItsDefault(t *testing.T) {
	t.Parallel()
	cfg, err := config.Load(least(map[string]string{"KAITSU_BACKOFF_MAX": "", "SF_EVENTS_ENABLED": ""}))
	require.NoError(t, err)
	assert.Equal(t, 2*time.Minute, cfg.Waits.SettleTime)
	assert.Equal(t, 5*time.Minute, cfg.Waits.BackoffMax)
	assert.Equal(t, "Asia/Tokyo", cfg.Business.Zone.String())
	assert.Equal(t, "default", cfg.Temporal.Namespace)
}

func TestEveryBadSettingIsNamedAtOnce(t *testing.T) {
	t.Parallel()
	bad := map[string]string{
		"KAITSU_ADDR": "8080", "KAITSU_LOG_LEVEL": "loud", "KAITSU_LOG_FORMAT": "xml", "KAITSU_PORTAL": "yes please",
		"KAITSU_TIME_ZONE": "Tokyo", "KAITSU_SETTLE_TIME": "120", "KAITSU_BACKOFF_MAX": "-1s", "KAITSU_DB_MAX_CONNS": "0",
		"KAITSU_TRUSTED_PROXIES": "proxy", "KAITSU_OTLP_ENDPOINT": "collector:4318", "SF_CALL_CAP": "-1", "SF_API_VERSION": "66",
		"SF_FIELD_MAP": filepath.Join(t.TempDir(), "none.yaml"), "WHMCS_URL": "http://billing.example.com",
		"FREEBIT_MNP_MIN_DAYS": "15", "SMTP_PORT": "smtp", "KAITSU_MAIL_FROM": "Kaitsu",
		"DATABASE_URL": "mysql://hunter2", "KAITSU_JWT_SECRET": "hunter2", "KAITSU_OPS_TOKEN": "hunter2", "KAITSU_ENCRYPTION_KEYS": "hunter2",
	}

	problems := problemsOf(t, least(bad))

	assert.Len(t, problems, len(bad), "%s", problems)
	for name := range bad {
		assert.ErrorContains(t, problems, "- "+name)
	}
	assert.NotContains(t, problems.Error(), "hunter2", "a secret is never quoted")
}

func TestNoSecretHasADefault(t *testing.T) {
	t.Parallel()
	for _, setting := range config.Settings() {
		if regexp.MustCompile(`_(SECRET|PASSWORD|TOKEN|KEYS?)$`).MatchString(setting.Name) {
			assert.True(t, setting.Secret, setting.Name)
		}
		if setting.Secret {
			assert.Empty(t, setting.Default, setting.Name)
		}
	}
}

func TestOnlyTheGivenEnvironmentIsRead(t *testing.T) {
	for name, value := range least(nil) {
		t.Setenv(name, value)
	}
	problems := problemsOf(t, nil)
	for name := range least(nil) {
		assert.ErrorContains(t, problems, name)
	}
}

func TestASecretCanComeFromAFile(t *testing.T) {
	t.Parallel()
	settings := least(map[string]string{
		"WHMCS_SECRET": "", "WHMCS_SECRET_FILE": fileOf(t, "\uFEFFfrom a file\r\n"), "TEMPORAL_API_KEY_FILE": fileOf(t, "key\n"),
	})
	cfg, err := config.Load(settings)
	require.NoError(t, err)
	assert.Equal(t, "from a file", cfg.WHMCS.Secret)
	assert.NotNil(t, cfg.Temporal.Credentials)
	assert.Empty(t, settings["WHMCS_SECRET"], "the caller's map is left alone")

	missing := filepath.Join(t.TempDir(), "none")
	problems := problemsOf(t, least(map[string]string{
		"WHMCS_SECRET_FILE": fileOf(t, "another"), "WHMCS_ACCESS_KEY_FILE": missing,
		"KAITSU_OPS_TOKEN_FILE": fileOf(t, "\xff\xfek\x00e\x00y\x00"), "TEMPORAL_API_KEY_FILE": missing,
	}))
	assert.ErrorContains(t, problems, "WHMCS_SECRET and WHMCS_SECRET_FILE are both set")
	assert.ErrorContains(t, problems, "WHMCS_ACCESS_KEY_FILE: open "+missing)
	assert.ErrorContains(t, problems, "KAITSU_OPS_TOKEN_FILE must be saved as UTF-8")
	assert.ErrorIs(t, problems, config.ErrTemporalSettings)
}
