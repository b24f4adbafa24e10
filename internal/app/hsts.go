package app

import (
	"net/http"
	"strings"
)

// withHSTS tells browsers to use nothing but HTTPS for a year, if that is how customers reach Kaitsu.
// Subdomains are left out: they may be the operator's other sites.
func withHSTS(publicURL string, next http.Handler) http.Handler {
	if !strings.HasPrefix(strings.ToLower(publicURL), "https://") {
		return next
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Strict-Transport-Security", "max-age=31536000")
		next.ServeHTTP(w, r)
	})
}
