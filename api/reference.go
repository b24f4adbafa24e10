package api

import (
	"bytes"
	"cmp"
	_ "embed"
	"encoding/json"
	"fmt"
	"html/template"
	"net/http"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/labstack/echo/v4"
)

var (
	//go:embed openapi.yaml
	openAPIYAML []byte
	//go:embed reference.html
	referenceTemplate string
)

// reference is openapi.yaml for programs, as JSON, and for people, as one page that loads nothing else.
type reference struct{ json, page []byte }

func newReference() (reference, error) {
	document, err := openapi3.NewLoader().LoadFromData(openAPIYAML)
	if err != nil {
		return reference{}, fmt.Errorf("read openapi.yaml: %w", err)
	}
	encoded, err := document.MarshalJSON()
	if err != nil {
		return reference{}, fmt.Errorf("encode openapi.json: %w", err)
	}

	layout, err := template.New("reference").Funcs(template.FuncMap{
		"prose": prose, "typeName": typeName, "pretty": pretty, "contains": slices.Contains[[]string],
		"operations": func(tag string) []operation { return operationsOf(document, tag) },
	}).Parse(referenceTemplate)
	var page bytes.Buffer
	if err == nil {
		err = layout.Execute(&page, document)
	}
	if err != nil {
		return reference{}, fmt.Errorf("render the API reference: %w", err)
	}
	return reference{json: encoded, page: page.Bytes()}, nil
}

func (r reference) serveJSON(c echo.Context) error { return c.JSONBlob(http.StatusOK, r.json) }

func (r reference) servePage(c echo.Context) error {
	c.Response().Header().Set(echo.HeaderContentSecurityPolicy, "default-src 'none'; style-src 'unsafe-inline'")
	return c.HTMLBlob(http.StatusOK, r.page)
}

type operation struct {
	*openapi3.Operation
	Method, Path string
	Public       bool
}

// operationsOf lists a tag's operations in the file's order, which parsing does not keep.
func operationsOf(document *openapi3.T, tag string) []operation {
	var found []operation
	for route, item := range document.Paths.Map() {
		for method, op := range item.Operations() {
			if slices.Contains(op.Tags, tag) {
				found = append(found, operation{op, method, route, op.Security != nil && len(*op.Security) == 0})
			}
		}
	}
	position := func(op operation) int { return bytes.Index(openAPIYAML, []byte("operationId: "+op.OperationID+"\n")) }
	slices.SortFunc(found, func(a, b operation) int { return cmp.Compare(position(a), position(b)) })
	return found
}

var codeSpan = regexp.MustCompile("`([^`]+)`")

// prose renders the only Markdown that the descriptions use: paragraphs and code.
func prose(markdown string) template.HTML {
	escaped := codeSpan.ReplaceAllString(template.HTMLEscapeString(strings.TrimSpace(markdown)), "<code>$1</code>")
	return template.HTML(strings.ReplaceAll(escaped, "\n\n", "<br><br>")) //nolint:gosec // escaped above
}

// typeName names a schema's type, as a link if it has a section of its own.
func typeName(schema *openapi3.SchemaRef) template.HTML {
	switch value := schema.Value; {
	case schema.Ref != "":
		name := template.HTMLEscapeString(path.Base(schema.Ref))
		return template.HTML(`<a href="#` + name + `">` + name + `</a>`) //nolint:gosec // escaped above
	case value.Items != nil:
		return "array of " + typeName(value.Items)
	case value.AdditionalProperties.Schema != nil:
		return "map of " + typeName(value.AdditionalProperties.Schema)
	case len(value.OneOf) == 2:
		return typeName(value.OneOf[0]) + " or " + typeName(value.OneOf[1])
	default:
		return prose(cmp.Or(value.Format, strings.Join(value.Type.Slice(), ", ")))
	}
}

func pretty(example any) (string, error) {
	encoded, err := json.MarshalIndent(example, "", "  ")
	return string(encoded), err
}
