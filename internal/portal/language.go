package portal

import (
	"net/http"

	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/portal/view"
)

// chooseLanguage takes ?lang= and remembers it, or else the last such choice, or else the browser's.
func chooseLanguage(r *http.Request, jar cookies) view.Language {
	if asked := view.Language(r.URL.Query().Get("lang")); asked.Known() {
		jar.set(languageCookie, string(asked), preferenceLifetime)
		return asked
	}
	if remembered := view.Language(jar.get(languageCookie)); remembered.Known() {
		return remembered
	}
	return view.Language(input.PreferredLanguage(r.Header.Get("Accept-Language")))
}
