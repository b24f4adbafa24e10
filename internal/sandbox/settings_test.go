package sandbox

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func settingsWith(options Options) map[string]string {
	s := &Sandbox{options: options, simulated: map[string]string{
		"WHMCS_URL": "simulated", "WHMCS_SECRET": "simulated", "SF_LOGIN_URL": "simulated",
	}}
	return s.settings()
}

func TestOnlyRealVendorsAreReadFromTheEnvironment(t *testing.T) {
	t.Setenv("WHMCS_URL", "https://billing.example")
	t.Setenv("SF_LOGIN_URL", "https://org.example")
	t.Setenv("SENDGRID_API_KEY", "real")

	simulated := settingsWith(Options{})
	assert.Equal(t, "simulated", simulated["WHMCS_URL"])
	assert.NotContains(t, simulated, "SENDGRID_API_KEY")
	assert.Equal(t, "3s", simulated["KAITSU_SETTLE_TIME"])

	mixed := settingsWith(Options{Real: []string{"whmcs"}})
	assert.Equal(t, "https://billing.example", mixed["WHMCS_URL"])
	assert.NotEqual(t, "simulated", mixed["WHMCS_SECRET"], "a simulator's secret must not go to a real vendor")
	assert.Equal(t, "simulated", mixed["SF_LOGIN_URL"])
	assert.NotContains(t, mixed, "KAITSU_SETTLE_TIME", "a real vendor gets the full settle time")
}

func TestOverridesWinAndEmptyOnesUnset(t *testing.T) {
	t.Parallel()
	env := settingsWith(Options{Settings: map[string]string{"KAITSU_SETTLE_TIME": "1m", "WHMCS_SECRET": ""}})
	assert.Equal(t, "1m", env["KAITSU_SETTLE_TIME"])
	assert.NotContains(t, env, "WHMCS_SECRET")
}

func TestAnUnknownRealVendorIsNamed(t *testing.T) {
	t.Parallel()
	_, err := Start(t.Context(), Options{Dir: t.TempDir(), Real: []string{"stripe"}})
	assert.EqualError(t, err, `--real knows freebit, mail, salesforce, whmcs, not "stripe"`)
}

func TestEnvFileQuotesWhatAShellWouldRead(t *testing.T) {
	t.Parallel()
	assert.Equal(t, "http://127.0.0.1:8080", shellWord("http://127.0.0.1:8080"))
	assert.Equal(t, `'O'\''Neil <a@b> $HOME'`, shellWord("O'Neil <a@b> $HOME"))
}
