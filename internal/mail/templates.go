package mail

import (
	"embed"
	"fmt"
	htmltemplate "html/template"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"text/template"
	"unicode/utf8"
)

const (
	textLayout = "layout.txt"
	htmlLayout = "layout.html"
)

//go:embed templates
var builtIn embed.FS

// sharedWordings are the files of a language that hold what all its mails share.
var sharedWordings = []string{"common", "contact", "contract"}

// blocks are the parts that a wording file may define.
var blocks = []string{"subject", "greeting", "body", "facts", "contract", "button", "notes", "sections", "contact", "footer"}

type templates struct {
	text *template.Template
	html *htmltemplate.Template
	// wordings are keyed by file name, and each includes its language's common blocks.
	wordings map[string]*template.Template
}

func wordingFile(mail, language string) string { return mail + "." + language + ".tmpl" }

// filesOf lists the files that a mail's wording comes from, its own last.
func filesOf(kind Kind, language string) []string {
	var files []string
	for _, shared := range sharedWordings {
		files = append(files, wordingFile(shared, language))
	}
	return append(files, wordingFile(string(kind), language))
}

// loadTemplates parses the built-in templates with those in overrideDir in their place, and
// renders them all, so that a mistake stops start-up and not a customer's mail.
func loadTemplates(overrideDir string) (*templates, error) {
	sources, err := readSources(overrideDir)
	if err != nil {
		return nil, err
	}
	loaded := &templates{wordings: map[string]*template.Template{}}
	if loaded.text, err = template.New(textLayout).Parse(sources[textLayout]); err != nil {
		return nil, err
	}
	if loaded.html, err = htmltemplate.New(htmlLayout).Parse(sources[htmlLayout]); err != nil {
		return nil, err
	}
	for _, language := range languages {
		for _, kind := range kinds {
			name := wordingFile(string(kind), language)
			if loaded.wordings[name], err = parseWording(sources, filesOf(kind, language)...); err != nil {
				return nil, err
			}
			// With every detail and with none, so that both sides of an "if" are tried.
			for _, message := range []Message{specimen(kind, language), {Kind: kind, Language: language}} {
				if _, err := loaded.render(message.details(Brand{Name: "Brand", PortalURL: "https://example.com"})); err != nil {
					return nil, err
				}
			}
		}
	}
	return loaded, nil
}

// parseWording gathers the blocks of the named files; a later file's block wins.
func parseWording(sources map[string]string, names ...string) (*template.Template, error) {
	wording := template.New("wording")
	for _, name := range names {
		file, err := template.New(name).Parse(sources[name])
		if err != nil {
			return nil, err
		}
		for _, block := range file.Templates() {
			switch {
			case block == file && strings.TrimSpace(block.Root.String()) != "":
				return nil, fmt.Errorf("%s has text outside its {{define}} blocks", name)
			case block != file && !slices.Contains(blocks, block.Name()):
				return nil, fmt.Errorf("%s defines %q; the blocks are %s", name, block.Name(), strings.Join(blocks, ", "))
			}
			if _, err := wording.AddParseTree(block.Name(), block.Tree); err != nil {
				return nil, err
			}
		}
	}
	return wording, nil
}

// readSources returns each template's text by its file name.
func readSources(overrideDir string) (map[string]string, error) {
	sources, err := readFolder(builtIn, "templates")
	if err != nil || overrideDir == "" {
		return sources, err
	}
	overrides, err := readFolder(os.DirFS(overrideDir), ".")
	if err != nil {
		return nil, fmt.Errorf("%s: %w", overrideDir, err)
	}
	for name, source := range overrides {
		switch _, known := sources[name]; {
		case !known:
			return nil, fmt.Errorf("%s is not the name of a template; they are named like welcome.ja.tmpl or %s", name, htmlLayout)
		case !utf8.ValidString(source):
			return nil, fmt.Errorf("%s must be saved as UTF-8, not Shift_JIS or another encoding", name)
		case strings.TrimSpace(source) == "":
			return nil, fmt.Errorf("%s is empty", name)
		}
		sources[name] = source
	}
	return sources, nil
}

// readFolder reads files as Windows editors save them. It passes over hidden ones, which
// editors and Kubernetes volumes leave about.
func readFolder(files fs.FS, dir string) (map[string]string, error) {
	entries, err := fs.ReadDir(files, dir)
	if err != nil {
		return nil, err
	}
	sources := map[string]string{}
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), ".") {
			continue
		}
		source, err := fs.ReadFile(files, path.Join(dir, entry.Name()))
		if err != nil {
			return nil, err
		}
		sources[entry.Name()] = strings.ReplaceAll(strings.TrimPrefix(string(source), "\ufeff"), "\r\n", "\n")
	}
	return sources, nil
}

// specimen is a message with every detail filled in.
func specimen(kind Kind, language string) Message {
	return Message{
		Contract: specimenContract(kind),
		Kind:     kind, Key: "specimen", To: "hanako@example.com", FirstName: "Hanako", LastName: "Example",
		Language: language, CorrelationID: "3f2b8c1e-7a54-4d09-9c1b-5e6f7a8b9c0d",
		OrderID: "801000000000001AAA", OrderNumber: "00000101", ServiceID: 42, ServiceName: "Voice SIM 10 GB",
		Items: []string{"Voice SIM 10 GB", "SIM activation"}, MaskedICCID: "****5676",
		Amount: 550, DataMB: 1024, InvoiceID: 7, Month: "2030-03", ResetToken: "specimen-token",
		EmailToken: "specimen-token", MoveCode: "123456",
	}
}
