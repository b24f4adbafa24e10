package mail

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// rendered is a mail's content.
type rendered struct{ subject, text, html string }

// letter is what the layouts get: a mail's wording, as plain text. Because the wording is
// written once and only layout.html makes markup, nothing that a customer typed can become any.
type letter struct {
	details

	Subject  string
	Greeting string
	Body     []string
	Facts    []fact
	Button   string
	Notes    []note
	Footer   []string
}

// fact is a row of a mail's summary.
type fact struct {
	Label  string
	Values []string
	// IsLink says that the value is a portal link that Kaitsu made.
	IsLink bool
}

// note is a line under the button: small print, or part of a section such as the cancellation
// rights. It prints as its text, so a layout that knows nothing of sections still shows them.
type note struct {
	text      string
	InSection bool
	IsHeading bool
}

func (n note) String() string { return n.text }

// notesOf takes a line of sections that begins with "# " for a heading.
func notesOf(smallPrint, sections []string) []note {
	var notes []note
	for _, line := range smallPrint {
		notes = append(notes, note{text: line})
	}
	for _, line := range sections {
		text, isHeading := strings.CutPrefix(line, "# ")
		notes = append(notes, note{text: text, InSection: true, IsHeading: isHeading})
	}
	return notes
}

func (d details) isOwnLink(value string) bool {
	if d.Contract != nil && value == d.Contract.TermsLink {
		return true
	}
	return value == d.InvoiceLink
}

func (t *templates) render(shown details) (rendered, error) {
	name := wordingFile(string(shown.Kind), shown.Language)
	wording, known := t.wordings[name]
	if !known {
		return rendered{}, fmt.Errorf("there is no mail of kind %q", shown.Kind)
	}

	var errs []error
	lines := func(block string) []string {
		var out strings.Builder
		if wording.Lookup(block) != nil {
			errs = append(errs, wording.ExecuteTemplate(&out, block, shown))
		}
		return nonBlankLines(out.String())
	}
	content := letter{
		details:  shown,
		Subject:  strings.Join(lines("subject"), " "),
		Greeting: strings.Join(lines("greeting"), " "),
		Body:     lines("body"),
		Facts:    factsOf(slices.Concat(lines("facts"), lines("contract")), shown),
		Button:   strings.Join(lines("button"), " "),
		Notes:    notesOf(lines("notes"), lines("sections")),
		Footer:   slices.Concat(lines("contact"), lines("footer")),
	}
	if err := errors.Join(errs...); err != nil {
		return rendered{}, err
	}
	if content.Subject == "" || len(content.Body) == 0 || content.Button == "" {
		return rendered{}, fmt.Errorf("%s must give a subject, a body and a button", name)
	}

	var text, html strings.Builder
	if err := errors.Join(t.text.Execute(&text, content), t.html.Execute(&html, content)); err != nil {
		return rendered{}, err
	}
	return rendered{subject: content.Subject, text: text.String(), html: html.String()}, nil
}

func nonBlankLines(text string) []string {
	var lines []string
	for line := range strings.Lines(text) {
		if line = strings.TrimSpace(line); line != "" {
			lines = append(lines, line)
		}
	}
	return lines
}

// factsOf reads lines of "Label: value". A line with no value is dropped, so that a template need
// not ask what is known, and neighbours with one label become one row.
func factsOf(lines []string, shown details) []fact {
	var facts []fact
	for _, line := range lines {
		label, value, _ := strings.Cut(line, ":")
		value = strings.TrimSpace(value)
		switch last := len(facts) - 1; {
		case value == "":
		case last >= 0 && facts[last].Label == label:
			facts[last].Values = append(facts[last].Values, value)
		default:
			facts = append(facts, fact{Label: label, Values: []string{value}, IsLink: shown.isOwnLink(value)})
		}
	}
	return facts
}
