package salesforce

import (
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
	"go.yaml.in/yaml/v3"
	textunicode "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
	"golang.org/x/text/unicode/norm"
)

// apiName is all that a field's name may be, since it goes into SOQL unquoted.
var apiName = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_]{0,79}$`)

// fixedNames are the standard fields that queries and writes name outright.
var fixedNames = map[string][]string{
	objectAccount: accountColumns,
	objectProduct: productColumns,
	objectOrder:   append([]string{"EffectiveDate"}, orderColumns...),
	objectItem:    append([]string{"OrderId"}, itemColumns...),
	objectCase:    {"Id", "AccountId", "ContactId"},
}

// loadMapping reads the mapping file. Its error lists every mistake, each with its line.
func loadMapping(path string) (*mapping, error) {
	if path == "" {
		return defaultMapping(), nil
	}
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("SF_FIELD_MAP: %w", err)
	}
	names, problems := parseMapping(content)
	for i, problem := range problems {
		problems[i] = fmt.Errorf("SF_FIELD_MAP: %s: %w", path, problem)
	}
	return names, errors.Join(problems...)
}

func parseMapping(content []byte) (*mapping, []error) {
	root, err := parseYAML(content)
	if err != nil {
		return nil, []error{err}
	}
	r := mappingReader{mapping: defaultMapping()}
	for _, section := range r.entries(root, "section", []string{"fields", "values"}) {
		for _, object := range r.entries(section.value, "object", objects()) {
			if section.key == "fields" {
				r.readFields(object)
			} else {
				r.readValues(object)
			}
		}
	}
	return r.mapping, r.problems
}

// plainText undoes what editors and web pages do to a file, and names what it cannot undo.
func plainText(content []byte) (string, error) {
	decoded, _, err := transform.Bytes(textunicode.BOMOverride(transform.Nop), content)
	if err != nil {
		return "", fmt.Errorf("%w: save the file as UTF-8", err)
	}
	text := strings.ReplaceAll(norm.NFC.String(string(decoded)), "\u00a0", " ")
	if strings.TrimSpace(text) == "" {
		return "", errors.New("the file is empty: restore it, or unset SF_FIELD_MAP to use the default names")
	}
	for i, line := range strings.Split(text, "\n") {
		unindented := strings.TrimLeft(line, " ")
		switch words := strings.TrimSpace(line); {
		case !utf8.ValidString(line) || strings.ContainsRune(line, 0):
			return "", fmt.Errorf("line %d: the text is not UTF-8: save the file as UTF-8", i+1)
		case strings.HasPrefix(words, "```"):
			return "", fmt.Errorf("line %d: remove this Markdown fence", i+1)
		case words != "" && words[0] != '#' && !strings.HasPrefix(unindented, words):
			return "", fmt.Errorf("line %d: indent with plain spaces, not tabs or full-width spaces", i+1)
		}
	}
	return text, nil
}

func parseYAML(content []byte) (*yaml.Node, error) {
	text, err := plainText(content)
	if err != nil {
		return nil, err
	}
	decoder := yaml.NewDecoder(strings.NewReader(text))
	var document, second yaml.Node
	if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
		return &document, nil
	} else if err != nil {
		return nil, err
	}
	if err := decoder.Decode(&second); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	} else if err == nil && !blank(second.Content[0]) {
		return nil, fmt.Errorf("line %d: a second document starts here: remove the ---", second.Line)
	}
	return document.Content[0], nil
}

func blank(node *yaml.Node) bool { return node.IsZero() || node.Tag == "!!null" }

type mappingReader struct {
	*mapping
	problems []error
}

// entry is one "key: value" of the file, with its key spelt as Kaitsu spells it.
type entry struct {
	key   string
	line  int
	value *yaml.Node
}

// text is the entry's value, or "" if that is not one piece of text.
func (e entry) text() string {
	if e.value.Kind != yaml.ScalarNode || blank(e.value) {
		return ""
	}
	return strings.TrimSpace(e.value.Value)
}

func (r *mappingReader) complain(line int, format string, args ...any) {
	r.problems = append(r.problems, fmt.Errorf("line %d: %s", line, fmt.Sprintf(format, args...)))
}

// entries gives those of a block's entries whose keys are known, in any case, and complains of the rest.
func (r *mappingReader) entries(block *yaml.Node, noun string, known []string) []entry {
	if blank(block) {
		return nil
	}
	if block.Kind != yaml.MappingNode {
		r.complain(block.Line, "expected a block with one %s a line, each followed by a colon", noun)
		return nil
	}
	var entries []entry
	for pair := range slices.Chunk(block.Content, 2) {
		key, value := pair[0], pair[1]
		if value.Kind == yaml.AliasNode {
			value = value.Alias
		}
		i := slices.IndexFunc(known, sameName(strings.TrimSpace(key.Value)))
		if i < 0 {
			r.complain(key.Line, "unknown %s %q; did you mean %q?", noun, key.Value, nearest(key.Value, known))
		} else if first := slices.IndexFunc(entries, func(e entry) bool { return e.key == known[i] }); first >= 0 {
			r.complain(key.Line, "%s is already given on line %d", known[i], entries[first].line)
		} else {
			entries = append(entries, entry{key: known[i], line: key.Line, value: value})
		}
	}
	return entries
}

func (r *mappingReader) readFields(object entry) {
	fields := fieldsOf(object.key)
	entries := r.entries(object.value, object.key+" field", defaultNames(fields))
	for _, e := range entries {
		r.readField(fieldNamed(fields, e.key), e)
	}
	r.dropAddedFieldsWithTakenNames(fields)
	// Only now, so that two fields can swap names.
	for _, e := range entries {
		f := fieldNamed(fields, e.key)
		taken := slices.Concat(r.names(without(fields, f)...), fixedNames[f.Object])
		if r.has(f) && slices.ContainsFunc(taken, sameName(r.fields[f])) {
			r.complain(e.line, "%s cannot be %s: Kaitsu uses that field for something else", f.path(), r.fields[f])
		}
	}
}

// dropAddedFieldsWithTakenNames keeps a file valid that was written before a field was added. An org
// may have mapped Activation_Scheduled_At__c to an Installation_Date__c of its own.
func (r *mappingReader) dropAddedFieldsWithTakenNames(fields []*Field) {
	for _, f := range fields {
		if r.ifPresent[f] && slices.ContainsFunc(r.names(without(fields, f)...), sameName(f.Name)) {
			delete(r.fields, f)
			delete(r.ifPresent, f)
		}
	}
}

func without(fields []*Field, f *Field) []*Field {
	return slices.DeleteFunc(slices.Clone(fields), func(other *Field) bool { return other == f })
}

func (r *mappingReader) readField(f *Field, e entry) {
	delete(r.ifPresent, f)
	switch name := e.text(); strings.ToLower(name) {
	case "":
		r.complain(e.line, "%s needs a field's API name, or off", f.path())
	case "on", "true", "yes":
		r.fields[f] = f.Name
	case "off", "false", "no":
		if !f.Optional {
			r.complain(e.line, "%s is required: it can be renamed but not turned off", f.path())
		}
		delete(r.fields, f)
	default:
		if !apiName.MatchString(name) {
			r.complain(e.line, "%q is not an API name: use ASCII letters, digits and underscores, as in %s", name, f.Name)
		}
		r.fields[f] = name
	}
}

func (r *mappingReader) readValues(object entry) {
	picklists := slices.DeleteFunc(fieldsOf(object.key), func(f *Field) bool { return f.Values == nil })
	if len(picklists) == 0 {
		r.complain(object.line, "Kaitsu uses no picklist of %s", object.key)
		return
	}
	for _, picklist := range r.entries(object.value, object.key+" picklist", defaultNames(picklists)) {
		r.readPicklist(fieldNamed(picklists, picklist.key), picklist.value)
	}
}

func (r *mappingReader) readPicklist(f *Field, block *yaml.Node) {
	entries := r.entries(block, f.path()+" value", f.Values)
	for _, e := range entries {
		if name := e.text(); name == "" || strings.ContainsFunc(name, unicode.IsControl) {
			r.complain(e.line, "%s needs the API name of a picklist value, on one line", e.key)
		} else {
			r.values[picklistValue{f, e.key}] = name
		}
	}
	for _, e := range entries {
		for _, other := range f.Values {
			if name := r.toOrg(f, e.key); other != e.key && strings.EqualFold(r.toOrg(f, other), name) {
				r.complain(e.line, "%q cannot mean both %s and %s", name, e.key, other)
			}
		}
	}
}

func objects() []string {
	var names []string
	for _, f := range allFields {
		if !slices.Contains(names, f.Object) {
			names = append(names, f.Object)
		}
	}
	return names
}

func fieldsOf(object string) []*Field {
	return slices.DeleteFunc(slices.Clone(allFields), func(f *Field) bool { return f.Object != object })
}

func defaultNames(fields []*Field) []string {
	names := make([]string, len(fields))
	for i, f := range fields {
		names[i] = f.Name
	}
	return names
}

func fieldNamed(fields []*Field, name string) *Field {
	return fields[slices.Index(defaultNames(fields), name)]
}

// sameName matches as Salesforce does, in any case.
func sameName(name string) func(string) bool {
	return func(other string) bool { return strings.EqualFold(name, other) }
}

// nearest picks the candidate that is the fewest edits from typed.
func nearest(typed string, candidates []string) string {
	distance := func(candidate string) int {
		return levenshtein.ComputeDistance(strings.ToLower(typed), strings.ToLower(candidate))
	}
	return slices.MinFunc(candidates, func(a, b string) int { return distance(a) - distance(b) })
}
