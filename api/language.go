package api

import (
	"net/http"

	"github.com/kaitsu/kaitsu/internal/input"
)

type language = string

const (
	english  language = "en"
	japanese language = "ja"
)

// languageOf returns the one of English and Japanese that the caller prefers, or else English.
func languageOf(r *http.Request) language {
	return input.PreferredLanguage(r.Header.Get("Accept-Language"))
}

// text is something said to a customer.
type text struct{ english, japanese string }

func (t text) in(l language) string {
	if l == japanese {
		return t.japanese
	}
	return t.english
}
