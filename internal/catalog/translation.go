package catalog

import (
	"cmp"
	"strings"
)

// Translation is a product's texts in Japanese. Staff may leave any of them blank.
type Translation struct {
	Name           string   `json:"name,omitzero"`
	Description    string   `json:"description,omitzero"`
	FeatureBullets []string `json:"featureBullets,omitzero"`
	NextSteps      []string `json:"nextSteps,omitzero"`
}

func translationOf(r Record) Translation {
	return Translation{
		Name:           strings.TrimSpace(r.NameJA),
		Description:    strings.TrimSpace(r.DescriptionJA),
		FeatureBullets: split(r.FeatureBulletsJA, "\r\n"),
		NextSteps:      split(r.NextStepsJA, "\r\n"),
	}
}

// In gives the product with its texts in a language, "en" or "ja". A text that staff wrote in
// only one language is shown in both: APN settings in Japanese are better than none.
func (p Product) In(language string) Product {
	if language != "ja" {
		p.NextSteps = firstWritten(p.NextSteps, p.Japanese.NextSteps)
		return p
	}
	p.Name = cmp.Or(p.Japanese.Name, p.Name)
	p.Description = cmp.Or(p.Japanese.Description, p.Description)
	p.FeatureBullets = firstWritten(p.Japanese.FeatureBullets, p.FeatureBullets)
	p.NextSteps = firstWritten(p.Japanese.NextSteps, p.NextSteps)
	return p
}

func firstWritten(preferred, other []string) []string {
	if len(preferred) > 0 {
		return preferred
	}
	return other
}
