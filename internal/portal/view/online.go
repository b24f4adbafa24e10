package view

import (
	"regexp"
	"strings"
)

// nextStep is one line of a product's next steps: a sentence, or a setting to copy or a link to open.
type nextStep struct{ label, value string }

// settingLine matches "APN: mobile.example" and "APN：mobile.example", and no sentence.
var settingLine = regexp.MustCompile(`^([^:：]{1,30})(?::\s+|：\s*)([!-~]+)$`)

func nextStepOf(line string) nextStep {
	if parts := settingLine.FindStringSubmatch(line); parts != nil {
		return nextStep{label: strings.TrimSpace(parts[1]), value: parts[2]}
	}
	return nextStep{value: line}
}

func (s nextStep) isLink() bool { return strings.HasPrefix(s.value, "https://") }
