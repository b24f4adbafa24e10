package sealing_test

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/sdk/converter"

	"github.com/kaitsu/kaitsu/internal/sealing"
)

const (
	operatorToken = "operator/token+1="
	webUI         = "https://temporal.example.com"
)

// The temporal CLI speaks to the endpoint through the SDK's remote codec, as this test does.
func TestRemoteCodecSealsAndOpens(t *testing.T) {
	t.Parallel()
	keyring := ring(t, sealing.NewKey("a"))
	mux := http.NewServeMux()
	mux.Handle("/codec/", keyring.CodecHandler(operatorToken, nil))
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)

	for name, options := range map[string]converter.RemoteDataConverterOptions{
		"token in the address": {Endpoint: server.URL + "/codec/" + url.PathEscape(operatorToken)},
		"token in a header": {Endpoint: server.URL + "/codec", ModifyRequest: func(r *http.Request) error {
			r.Header.Set("Authorization", "Bearer "+operatorToken)
			return nil
		}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			remote := converter.NewRemoteDataConverter(converter.GetDefaultDataConverter(), options)
			payload, err := remote.ToPayload("marked")
			require.NoError(t, err)
			assert.NotContains(t, wire(t, payload), "marked")

			for _, reader := range []converter.DataConverter{remote, keyring.DataConverter()} {
				var text string
				require.NoError(t, reader.FromPayload(payload, &text))
				assert.Equal(t, "marked", text)
			}
		})
	}
}

func TestCodecHandlerAdmitsOnlyOperators(t *testing.T) {
	t.Parallel()
	const bearer = "Bearer " + operatorToken
	inPath := "/codec/" + url.PathEscape(operatorToken) + "/decode"
	handler := ring(t, sealing.NewKey("a")).CodecHandler(operatorToken, []string{"", "https://Temporal.example.com:443/namespaces/default"})

	for _, c := range []struct {
		name, method, path, authorization, origin string
		status                                    int
		allowed                                   string
	}{
		{"no token", http.MethodPost, "/codec/decode", "", "", http.StatusUnauthorized, ""},
		{"no token to encode", http.MethodPost, "/codec/encode", "", "", http.StatusUnauthorized, ""},
		{"wrong header", http.MethodPost, "/codec/decode", bearer + "x", "", http.StatusUnauthorized, ""},
		{"wrong address", http.MethodPost, "/codec/operator/decode", "", "", http.StatusUnauthorized, ""},
		{"Web UI without the token", http.MethodPost, "/codec/decode", "", webUI, http.StatusUnauthorized, webUI},
		{"Web UI", http.MethodPost, inPath, "", webUI, http.StatusOK, webUI},
		{"Web UI that adds its own login", http.MethodPost, inPath, "Bearer single-sign-on", webUI, http.StatusOK, webUI},
		{"preflight", http.MethodOptions, "/codec/decode", "", webUI, http.StatusNoContent, webUI},
		{"foreign preflight", http.MethodOptions, inPath, "", webUI + ".example.net", http.StatusForbidden, ""},
		{"foreign page with the token", http.MethodPost, inPath, bearer, "null", http.StatusForbidden, ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			request := httptest.NewRequestWithContext(t.Context(), c.method, c.path, strings.NewReader(`{"payloads":[]}`))
			request.Header.Set("Authorization", c.authorization)
			request.Header.Set("Origin", c.origin)
			reply := httptest.NewRecorder()
			handler.ServeHTTP(reply, request)

			assert.Equal(t, c.status, reply.Code)
			assert.Equal(t, c.allowed, reply.Header().Get("Access-Control-Allow-Origin"))
		})
	}
}

func TestAnEmptyTokenAdmitsNobody(t *testing.T) {
	t.Parallel()
	request := httptest.NewRequestWithContext(t.Context(), http.MethodPost, "/codec/decode", strings.NewReader(`{}`))
	request.Header.Set("Authorization", "Bearer ")
	reply := httptest.NewRecorder()
	ring(t, sealing.NewKey("a")).CodecHandler("", nil).ServeHTTP(reply, request)
	assert.Equal(t, http.StatusUnauthorized, reply.Code)
}
