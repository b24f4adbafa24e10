package freebit

import (
	"fmt"
	"regexp"

	"github.com/kaitsu/kaitsu/internal/upstream"
)

// Config says where Freebit is and how to log in. The paths are settings because Freebit
// publishes no specification.
type Config struct {
	// URL is the base, up to and including /emptool/api.
	URL            string `env:"FREEBIT_URL"`
	OEMID          string `env:"FREEBIT_OEM_ID"`
	OEMKey         string `env:"FREEBIT_OEM_KEY" secret:"true"`
	MasterAccount  string `env:"FREEBIT_MASTER_ACCOUNT"`
	MasterPassword string `env:"FREEBIT_MASTER_PASSWORD" secret:"true"`
	// Lookups says that Freebit finds a line by EID or card number, and shows its quota history.
	// It is off until someone has seen that: a search that wrongly finds nothing would open a second line.
	Lookups bool `env:"FREEBIT_LOOKUPS"`

	PathAuth     string `env:"FREEBIT_PATH_AUTH" envDefault:"authOem/"`
	PathESIM     string `env:"FREEBIT_PATH_ESIM" envDefault:"mvno/esim/addAcnt/"`
	PathPhysical string `env:"FREEBIT_PATH_PHYSICAL" envDefault:"mvno/ota/addAcnt/"`
	PathStatus   string `env:"FREEBIT_PATH_STATUS" envDefault:"mvno/getDetail/"`
	PathTopUp    string `env:"FREEBIT_PATH_TOPUP" envDefault:"master/addSpec/"`
}

var pathForm = regexp.MustCompile(`^[\w./-]+$`)

// Validate names each bad setting.
func (c Config) Validate() []error {
	var problems []error
	if err := upstream.CheckURL("FREEBIT_URL", c.URL); err != nil {
		problems = append(problems, err)
	}
	type setting struct{ name, value string }
	for _, credential := range []setting{
		{"FREEBIT_OEM_ID", c.OEMID},
		{"FREEBIT_OEM_KEY", c.OEMKey},
		{"FREEBIT_MASTER_ACCOUNT", c.MasterAccount},
		{"FREEBIT_MASTER_PASSWORD", c.MasterPassword},
	} {
		if credential.value == "" {
			problems = append(problems, fmt.Errorf("%s is not set", credential.name))
		}
	}
	for _, path := range []setting{
		{"FREEBIT_PATH_AUTH", c.PathAuth},
		{"FREEBIT_PATH_ESIM", c.PathESIM},
		{"FREEBIT_PATH_PHYSICAL", c.PathPhysical},
		{"FREEBIT_PATH_STATUS", c.PathStatus},
		{"FREEBIT_PATH_TOPUP", c.PathTopUp},
	} {
		if !pathForm.MatchString(path.value) {
			problems = append(problems, fmt.Errorf("%s must be a path below FREEBIT_URL, such as mvno/getDetail/", path.name))
		}
	}
	return problems
}
