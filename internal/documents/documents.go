// Package documents reads the operator's legal documents from a folder of Markdown files.
// The wording is the operator's: Kaitsu only shows it, and records which version a customer accepted.
package documents

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const (
	// Terms names the terms of service.
	Terms = "terms"
	// Cancellation names the text on cancellation rights, which checkout and the activation mail quote whole.
	Cancellation = "cancellation"
)

const (
	english  = "en"
	japanese = "ja"
)

// kind is a document that an operator can supply. Its titles are for a file that begins with no heading.
type kind struct {
	name   string
	titles map[string]string
}

// kinds are in the order that a footer lists them.
var kinds = []kind{
	{Terms, map[string]string{english: "Terms of service", japanese: "利用規約"}},
	{"important-matters", map[string]string{english: "Important matters", japanese: "重要事項説明"}},
	{"privacy", map[string]string{english: "Privacy policy", japanese: "プライバシーポリシー"}},
	{"seller", map[string]string{english: "Seller's notice", japanese: "特定商取引法に基づく表記"}},
	{Cancellation, map[string]string{english: "Your right to cancel", japanese: "キャンセル・解約について"}},
}

// Edition is all the documents at one time. The zero Edition is that of an operator who supplies none.
type Edition struct {
	// Version changes with the text of any file, and with nothing else.
	Version string
	// Files holds each file's Markdown by its name, such as terms.ja.md.
	Files map[string]string
}

// Document is one file, ready to show.
type Document struct {
	Name     string
	Language string
	Title    string
	// HTML is the body without the title. Whatever the file holds, it cannot run script.
	HTML string
	// Lines are the same as plain text, for mail.
	Lines []string
}

// Load reads a folder. Its error names each file that is misnamed or cannot be read.
func Load(folder string) (Edition, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return Edition{}, err
	}
	files := map[string]string{}
	var problems []error
	for _, entry := range entries {
		if isLitter(entry.Name()) {
			continue
		}
		text, err := readFile(folder, entry.Name())
		if err != nil {
			problems = append(problems, err)
		}
		files[entry.Name()] = text
	}
	if err := errors.Join(problems...); err != nil {
		return Edition{}, err
	}
	if len(files) == 0 {
		return Edition{}, fmt.Errorf("%s holds no document", folder)
	}
	return Edition{Version: versionOf(files), Files: files}, nil
}

// isLitter reports whether an editor, Windows or a Kubernetes volume left the file.
func isLitter(name string) bool {
	return strings.HasPrefix(name, ".") || strings.HasSuffix(name, "~") || name == "Thumbs.db" || name == "desktop.ini"
}

func readFile(folder, name string) (string, error) {
	if !slices.Contains(fileNames(), name) {
		return "", fmt.Errorf("%s is not the name of a document; the names are %s", name, strings.Join(fileNames(), ", "))
	}
	content, err := os.ReadFile(filepath.Join(folder, name))
	if err != nil {
		return "", err
	}
	text, err := decode(content)
	if err != nil {
		return "", fmt.Errorf("%s %w", name, err)
	}
	return text, nil
}

func fileName(name, language string) string { return name + "." + language + ".md" }

func fileNames() []string {
	var names []string
	for _, k := range kinds {
		names = append(names, fileName(k.name, english), fileName(k.name, japanese))
	}
	return names
}

func versionOf(files map[string]string) string {
	sum := sha256.New()
	for _, name := range fileNames() {
		if text, supplied := files[name]; supplied {
			fmt.Fprintf(sum, "%s\x00%s\x00", name, text)
		}
	}
	return fmt.Sprintf("%.6x", sum.Sum(nil))
}

var versionShape = regexp.MustCompile(`^[0-9a-f]{12}$`)

// IsVersion reports whether text could be an Edition's Version.
func IsVersion(text string) bool { return versionShape.MatchString(text) }

// Supplied reports whether there is any document.
func (e Edition) Supplied() bool { return len(e.Files) > 0 }

// List gives every document that Find can.
func (e Edition) List(language string) []Document {
	var list []Document
	for _, k := range kinds {
		if document, found := e.Find(k.name, language); found {
			list = append(list, document)
		}
	}
	return list
}

// Find gives a document in the language asked for, or else in the one that the operator wrote it in.
func (e Edition) Find(name, language string) (Document, bool) {
	i := slices.IndexFunc(kinds, func(k kind) bool { return k.name == name })
	if i < 0 {
		return Document{}, false
	}
	for _, written := range []string{language, japanese, english} {
		source, supplied := e.Files[fileName(name, written)]
		if !supplied {
			continue
		}
		document := render(source)
		document.Name = name
		document.Language = written
		document.Title = cmp.Or(document.Title, kinds[i].titles[written])
		return document, true
	}
	return Document{}, false
}
