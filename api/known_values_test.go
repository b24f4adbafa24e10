package api

import (
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// codesIn finds the first group of pattern in a package's source files.
func codesIn(t *testing.T, dir, pattern string) (codes []string) {
	t.Helper()
	files, err := filepath.Glob(filepath.Join(dir, "*.go"))
	require.NoError(t, err)
	for _, file := range files {
		if strings.HasSuffix(file, "_test.go") {
			continue
		}
		source, err := os.ReadFile(file)
		require.NoError(t, err)
		for _, match := range regexp.MustCompile(pattern).FindAllSubmatch(source, -1) {
			codes = append(codes, string(match[1]))
		}
	}
	require.NotEmpty(t, codes)
	return codes
}

func TestTheOpenAPIFileKnowsEveryCode(t *testing.T) {
	t.Parallel()
	document, err := openapi3.NewLoader().LoadFromData(openAPIYAML)
	require.NoError(t, err)
	known := func(schema, field string) (values []string) {
		for _, value := range document.Components.Schemas[schema].Value.Properties[field].Value.Extensions["x-extensible-enum"].([]any) {
			values = append(values, value.(string))
		}
		return values
	}

	assert.Subset(t, known("Problem", "code"), codesIn(t, ".", `refusal\(http\.\w+, "(\w+)"`))
	assert.Subset(t, append(known("Order", "errorCode"), known("Problem", "code")...), codesIn(t, "../internal/ordering", `\bCode\w+ +Code = "(\w+)"`))
	assert.Equal(t, known("Order", "errorCode"), known("Progress", "errorCode"))
}

func TestTheReferencePageShowsLengthsAndKnownValues(t *testing.T) {
	t.Parallel()
	page := send(testAPI(t, testConfig(), testDeps(t, io.Discard)), "GET", "/api/docs", "").Body.String()
	assert.Contains(t, page, "At most 128 characters.")
	assert.Contains(t, page, "Known values: <code>en</code> <code>ja</code>.")
}
