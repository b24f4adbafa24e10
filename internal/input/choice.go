package input

import "strings"

var errNotAChoice = Problem{"NOT_A_CHOICE", "Choose one of: %s.", "次の中からお選びください：%s"}

// OneOf returns a reader for a picklist, which takes its values in any width, case or spacing.
func OneOf[T ~string](values ...T) func(string) (T, error) {
	return func(typed string) (T, error) {
		for _, value := range values {
			if Key(string(value)) == Key(typed) {
				return value, nil
			}
		}
		return "", NotOneOf(values...)
	}
}

// OrWords lets a picklist's reader take everyday words for its values too.
func OrWords[T ~string](read func(string) (T, error), words map[T][]string) func(string) (T, error) {
	return func(typed string) (T, error) {
		for value, synonyms := range words {
			if _, err := OneOf(synonyms...)(typed); err == nil {
				return value, nil
			}
		}
		return read(typed)
	}
}

// NotOneOf is the Problem of a value that is none of these.
func NotOneOf[T ~string](values ...T) Problem {
	names := make([]string, len(values))
	for i, value := range values {
		names[i] = string(value)
	}
	return errNotAChoice.With(strings.Join(names, ", "))
}
