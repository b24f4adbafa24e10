package db

import "github.com/kaitsu/kaitsu/internal/catalog"

// ItemTexts are a product's texts besides its name. An order keeps them, so that showing it and
// mailing about it cost no call to Salesforce.
type ItemTexts struct {
	NameJA      string   `json:"nameJa,omitempty"`
	NextSteps   []string `json:"nextSteps,omitempty"`
	NextStepsJA []string `json:"nextStepsJa,omitempty"`
}

func textsOf(product catalog.Product) ItemTexts {
	return ItemTexts{NameJA: product.Japanese.Name, NextSteps: product.NextSteps, NextStepsJA: product.Japanese.NextSteps}
}

// NameIn gives the product's name in a language, "en" or "ja".
func (i OrderItem) NameIn(language string) string { return i.product().In(language).Name }

// NextStepsIn gives the product's lines on getting online.
func (i OrderItem) NextStepsIn(language string) []string { return i.product().In(language).NextSteps }

func (i OrderItem) product() catalog.Product {
	return catalog.Product{
		Name:      i.Name,
		NextSteps: i.Texts.NextSteps,
		Japanese:  catalog.Translation{Name: i.Texts.NameJA, NextSteps: i.Texts.NextStepsJA},
	}
}
