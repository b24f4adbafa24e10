package config_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/config"
)

func TestAnUnknownSettingIsNamedWithTheNearestRightOne(t *testing.T) {
	t.Parallel()
	for typed, meant := range map[string]string{
		"KAITSU_TRUSTED_PROXY": "KAITSU_TRUSTED_PROXIES",
		"SF_EVENT_ENABLED":     "SF_EVENTS_ENABLED",
		"sf_events_enabled":    "SF_EVENTS_ENABLED",
		"KAITZU_BRAND_NAME":    "KAITSU_BRAND_NAME",
		"WHMCS_SECRET_FILES":   "WHMCS_SECRET_FILE",
		"WHMCS_URL_FILE":       "WHMCS_URL",
		"FREEBIT_LOOKUP":       "FREEBIT_LOOKUPS",
		"SMTP_USER_NAME":       "SMTP_USERNAME",
		"KAITSU_PORT":          "KAITSU_PORTAL",
		"DATABASE_URI":         "DATABASE_URL",
		"TEMPORAL_ADDRSS":      "TEMPORAL_ADDRESS",
	} {
		cfg, err := config.Load(least(map[string]string{typed: "8080"}))

		require.NoError(t, err, "the release started with it")
		assert.Equal(t, []config.UnknownSetting{{Name: typed, Nearest: meant}}, cfg.Unknown)
	}
}

func TestOtherProgramsVariablesAreLeftAlone(t *testing.T) {
	t.Parallel()
	cfg, err := config.Load(least(map[string]string{
		"PATH": "/bin", "HTTP_PORT": "80", "DB_USERNAME": "kaitsu", "DATABASE_PASSWORD": "x", "TEMPORAL_CODEC_ENDPOINT": "x",
		"KAITSU_DB_PASSWORD": "x", "KAITSU_TEST_DATABASE_URL": "x", "KAITSU_LEFT_EMPTY": "",
		"KAITSU_SERVICE_HOST": "10.0.0.1", "KAITSU_SERVICE_PORT_HTTP": "8080",
		"KAITSU_PORT": "tcp://10.0.0.1:8080", "KAITSU_OPS_PORT_9090_TCP_ADDR": "10.0.0.1",
	}))

	require.NoError(t, err)
	assert.Empty(t, cfg.Unknown)
}
