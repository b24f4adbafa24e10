package ordering

import (
	"strings"

	"github.com/kaitsu/kaitsu/internal/input"
)

// oneOf returns a reader for a picklist, which takes its values in any width, case or spacing.
func oneOf[T ~string](values ...T) func(string) (T, error) {
	return func(typed string) (T, error) {
		for _, value := range values {
			if input.Key(string(value)) == input.Key(typed) {
				return value, nil
			}
		}
		return "", choices(values)
	}
}

// orWords lets a picklist's reader take everyday words for its values too.
func orWords[T ~string](read func(string) (T, error), words map[T][]string) func(string) (T, error) {
	return func(typed string) (T, error) {
		for value, synonyms := range words {
			if _, err := oneOf(synonyms...)(typed); err == nil {
				return value, nil
			}
		}
		return read(typed)
	}
}

func choices[T ~string](values []T) input.Problem {
	names := make([]string, len(values))
	for i, value := range values {
		names[i] = string(value)
	}
	return errNotAChoice.With(strings.Join(names, ", "))
}
