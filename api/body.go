package api

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"reflect"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/labstack/echo/v4"

	"github.com/kaitsu/kaitsu/internal/input"
)

const (
	maxBodyBytes = 64 << 10
	// maxShapeProblems keeps a body of a thousand wrong values from drawing a far larger reply.
	maxShapeProblems = 100
)

func fieldProblem(code, english, japanese string) input.Problem {
	return input.Problem{Code: code, English: english, Japanese: japanese}
}

var (
	unknownField = fieldProblem("UNKNOWN_FIELD", "There is no such field.", "この項目は存在しません。")
	wantString   = fieldProblem("WRONG_TYPE", "This must be a string.", "文字列で指定してください。")
	wantInteger  = fieldProblem("WRONG_TYPE", "This must be a whole number.", "整数で指定してください。")
	wantBoolean  = fieldProblem("WRONG_TYPE", "This must be true or false.", "trueまたはfalseで指定してください。")
	wantArray    = fieldProblem("WRONG_TYPE", "This must be an array.", "配列で指定してください。")
	wantObject   = fieldProblem("WRONG_TYPE", "This must be an object.", "オブジェクトで指定してください。")
)

func readBody(r *http.Request) ([]byte, error) {
	if r.ContentLength > maxBodyBytes {
		return nil, errBodyTooLarge
	}
	if r.Body == nil {
		return nil, nil
	}
	body, err := io.ReadAll(io.LimitReader(r.Body, maxBodyBytes+1))
	if err != nil {
		return nil, errMalformedJSON
	}
	if len(body) > maxBodyBytes {
		return nil, errBodyTooLarge
	}
	return body, nil
}

// decode reads a JSON body; no body is an empty object. Unknown fields and wrong types come back
// as problems, and not as an error, so that the handler can add its own and report all at once.
func decode[Body any](r *http.Request) (body Body, problems input.Problems, err error) {
	raw, err := readBody(r)
	if err != nil {
		return body, nil, err
	}
	raw = bytes.TrimSpace(bytes.TrimPrefix(raw, []byte("\ufeff")))
	if len(raw) == 0 {
		return body, input.Problems{}, nil
	}
	if declared := r.Header.Get(echo.HeaderContentType); declared != "" && !isJSON(declared) {
		return body, nil, errNotJSON
	}
	if raw[0] != '{' || !utf8.Valid(raw) || !json.Valid(raw) {
		return body, nil, errMalformedJSON
	}

	problems = input.Problems{}
	checkShape(raw, reflect.TypeFor[Body](), "", problems)
	// Unmarshal skips a value of the wrong type and fills in the rest.
	err = json.Unmarshal(raw, &body)
	if len(problems) > 0 {
		return body, problems, nil
	}
	if err != nil {
		return body, nil, errMalformedJSON
	}
	return body, problems, nil
}

func isJSON(contentType string) bool {
	mediaType, _, _ := mime.ParseMediaType(contentType)
	return mediaType == echo.MIMEApplicationJSON || strings.HasSuffix(mediaType, "+json")
}

// checkShape notes each place where valid JSON does not fit a type. encoding/json would name only
// the first, and without its index in an array. Null fits anything, and means left out.
func checkShape(value json.RawMessage, want reflect.Type, path string, problems input.Problems) {
	if want == reflect.TypeFor[json.RawMessage]() || len(problems) >= maxShapeProblems {
		return
	}
	switch want.Kind() {
	case reflect.Pointer:
		checkShape(value, want.Elem(), path, problems)
	case reflect.String:
		readAs[string](value, path, wantString, problems)
	case reflect.Int:
		readAs[int](value, path, wantInteger, problems)
	case reflect.Bool:
		readAs[bool](value, path, wantBoolean, problems)
	case reflect.Slice:
		for i, element := range readAs[[]json.RawMessage](value, path, wantArray, problems) {
			checkShape(element, want.Elem(), path+"["+strconv.Itoa(i)+"]", problems)
		}
	default:
		for name, member := range readAs[map[string]json.RawMessage](value, path, wantObject, problems) {
			memberPath := strings.TrimPrefix(fmt.Sprintf("%s.%.64s", path, name), ".")
			if memberType, ok := typeOfMember(want, name); ok {
				checkShape(member, memberType, memberPath, problems)
			} else if len(problems) < maxShapeProblems {
				problems.Add(memberPath, unknownField)
			}
		}
	}
}

func readAs[T any](value json.RawMessage, path string, otherwise input.Problem, problems input.Problems) (read T) {
	if json.Unmarshal(value, &read) != nil {
		problems.Add(path, otherwise)
	}
	return read
}

func typeOfMember(object reflect.Type, name string) (reflect.Type, bool) {
	if object.Kind() == reflect.Map {
		return object.Elem(), true
	}
	for field := range object.Fields() {
		if tagged, _, _ := strings.Cut(field.Tag.Get("json"), ","); tagged == name {
			return field.Type, true
		}
	}
	return nil, false
}

// textUpTo reads one line of free text, for input.Field and input.Optional.
func textUpTo(limit int) func(string) (string, error) {
	return func(typed string) (string, error) { return input.Text(typed, limit) }
}

// allProblems joins the problems found so far with a rule's verdict. A body with bad fields is
// refused for them, whatever else the rule had to say.
func allProblems(found input.Problems, verdict error) error {
	if len(found) == 0 {
		return verdict
	}
	more, _ := errors.AsType[input.Problems](verdict)
	for path, problem := range more {
		found.Add(path, problem)
	}
	return found
}
