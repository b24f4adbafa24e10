package sealing

import (
	"crypto/sha256"
	"crypto/subtle"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strings"

	"go.temporal.io/sdk/converter"
)

// maxCodecBody fits Temporal's largest message, 4 MB, once it is in base64.
const maxCodecBody = 8 << 20

// CodecHandler serves Temporal's remote codec protocol, POST …/decode and …/encode, under any
// prefix. A caller proves itself with the operator token, in one of two ways:
//
//	temporal --codec-endpoint http://ops/codec --codec-auth "Bearer TOKEN"
//	http://ops/codec/TOKEN as the Web UI's codec endpoint
//
// The second exists because the Web UI cannot be given a header to send. An empty token admits
// nobody. Browsers may call only from allowedOrigins, of which scheme, host and port count.
func (k *Keyring) CodecHandler(token string, allowedOrigins []string) http.Handler {
	codec := http.MaxBytesHandler(converter.NewPayloadCodecHTTPHandler(payloadCodec{k}), maxCodecBody)
	origins := originsOf(allowedOrigins)

	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Cache-Control", "no-store")
		header.Add("Vary", "Origin")

		if origin := r.Header.Get("Origin"); origin != "" {
			if !slices.Contains(origins, origin) {
				http.Error(w, "this origin is not the Web UI's; see KAITSU_TEMPORAL_UI_URL", http.StatusForbidden)
				return
			}
			header.Set("Access-Control-Allow-Origin", origin)
			header.Set("Access-Control-Allow-Credentials", "true")
			if r.Method == http.MethodOptions {
				header.Set("Access-Control-Allow-Methods", http.MethodPost)
				header.Set("Access-Control-Allow-Headers", "Authorization, Authorization-Extras, Content-Type, X-Namespace")
				header.Set("Access-Control-Max-Age", "600")
				w.WriteHeader(http.StatusNoContent)
				return
			}
		}
		if !presents(r, token) {
			header.Set("WWW-Authenticate", "Bearer")
			http.Error(w, "the operator token is missing or wrong", http.StatusUnauthorized)
			return
		}
		codec.ServeHTTP(w, r)
	})
}

// originsOf spells each address as a browser's Origin header would.
func originsOf(addresses []string) []string {
	defaultPort := map[string]string{"http": ":80", "https": ":443"}
	var origins []string
	for _, address := range addresses {
		if u, err := url.Parse(strings.ToLower(address)); err == nil && u.Host != "" {
			origins = append(origins, u.Scheme+"://"+strings.TrimSuffix(u.Host, defaultPort[u.Scheme]))
		}
	}
	return origins
}

func presents(r *http.Request, token string) bool {
	if token == "" {
		return false
	}
	if bearer, found := strings.CutPrefix(r.Header.Get("Authorization"), "Bearer "); found && same(bearer, token) {
		return true
	}
	segment, err := url.PathUnescape(path.Base(path.Dir(r.URL.EscapedPath())))
	return err == nil && same(segment, token)
}

// same compares digests, so that its time tells neither the token's content nor its length.
func same(given, token string) bool {
	a, b := sha256.Sum256([]byte(given)), sha256.Sum256([]byte(token))
	return subtle.ConstantTimeCompare(a[:], b[:]) == 1
}
