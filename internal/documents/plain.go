package documents

import (
	"strconv"
	"strings"

	"golang.org/x/net/html"
)

// plainLines turns a rendered document into text, a line for each paragraph, list item and table
// row. Items keep their numbers, since clauses refer to each other by them.
func plainLines(rendered string) []string {
	root, err := html.Parse(strings.NewReader(rendered))
	if err != nil {
		return nil // only for lists nested hundreds deep
	}
	var lines []string
	for line := range strings.Lines(plainText(root)) {
		if line = strings.TrimSpace(line); line != "" {
			lines = append(lines, line)
		}
	}
	return lines
}

func plainText(node *html.Node) string {
	if node.Type == html.TextNode {
		return node.Data
	}
	var parts []string
	for child := range node.ChildNodes() {
		parts = append(parts, plainText(child))
	}
	inner := strings.Join(parts, "")

	switch node.Data {
	case "li":
		return bullet(node) + strings.TrimSpace(inner)
	case "tr":
		return strings.ReplaceAll(strings.TrimSpace(inner), "\n", " | ")
	case "a":
		return withTarget(inner, attribute(node, "href"))
	default:
		return inner
	}
}

// withTarget spells out where a link leads, unless its text already does.
func withTarget(label, target string) string {
	if !strings.HasPrefix(target, "http") || target == label {
		return label
	}
	return label + " (" + target + ")"
}

func bullet(item *html.Node) string {
	if item.Parent.Data != "ol" {
		return "- "
	}
	number, err := strconv.Atoi(attribute(item.Parent, "start"))
	if err != nil {
		number = 1
	}
	for earlier := item.PrevSibling; earlier != nil; earlier = earlier.PrevSibling {
		if earlier.Type == html.ElementNode {
			number++
		}
	}
	return strconv.Itoa(number) + ". "
}

func attribute(node *html.Node, name string) string {
	for _, a := range node.Attr {
		if a.Key == name {
			return a.Val
		}
	}
	return ""
}
