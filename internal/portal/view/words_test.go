package view

import (
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// ourWords gives, for each word that customers read, the other ways to say it that they must not meet.
var ourWords = map[string]string{
	"Order number":          `\bNo\. |(?m)^Order:`,
	"注文番号":                  `申し?込み?番号`,
	"お申し込み":                 `注文([^番]|$)|お申込`,
	"データチャージ":               `追加購入`,
	"service":               `(?i)\bsubscriptions?\b`,
	"sign in, sign out":     `(?i)\blog(ged)? (in|out)\b`,
	"インストール":                `eSIMを設定`,
	"instalment":            `(?i)\binstallments?\b`,
	"最終ご利用月":                `解約希望月`,
	"contact support":       `(?i)\bcontact us\b`,
	"サポートへご連絡ください":          `サポートまで|お問い合わせください`,
	"Last month of service": `Requested month`,
}

const repository = "../../.."

func TestPagesMessagesAndMailsUseOneWordForEachThing(t *testing.T) {
	texts := slices.Concat(
		pairedTexts(t, "internal/portal/view"),
		pairedTexts(t, "api"),
		pairedTexts(t, "internal/ordering"),
		pairedTexts(t, "internal/input"),
		mailWordings(t),
	)
	for word, others := range ourWords {
		unwanted := regexp.MustCompile(others)
		for _, text := range texts {
			assert.NotRegexp(t, unwanted, text, "say %s", word)
		}
	}
}

func filesIn(t *testing.T, folder, pattern string) []string {
	t.Helper()
	files, err := filepath.Glob(filepath.Join(repository, folder, pattern))
	require.NoError(t, err)
	require.NotEmpty(t, files)
	return files
}

// pairedTexts finds what a package says to customers: each Japanese string, and the English one before it.
func pairedTexts(t *testing.T, folder string) (texts []string) {
	t.Helper()
	japanese := regexp.MustCompile(`[\p{Han}\p{Hiragana}\p{Katakana}]`)
	for _, file := range filesIn(t, folder, "*.go") {
		if isTest, _ := filepath.Match("*_test.go", filepath.Base(file)); isTest {
			continue
		}
		parsed, err := parser.ParseFile(token.NewFileSet(), file, nil, parser.SkipObjectResolution)
		require.NoError(t, err)
		for node := range ast.Preorder(parsed) {
			var literals []string
			switch node := node.(type) {
			case *ast.CallExpr:
				literals = stringLiterals(node.Args)
			case *ast.CompositeLit:
				literals = stringLiterals(node.Elts)
			}
			if i := slices.IndexFunc(literals, japanese.MatchString); i > 0 {
				texts = append(texts, literals[i-1], literals[i])
			}
		}
	}
	return texts
}

func mailWordings(t *testing.T) (texts []string) {
	t.Helper()
	actions := regexp.MustCompile(`\{\{.*?\}\}`)
	for _, file := range filesIn(t, "internal/mail/templates", "*.tmpl") {
		source, err := os.ReadFile(file)
		require.NoError(t, err)
		texts = append(texts, actions.ReplaceAllString(string(source), ""))
	}
	return texts
}
