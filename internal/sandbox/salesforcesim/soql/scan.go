package soql

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf16"
)

// tokenShape matches a quoted string, an operator, or a run of what names, numbers and dates are made of.
var tokenShape = regexp.MustCompile(`^(?:'(?:[^'\\\n\r]|\\.)*'|!=|<>|<=|>=|[=<>(),]|[\w.:+-]+)`)

func scan(source string) ([]string, error) {
	var tokens []string
	for {
		if source = strings.TrimLeft(source, " \t\r\n"); source == "" {
			return tokens, nil
		}
		token := tokenShape.FindString(source)
		if token == "" {
			return nil, fmt.Errorf("no viable alternative at '%.20s'", source)
		}
		tokens, source = append(tokens, token), source[len(token):]
	}
}

var escapes = map[rune]rune{'\'': '\'', '"': '"', '\\': '\\', 'n': '\n', 'r': '\r', 't': '\t', 'b': '\b', 'f': '\f'}

// unquote reads a quoted string. As a LIKE pattern it becomes a regular expression.
func unquote(token string, pattern bool) (string, error) {
	var out strings.Builder
	literal := func(char rune) {
		if pattern {
			out.WriteString(regexp.QuoteMeta(string(char)))
		} else {
			out.WriteRune(char)
		}
	}
	for rest := []rune(token[1 : len(token)-1]); len(rest) > 0; {
		switch {
		case rest[0] == '\\':
			char, width, err := unescape(rest, pattern)
			if err != nil {
				return "", err
			}
			literal(char)
			rest = rest[width:]
			continue
		case pattern && rest[0] == '%':
			out.WriteString(".*")
		case pattern && rest[0] == '_':
			out.WriteString(".")
		default:
			literal(rest[0])
		}
		rest = rest[1:]
	}
	if pattern {
		return "(?is)^" + out.String() + "$", nil
	}
	return out.String(), nil
}

// unescape reads the escape sequence at the start of rest, which the scanner has seen to be two characters or more.
func unescape(rest []rune, pattern bool) (char rune, width int, err error) {
	if char, ok := escapes[unicode.ToLower(rest[1])]; ok {
		return char, 2, nil
	}
	if pattern && (rest[1] == '%' || rest[1] == '_') {
		return rest[1], 2, nil
	}
	first, ok := codeUnit(rest)
	if !ok {
		return 0, 0, errors.New("illegal character sequence " + string(rest[:2]) + " in string literal")
	}
	if second, ok := codeUnit(rest[6:]); ok && utf16.IsSurrogate(first) {
		return utf16.DecodeRune(first, second), 12, nil
	}
	return first, 6, nil
}

func codeUnit(rest []rune) (rune, bool) {
	if len(rest) < 6 || string(rest[:2]) != `\u` {
		return 0, false
	}
	unit, err := strconv.ParseUint(string(rest[2:6]), 16, 16)
	return rune(unit), err == nil
}

var (
	numberShape = regexp.MustCompile(`^[+-]?\d+(\.\d+)?$`)
	daysShape   = regexp.MustCompile(`^(LAST|NEXT)_N_DAYS:(\d{1,5})$`)
	namedValues = map[string]Literal{
		"NULL":      {Kind: Null},
		"TRUE":      {Kind: Boolean, Bool: true},
		"FALSE":     {Kind: Boolean},
		"YESTERDAY": {Kind: Days, FirstDay: -1, LastDay: -1},
		"TODAY":     {Kind: Days},
		"TOMORROW":  {Kind: Days, FirstDay: 1, LastDay: 1},
	}
)

// bareLiteral reads a value that takes no quotes.
func bareLiteral(token string) (Literal, bool) {
	if named, ok := namedValues[strings.ToUpper(token)]; ok {
		return named, true
	}
	if numberShape.MatchString(token) {
		n, err := strconv.ParseFloat(token, 64)
		return Literal{Kind: Number, Number: n}, err == nil
	}
	if span := daysShape.FindStringSubmatch(strings.ToUpper(token)); span != nil {
		days, err := strconv.Atoi(span[2])
		if span[1] == "LAST" {
			return Literal{Kind: Days, FirstDay: -days}, err == nil
		}
		return Literal{Kind: Days, FirstDay: 1, LastDay: days}, err == nil
	}
	if day, err := time.Parse(time.DateOnly, token); err == nil {
		return Literal{Kind: Date, Time: day}, true
	}
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05-0700"} {
		if at, err := time.Parse(layout, token); err == nil {
			return Literal{Kind: DateTime, Time: at}, true
		}
	}
	return Literal{}, false
}
