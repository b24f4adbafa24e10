package api

import (
	"net/http"

	textlanguage "golang.org/x/text/language"
)

type language = string

const (
	english  language = "en"
	japanese language = "ja"
)

// maxAcceptLanguage is far above what browsers send. Parsing a long header is slow.
const maxAcceptLanguage = 256

// languageOf returns the one of English and Japanese that the caller prefers, or else English.
func languageOf(r *http.Request) language {
	header := r.Header.Get("Accept-Language")
	preferred, _, _ := textlanguage.ParseAcceptLanguage(header[:min(len(header), maxAcceptLanguage)])
	for _, tag := range preferred {
		if base, _ := tag.Base(); base.String() == english || base.String() == japanese {
			return base.String()
		}
	}
	return english
}

// text is something said to a customer.
type text struct{ english, japanese string }

func (t text) in(l language) string {
	if l == japanese {
		return t.japanese
	}
	return t.english
}
