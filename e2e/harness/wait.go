package harness

import (
	"context"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
)

// linesShown is how much of a log a failed test prints.
const linesShown = 25

// patiently returns a context that ends with Patience or the test.
func patiently(t testing.TB) context.Context {
	ctx, cancel := context.WithTimeoutCause(t.Context(), Patience, fmt.Errorf("gave up after %s", Patience))
	t.Cleanup(cancel)
	return ctx
}

// Eventually waits until check returns nil, and otherwise fails the test with its last error.
func Eventually(t testing.TB, check func() error) {
	t.Helper()
	require.NoError(t, drive.Until(patiently(t), check))
}

// Await reads a value until it is as wanted, and returns it. Otherwise it fails the test, showing the last one.
func Await[T any](t testing.TB, read func() T, wanted func(T) bool) (value T) {
	t.Helper()
	Eventually(t, func() error {
		if value = read(); !wanted(value) {
			return fmt.Errorf("it is still %+v", value)
		}
		return nil
	})
	return value
}

// AwaitLen reads a list until it has at least count rows, and fails the test unless it then has exactly that many.
func AwaitLen[Row any](t testing.TB, read func() []Row, count int) []Row {
	t.Helper()
	rows := Await(t, read, func(rows []Row) bool { return len(rows) >= count })
	require.Len(t, rows, count)
	return rows
}

// Only returns the one row of a list, and fails the test if there are more or none.
func Only[Row any](t testing.TB, rows []Row) Row {
	t.Helper()
	require.Len(t, rows, 1)
	return rows[0]
}

var trouble = regexp.MustCompile(`\b(WARN|ERROR)\b`)

func showTroubles(t testing.TB, logFile string) {
	text, _ := os.ReadFile(logFile) // a sandbox that did not start has none
	lines := slices.DeleteFunc(strings.Split(string(text), "\n"), func(line string) bool { return !trouble.MatchString(line) })
	if len(lines) > 0 {
		t.Logf("The last warnings in %s:\n%s", logFile, last(lines))
	}
}

func last(lines []string) string {
	var text strings.Builder
	for _, line := range lines[max(0, len(lines)-linesShown):] {
		fmt.Fprintf(&text, "%.600s\n", line)
	}
	return text.String()
}
