package view

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// eachCall gives the string literals passed to every call of a method or function in this package.
func eachCall(t *testing.T, name string, check func(literals []string)) {
	t.Helper()
	files, err := filepath.Glob("*.go")
	require.NoError(t, err)
	calls := 0
	for _, file := range files {
		parsed, err := parser.ParseFile(token.NewFileSet(), file, nil, parser.SkipObjectResolution)
		require.NoError(t, err)
		for node := range ast.Preorder(parsed) {
			call, ok := node.(*ast.CallExpr)
			if !ok {
				continue
			}
			if callee, ok := call.Fun.(*ast.SelectorExpr); ok && callee.Sel.Name == name {
				calls++
				check(stringLiterals(call.Args))
			}
		}
	}
	require.NotZero(t, calls)
}

func stringLiterals(arguments []ast.Expr) (literals []string) {
	for _, argument := range arguments {
		if literal, ok := argument.(*ast.BasicLit); ok && literal.Kind == token.STRING {
			text, _ := strconv.Unquote(literal.Value)
			literals = append(literals, text)
		}
	}
	return literals
}

func TestEveryTextIsInEnglishAndJapanese(t *testing.T) {
	japanese := regexp.MustCompile(`[\p{Han}\p{Hiragana}\p{Katakana}・]`)
	eachCall(t, "t", func(texts []string) {
		require.Len(t, texts, 2)
		assert.NotEmpty(t, texts[0])
		assert.NotRegexp(t, japanese, texts[0])
		assert.Regexp(t, japanese, texts[1])
	})
}

func TestTemplatesHoldNoUntranslatedText(t *testing.T) {
	betweenTags := regexp.MustCompile(`>[^<>]*\pL[^<>]*(<|$)`)
	languageNames := regexp.MustCompile(`>(English|日本語)<`)
	eachCall(t, "WriteString", func(markup []string) {
		for _, piece := range markup {
			assert.NotRegexp(t, betweenTags, languageNames.ReplaceAllString(piece, "><"))
		}
	})
}
