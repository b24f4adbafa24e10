//go:build release

package release

import (
	"cmp"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
)

// printer is the generic function of cmd/kaitsu through which every --json result goes.
const printer = "report"

// The fields are read from the results' types, because no run would show all those that are left out when empty.
func TestTheReleasedJSONFieldsAreThere(t *testing.T) {
	t.Parallel()
	released := jsonResults(t, releasedSource(t, "."))
	current := jsonResults(t, harness.Root())
	require.Contains(t, slices.Concat(released...), ".orders[].holdUps[].nextTry time.Time", "the types were not understood")

	for _, fields := range released {
		closest := slices.MinFunc(current, func(a, b []string) int {
			return len(missingFrom(a, fields)) - len(missingFrom(b, fields))
		})
		assert.Empty(t, missingFrom(closest, fields), "gone from a --json result, or of another type")
	}
}

// jsonResults lists the fields of each type that the kaitsu command of a source tree prints.
func jsonResults(t *testing.T, root string) [][]string {
	t.Helper()
	var results [][]string
	for name, instance := range typeCheckKaitsu(t, root).Instances {
		if name.Name == printer {
			results = append(results, jsonFields("", instance.TypeArgs.At(0)))
		}
	}
	require.NotEmpty(t, results, "cmd/kaitsu in %s never calls %s", root, printer)
	return results
}

// jsonFields lists the values inside a type, as lines such as ".orders[].stuck bool".
func jsonFields(path string, of types.Type) []string {
	if of.String() == "time.Time" {
		return []string{path + " time.Time"}
	}
	switch shape := of.Underlying().(type) {
	case *types.Pointer:
		return jsonFields(path, shape.Elem())
	case *types.Slice:
		return jsonFields(path+"[]", shape.Elem())
	case *types.Struct:
		return structFields(path, shape)
	default:
		return []string{path + " " + shape.String()}
	}
}

func structFields(path string, of *types.Struct) []string {
	var fields []string
	for i := range of.NumFields() {
		field := of.Field(i)
		name, _, _ := strings.Cut(reflect.StructTag(of.Tag(i)).Get("json"), ",")
		switch {
		case field.Embedded() && name == "":
			fields = append(fields, jsonFields(path, field.Type())...)
		case field.Exported() && name != "-":
			fields = append(fields, jsonFields(path+"."+cmp.Or(name, field.Name()), field.Type())...)
		}
	}
	return fields
}

func typeCheckKaitsu(t *testing.T, root string) *types.Info {
	t.Helper()
	positions := token.NewFileSet()
	var files []*ast.File
	for _, name := range goList(t, root, "-f", `{{join .GoFiles "\n"}}`) {
		file, err := parser.ParseFile(positions, filepath.Join(root, "cmd", "kaitsu", name), nil, 0)
		require.NoError(t, err)
		files = append(files, file)
	}

	compiled := map[string]string{}
	for _, line := range goList(t, root, "-deps", "-export", "-f", "{{.ImportPath}} {{.Export}}") {
		importPath, file, _ := strings.Cut(line, " ")
		compiled[importPath] = file
	}
	open := func(importPath string) (io.ReadCloser, error) { return os.Open(compiled[importPath]) }

	checker := types.Config{Importer: importer.ForCompiler(positions, "gc", open)}
	info := &types.Info{Instances: map[*ast.Ident]types.Instance{}}
	_, err := checker.Check("main", positions, files, info)
	require.NoError(t, err)
	return info
}

// goList returns the lines that go list prints about cmd/kaitsu.
func goList(t *testing.T, root string, flags ...string) []string {
	t.Helper()
	list := exec.Command("go", slices.Concat([]string{"list", "-buildvcs=false"}, flags, []string{"./cmd/kaitsu"})...)
	list.Dir = root
	list.Stderr = os.Stderr
	output, err := list.Output()
	require.NoError(t, err)
	return strings.Split(strings.TrimSpace(string(output)), "\n")
}
