package documents

import (
	"reflect"
	"slices"
	"strings"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/renderer/html"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"
)

// markdown knows no HTML, so a tag in a file is shown as text: it neither runs nor hides the words
// inside it. The renderer also blanks a link that could run script, such as javascript:.
var markdown = goldmark.New(
	goldmark.WithParser(parser.NewParser(
		parser.WithBlockParsers(without(parser.DefaultBlockParsers(), parser.NewHTMLBlockParser())...),
		parser.WithInlineParsers(without(parser.DefaultInlineParsers(), parser.NewRawHTMLParser())...),
		parser.WithParagraphTransformers(parser.DefaultParagraphTransformers()...),
	)),
	// The portal's content policy forbids the style attribute that a table is otherwise aligned with.
	goldmark.WithExtensions(extension.NewTable(extension.WithTableCellAlignMethod(extension.TableCellAlignAttribute))),
	goldmark.WithRendererOptions(html.WithHardWraps()),
)

func without[Parser any](parsers []util.PrioritizedValue, unwanted Parser) []util.PrioritizedValue {
	return slices.DeleteFunc(parsers, func(p util.PrioritizedValue) bool {
		return reflect.TypeOf(p.Value) == reflect.TypeOf(unwanted)
	})
}

// render takes the title from a first-level heading at the top of the file, if there is one.
func render(file string) Document {
	source := []byte(file)
	root := markdown.Parser().Parse(text.NewReader(source))

	var document Document
	if heading, ok := root.FirstChild().(*ast.Heading); ok && heading.Level == 1 {
		document.Title = strings.Join(plainLines(htmlOf(source, heading)), " ")
		root.RemoveChild(root, heading)
	}
	document.HTML = htmlOf(source, root)
	document.Lines = plainLines(document.HTML)
	return document
}

func htmlOf(source []byte, node ast.Node) string {
	var out strings.Builder
	_ = markdown.Renderer().Render(&out, source, node) // writing to memory cannot fail
	return out.String()
}
