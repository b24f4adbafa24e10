package sandbox

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const manifestFile = "sandbox.json"

var plainWord = regexp.MustCompile(`^[\w@%+=:,./-]*$`)

// EnvFile holds Kaitsu's settings in a form that a shell can source.
func (s *Sandbox) EnvFile() string { return filepath.Join(s.Dir, "sandbox.env") }

// writeManifest writes sandbox.env and then, as the sign of being ready, sandbox.json.
func (s *Sandbox) writeManifest(context.Context) error {
	var env strings.Builder
	for _, name := range slices.Sorted(maps.Keys(s.Env)) {
		fmt.Fprintf(&env, "%s=%s\n", name, shellWord(s.Env[name]))
	}
	if err := writeWhole(s.EnvFile(), []byte(env.String())); err != nil {
		return err
	}
	return writeJSON(filepath.Join(s.Dir, manifestFile), s.Manifest)
}

func shellWord(value string) string {
	if plainWord.MatchString(value) {
		return value
	}
	return "'" + strings.ReplaceAll(value, "'", `'\''`) + "'"
}

func writeJSON(path string, value any) error {
	text, err := json.MarshalIndent(value, "", "  ")
	if err != nil {
		return err
	}
	return writeWhole(path, append(text, '\n'))
}

// writeWhole never lets a reader see half a file.
func writeWhole(path string, content []byte) error {
	if err := os.WriteFile(path+".new", content, 0o600); err != nil {
		return err
	}
	return os.Rename(path+".new", path)
}
