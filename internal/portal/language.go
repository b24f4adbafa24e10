package portal

import (
	"net/http"

	"golang.org/x/text/language"

	"github.com/kaitsu/kaitsu/internal/portal/view"
)

// maxAcceptLanguage is far above what browsers send. Parsing a long header is slow.
const maxAcceptLanguage = 256

// chooseLanguage takes ?lang= and remembers it, or else the last such choice, or else the browser's.
func chooseLanguage(r *http.Request, jar cookies) view.Language {
	if asked := view.Language(r.URL.Query().Get("lang")); asked.Known() {
		jar.set(languageCookie, string(asked), preferenceLifetime)
		return asked
	}
	if remembered := view.Language(jar.get(languageCookie)); remembered.Known() {
		return remembered
	}
	header := r.Header.Get("Accept-Language")
	preferred, _, _ := language.ParseAcceptLanguage(header[:min(len(header), maxAcceptLanguage)])
	for _, tag := range preferred {
		if base, _ := tag.Base(); view.Language(base.String()).Known() {
			return view.Language(base.String())
		}
	}
	return view.English
}
