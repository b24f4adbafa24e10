//go:build release

package release

import (
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
)

var (
	commandList = regexp.MustCompile(`(?s)Available Commands:\n(.*?)\n\n`)
	// flagLine matches "  -h, --help   help for…" and "      --limit int   the most… (default 50)".
	flagLine = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[\w-]+)( \S+)?  .*?( \(default .+\))?$`)
)

// offeredBy walks a program's help. It lists each command and flag as a line such as
// "orders list --limit VALUE (default 50)".
func offeredBy(t *testing.T, program string, command ...string) []string {
	t.Helper()
	help, err := exec.Command(program, slices.Concat(command, []string{"--help"})...).Output()
	require.NoError(t, err, "%s %q", program, command)

	name := strings.Join(command, " ")
	offered := []string{name}
	for _, flag := range flagLine.FindAllStringSubmatch(string(help), -1) {
		short, long, value, defaultValue := flag[1], flag[2], flag[3], flag[4]
		if value != "" {
			value = " VALUE"
		}
		offered = append(offered, name+" "+long+value+defaultValue)
		if short != "" {
			offered = append(offered, name+" "+short)
		}
	}

	list := commandList.FindStringSubmatch(string(help))
	if list == nil {
		return offered
	}
	for line := range strings.Lines(list[1]) {
		subcommand := slices.Concat(command, strings.Fields(line)[:1])
		offered = append(offered, offeredBy(t, program, subcommand...)...)
	}
	return offered
}

// missingFrom returns the lines of released that current does not have.
func missingFrom(current, released []string) []string {
	return slices.DeleteFunc(slices.Clone(released), func(line string) bool { return slices.Contains(current, line) })
}

func TestTheReleasedCommandsAndFlagsAreThere(t *testing.T) {
	t.Parallel()
	for command, example := range map[string]string{
		"kaitsu":         "orders list --limit VALUE (default 50)",
		"kaitsu-sandbox": " --rate-limits (default true)",
	} {
		released := offeredBy(t, releasedProgram(t, command))
		require.Contains(t, released, example, "the help was not understood")

		assert.Empty(t, missingFrom(offeredBy(t, harness.Program(t, command)), released), "gone from %s, or changed", command)
	}
}
