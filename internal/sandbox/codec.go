package sandbox

import (
	"net/http"
	"net/http/httputil"
	"net/url"
	"strings"

	"github.com/kaitsu/kaitsu/internal/sandbox/loopback"
)

const codecPath = "/codec"

// codecProxy lets the sandbox's Web UI show decoded history with no set-up, by adding the operator
// token to its calls to Kaitsu's codec endpoint. Pages of any other origin are refused.
func codecProxy(opsAddress, token, uiURL string) http.Handler {
	proxy := &httputil.ReverseProxy{
		Rewrite: func(r *httputil.ProxyRequest) {
			r.SetURL(&url.URL{Scheme: "http", Host: opsAddress})
			r.Out.Header.Set("Authorization", "Bearer "+token)
			r.Out.Header.Del("Origin")
		},
		ErrorHandler: func(w http.ResponseWriter, _ *http.Request, _ error) {
			http.Error(w, "kaitsu is not running, so nothing can decode", http.StatusBadGateway)
		},
	}

	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		origin := r.Header.Get("Origin")
		if origin == "" || origin != uiURL && origin != strings.Replace(uiURL, loopback.Host, "localhost", 1) {
			http.Error(w, "only the sandbox's Temporal Web UI may call this", http.StatusForbidden)
			return
		}
		w.Header().Set("Access-Control-Allow-Origin", origin)
		if r.Method == http.MethodOptions {
			w.Header().Set("Access-Control-Allow-Headers", "Content-Type, X-Namespace")
			w.WriteHeader(http.StatusNoContent)
			return
		}
		proxy.ServeHTTP(w, r)
	})
}
