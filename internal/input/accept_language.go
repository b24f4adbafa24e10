package input

import "golang.org/x/text/language"

// maxAcceptLanguage is far above what browsers send. Parsing a long header is slow.
const maxAcceptLanguage = 256

// PreferredLanguage returns the one of "en" and "ja" that an Accept-Language header prefers, or else "en".
func PreferredLanguage(header string) string {
	preferred, _, _ := language.ParseAcceptLanguage(header[:min(len(header), maxAcceptLanguage)])
	for _, tag := range preferred {
		base, _ := tag.Base()
		if code := base.String(); code == "en" || code == "ja" {
			return code
		}
	}
	return "en"
}
