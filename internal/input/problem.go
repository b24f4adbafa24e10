// Package input takes values as people in Japan type them, and gives either the one normal form
// or a Problem that says what to change. Every reader accepts its own output. It does no I/O.
package input

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Problem is what is wrong with one field, worded for the customer. It never quotes what they
// typed, so it is safe to log.
type Problem struct { //nolint:errname // named as the API names it
	// Code names the cause, whatever the wording. The API does not show it.
	Code     string
	English  string
	Japanese string
}

// Required is the Problem of a field that was left blank.
var Required = Problem{"REQUIRED", "Fill in this field.", "この項目を入力してください。"} //nolint:errname // reads as a field's state

func (p Problem) Error() string { return p.English }

// Message gives the text in language ("ja", "ja-JP"), or else in English.
func (p Problem) Message(language string) string {
	if base, _, _ := strings.Cut(language, "-"); strings.EqualFold(base, "ja") {
		return p.Japanese
	}
	return p.English
}

// With fills the formatting verbs of both texts.
func (p Problem) With(args ...any) Problem {
	return Problem{p.Code, fmt.Sprintf(p.English, args...), fmt.Sprintf(p.Japanese, args...)}
}

// Problems holds a Problem for each bad field of a request, by its path, such as items[3].sim.eid.
type Problems map[string]Problem //nolint:errname // named as the API names it

// Add notes err against path. A nil err, or a second one for the same path, is ignored.
func (ps Problems) Add(path string, err error) {
	if _, noted := ps[path]; noted || err == nil {
		return
	}
	problem := Problem{"INVALID", "Check this value.", "入力内容をご確認ください。"}
	errors.As(err, &problem)
	ps[path] = problem
}

// Err returns the Problems as an error, or nil if there are none.
func (ps Problems) Err() error {
	if len(ps) == 0 {
		return nil
	}
	return ps
}

// Messages gives each path's text in language.
func (ps Problems) Messages(language string) map[string]string {
	messages := make(map[string]string, len(ps))
	for path, problem := range ps {
		messages[path] = problem.Message(language)
	}
	return messages
}

func (ps Problems) Error() string {
	parts := make([]string, 0, len(ps))
	for _, path := range slices.Sorted(maps.Keys(ps)) {
		parts = append(parts, path+": "+ps[path].English)
	}
	return strings.Join(parts, " ")
}

// Field reads a required field. If it is blank or bad, Field notes why and returns the zero value.
func Field[T any](problems Problems, path, typed string, read func(string) (T, error)) T {
	if Blank(typed) {
		problems.Add(path, Required)
	}
	return Optional(problems, path, typed, read)
}

// Optional is Field for a value that may be left blank.
func Optional[T any](problems Problems, path, typed string, read func(string) (T, error)) T {
	var clean T
	if !Blank(typed) {
		var err error
		clean, err = read(typed)
		problems.Add(path, err)
	}
	return clean
}
