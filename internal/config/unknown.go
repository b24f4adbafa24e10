package config

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// UnknownSetting is a variable that seems meant for Kaitsu, which does not read it.
type UnknownSetting struct {
	Name string
	// Nearest is the setting whose name is most like it.
	Nearest string
}

// maxTypos is how many wrong letters still make a name a misspelt setting, as in DATABASE_URI.
const maxTypos = 2

var (
	ownPrefix = regexp.MustCompile(`^(KAITSU|SF|WHMCS|FREEBIT|SMTP|SENDGRID)_`)
	// shortPrefix is so short that other programs' variables come close to it: HTTP_PORT to SMTP_PORT.
	shortPrefix = regexp.MustCompile(`^(SF|SMTP)_`)
	// notASetting matches what the compose file and the tests use, and what Kubernetes
	// adds for a Service, such as KAITSU_SERVICE_HOST for one named kaitsu.
	notASetting = regexp.MustCompile(`^KAITSU_(DB_PASSWORD|SCREENSHOTS|TEST_\w+)$|_SERVICE_(HOST|PORT\w*)$|_PORT_\d+_(TCP|UDP)`)
)

// temporalSettings are read by Temporal's own loader.
var temporalSettings = []string{
	"TEMPORAL_ADDRESS", "TEMPORAL_NAMESPACE", "TEMPORAL_API_KEY", "TEMPORAL_API_KEY_FILE", "TEMPORAL_CONFIG_FILE", "TEMPORAL_PROFILE",
	"TEMPORAL_TLS", "TEMPORAL_TLS_SERVER_NAME", "TEMPORAL_TLS_DISABLE_HOST_VERIFICATION",
	"TEMPORAL_TLS_CLIENT_CERT_PATH", "TEMPORAL_TLS_CLIENT_KEY_PATH", "TEMPORAL_TLS_SERVER_CA_CERT_PATH",
	"TEMPORAL_TLS_CLIENT_CERT_DATA", "TEMPORAL_TLS_CLIENT_KEY_DATA", "TEMPORAL_TLS_SERVER_CA_CERT_DATA",
}

// knownNames lists every variable that Load reads.
func knownNames() []string {
	var names []string
	for _, setting := range Settings() {
		names = append(names, setting.Name)
		if setting.Secret {
			names = append(names, setting.Name+"_FILE")
		}
	}
	return append(names, temporalSettings...)
}

func unknownSettings(environment map[string]string) []UnknownSetting {
	known := knownNames()
	var unknown []UnknownSetting
	for _, name := range slices.Sorted(maps.Keys(environment)) {
		if environment[name] == "" || slices.Contains(known, name) || isForOthers(name, environment[name]) {
			continue
		}
		nearest := slices.MinFunc(known, func(a, b string) int { return typos(name, a) - typos(name, b) })
		if seemsMeantForKaitsu(name, nearest) {
			unknown = append(unknown, UnknownSetting{Name: name, Nearest: nearest})
		}
	}
	return unknown
}

func isForOthers(name, value string) bool {
	// Kubernetes also sets KAITSU_PORT=tcp://10.0.0.1:8080. KAITSU_PORT=8080 is a mistake.
	isServiceAddress := strings.HasSuffix(name, "_PORT") && strings.HasPrefix(value, "tcp://")
	return isServiceAddress || notASetting.MatchString(name)
}

func seemsMeantForKaitsu(name, nearest string) bool {
	if ownPrefix.MatchString(strings.ToUpper(name)) {
		return true
	}
	return typos(name, nearest) <= maxTypos && !shortPrefix.MatchString(nearest)
}

func typos(name, setting string) int {
	return levenshtein.ComputeDistance(strings.ToUpper(name), setting)
}
