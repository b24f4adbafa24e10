package config

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"reflect"
	"slices"
	"strings"
	"time"
	_ "time/tzdata" // the business zone must load in an image that has no zone files

	"github.com/caarlos0/env/v11"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/contrib/envconfig"

	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/documents"
	"github.com/kaitsu/kaitsu/internal/sealing"
)

// Setting describes one environment variable.
type Setting struct {
	Name    string
	Default string
	// Secret means that it can also be read from the file that NAME_FILE names.
	Secret bool

	field reflect.StructField
}

// Settings lists Kaitsu's own settings. Temporal's are not among them.
func Settings() []Setting {
	var settings []Setting
	for section := range reflect.TypeFor[Config]().Fields() {
		if section.Tag.Get("env") == "-" {
			continue
		}
		for field := range section.Type.Fields() {
			if name := field.Tag.Get("env"); name != "" {
				settings = append(settings, Setting{name, field.Tag.Get("envDefault"), field.Tag.Get("secret") != "", field})
			}
		}
	}
	return settings
}

// Problems is every bad setting at once, so that one start-up shows them all.
type Problems []error

func (p Problems) Error() string {
	var text strings.Builder
	text.WriteString("bad settings:")
	for _, problem := range p {
		text.WriteString("\n  - " + problem.Error())
	}
	return text.String()
}

// Unwrap lets errors.Is look at each problem.
func (p Problems) Unwrap() []error { return p }

// ErrTemporalSettings is among the Problems when Config.Temporal cannot be relied on.
var ErrTemporalSettings = errors.New("TEMPORAL_*")

// Load reads and checks the settings in environment. Its error is Problems, and even then
// the Config holds every setting that could be read.
func Load(environment map[string]string) (Config, error) {
	values := environmentMap(maps.Clone(environment))
	var problems Problems
	for _, setting := range Settings() {
		if setting.Secret {
			problems = append(problems, values.readSecretFile(setting.Name)...)
		}
		// One at a time, so that the message can name the setting, and the rest still be checked.
		alone := reflect.New(reflect.StructOf([]reflect.StructField{setting.field})).Interface()
		if err := values.parse(alone); err != nil {
			problems = append(problems, fmt.Errorf("%s must be %s, not %.40q", setting.Name, expected(setting), values[setting.Name]))
			delete(values, setting.Name)
		}
	}

	var cfg Config
	if err := values.parse(&cfg); err != nil {
		return cfg, append(problems, err)
	}
	cfg.Unknown = unknownSettings(environment)
	problems = append(problems, cfg.validate()...)
	problems = append(problems, cfg.loadOperatorFiles()...)

	var err error
	if cfg.Keys, err = sealing.ParseKeyring(cfg.Service.EncryptionKeys); err != nil {
		problems = append(problems, fmt.Errorf("KAITSU_ENCRYPTION_KEYS: %w", err))
	}
	if cfg.Temporal, err = values.temporal(); err != nil {
		problems = append(problems, fmt.Errorf("%w: %w", ErrTemporalSettings, err))
	}
	if len(problems) > 0 {
		return cfg, problems
	}
	return cfg, nil
}

// loadOperatorFiles fills in Brand and Documents.
func (c *Config) loadOperatorFiles() []error {
	var problems []error
	c.Brand, problems = c.Branding.Load()
	if c.Service.DocumentsFolder == "" {
		return problems
	}
	edition, err := documents.Load(c.Service.DocumentsFolder)
	if err != nil {
		return append(problems, fmt.Errorf("KAITSU_DOCUMENTS: %w", err))
	}
	c.Documents = edition
	return problems
}

func expected(setting Setting) string {
	switch kind := setting.field.Type; {
	case kind == reflect.TypeFor[time.Duration]():
		return "a duration, such as 30s or 5m"
	case kind == reflect.TypeFor[calendar.Hours]():
		return "an opening time and a later closing time, such as 09:00-20:00"
	case kind.Kind() == reflect.Bool:
		return "true or false"
	case kind == reflect.TypeFor[int](), kind == reflect.TypeFor[uint]():
		return "a whole number"
	}
	return "a value like " + setting.Default
}

// environmentMap is the environment to read, which need not be the process's own.
type environmentMap map[string]string

func (e environmentMap) parse(into any) error {
	// The library takes an empty map to mean the process's environment.
	values := map[string]string{"": ""}
	maps.Copy(values, e)
	return env.ParseWithOptions(into, env.Options{Environment: values})
}

func (e environmentMap) readSecretFile(name string) Problems {
	path := e[name+"_FILE"]
	if path == "" {
		return nil
	}
	if e[name] != "" {
		return Problems{fmt.Errorf("%[1]s and %[1]s_FILE are both set: keep one", name)}
	}
	content, err := os.ReadFile(path)
	if err != nil {
		return Problems{fmt.Errorf("%s_FILE: %w", name, err)}
	}
	// Editors add a line break, and on Windows a byte-order mark.
	e[name] = strings.TrimSpace(strings.TrimPrefix(string(content), "\uFEFF"))
	if strings.ContainsRune(e[name], 0) {
		return Problems{errors.New(name + "_FILE must be saved as UTF-8")}
	}
	return nil
}

func (e environmentMap) temporal() (client.Options, error) {
	if err := errors.Join(e.readSecretFile("TEMPORAL_API_KEY")...); err != nil {
		return client.Options{}, err
	}
	options, err := envconfig.LoadClientOptions(envconfig.LoadClientOptionsRequest{
		EnvLookup: e,
		// A profile in the home folder must not quietly point a server at another cluster.
		DisableFile: e["TEMPORAL_CONFIG_FILE"] == "" && e["TEMPORAL_PROFILE"] == "",
	})
	options.Namespace = cmp.Or(options.Namespace, client.DefaultNamespace)
	return options, err
}

// Environ and LookupEnv let Temporal's loader read the same environment.
func (e environmentMap) Environ() []string {
	var pairs []string
	for _, name := range slices.Sorted(maps.Keys(e)) {
		pairs = append(pairs, name+"="+e[name])
	}
	return pairs
}

func (e environmentMap) LookupEnv(name string) (string, bool) {
	value, set := e[name]
	return value, set
}
