package documents_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/net/html"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"github.com/kaitsu/kaitsu/internal/documents"
)

const terms = `# 見本の規約

**第1条** 見本です。
[窓口](https://example.com/help)へどうぞ。

3. 三つ目
4. 四つ目

| 項目 | 金額 |
|---|--:|
| 解約金 | 0円 |
`

func load(t *testing.T, files map[string]string) (documents.Edition, error) {
	t.Helper()
	folder := t.TempDir()
	for name, content := range files {
		require.NoError(t, os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600))
	}
	return documents.Load(folder)
}

func mustLoad(t *testing.T, text string) documents.Edition {
	t.Helper()
	edition, err := load(t, map[string]string{"terms.ja.md": text, ".DS_Store": "\xff"})
	require.NoError(t, err)
	return edition
}

func savedAs(t *testing.T, charset encoding.Encoding) string {
	t.Helper()
	saved, err := charset.NewEncoder().String(terms)
	require.NoError(t, err)
	return saved
}

func TestADocumentIsShownAsHTMLAndAsText(t *testing.T) {
	t.Parallel()
	document, found := mustLoad(t, terms).Find("terms", "en")
	require.True(t, found)
	assert.Equal(t, "ja", document.Language, "the only language that it was written in")
	assert.Equal(t, "見本の規約", document.Title)
	assert.Contains(t, document.HTML, "<strong>第1条</strong> 見本です。<br>")
	assert.NotContains(t, document.HTML, "見本の規約")
	assert.Equal(t, []string{
		"第1条 見本です。", "窓口 (https://example.com/help)へどうぞ。", "3. 三つ目", "4. 四つ目", "項目 | 金額", "解約金 | 0円",
	}, document.Lines)

	assert.Equal(t, "利用規約", mustLoad(t, "見出しなし").List("ja")[0].Title)
}

func TestTheVersionFollowsTheTextAndNotTheEditor(t *testing.T) {
	t.Parallel()
	plain := mustLoad(t, terms)
	for editor, saved := range map[string]string{
		"BOM":                "\ufeff" + terms,
		"CRLF":               strings.ReplaceAll(terms, "\n", "\r\n"),
		"CR":                 strings.ReplaceAll(terms, "\n", "\r"),
		"no last line break": strings.TrimSpace(terms),
		"trailing spaces":    strings.ReplaceAll(terms, "\n", " \t\n"),
		"no-break spaces":    strings.ReplaceAll(terms, " ", "\u00a0"),
		"a wide space":       strings.Replace(terms, "# ", "#　", 1),
		"UTF-16":             savedAs(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
	} {
		assert.Equal(t, plain, mustLoad(t, saved), editor)
	}
	assert.NotEqual(t, plain.Version, mustLoad(t, strings.Replace(terms, "0円", "1円", 1)).Version)
}

func TestAFileThatCannotBeReadIsNamedWithItsCause(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ name, content, cause string }{
		{"terms.ja.md", savedAs(t, japanese.ShiftJIS), "Shift_JIS"},
		{"terms.ja.md", "\ufeff" + savedAs(t, japanese.ShiftJIS), "Shift_JIS"},
		{"terms.ja.md", savedAs(t, japanese.EUCJP), "not UTF-8"},
		{"terms.ja.md", savedAs(t, japanese.ISO2022JP), "not UTF-8"},
		{"terms.ja.md", "\ufeff\r\n", "is empty"},
		{"terms.ja.md.txt", terms, "not the name of a document"},
	} {
		_, err := load(t, map[string]string{c.name: c.content})
		assert.ErrorContains(t, err, c.name)
		assert.ErrorContains(t, err, c.cause)
	}
	_, err := load(t, nil)
	assert.ErrorContains(t, err, "holds no document")
}

func TestMarkupCannotRunScript(t *testing.T) {
	t.Parallel()
	document, _ := mustLoad(t, strings.Join([]string{
		`<script>alert(1)</script>`,
		`<div onclick="alert(1)">kept words</div>`,
		`text <img src=x onerror=alert(1)>`,
		`[a](javascript:alert(1)) [b](JaVaScRiPt:alert(1)) [c](javascript&#58;alert(1)) [d](<java&#9;script:alert(1)>)`,
		`<javascript:alert(1)> [e](data:text/html,x) ![f](javascript:alert(1)) [g][ref] [h](< javascript:alert(1)>)`,
		`[ref]: vbscript:alert(1)`,
	}, "\n\n")).Find("terms", "ja")
	assert.Contains(t, document.HTML, "kept words")

	root, err := html.Parse(strings.NewReader(document.HTML))
	require.NoError(t, err)
	for node := range root.Descendants() {
		if node.Type == html.ElementNode {
			assert.Contains(t, []string{"html", "head", "body", "p", "a", "img"}, node.Data)
		}
		for _, attribute := range node.Attr {
			assert.Contains(t, []string{"href", "src", "alt"}, attribute.Key)
			assert.NotRegexp(t, `^\s*[\w\s]+:`, attribute.Val, "no link keeps its scheme")
		}
	}
}
