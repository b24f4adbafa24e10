package harness

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/stretchr/testify/require"
)

// Root is the folder that holds go.mod.
var Root = sync.OnceValue(func() string {
	dir, _ := os.Getwd()
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
	}
	panic("the tests must run inside the module")
})

// contract finds the OpenAPI operation of a request.
type contract struct {
	mux    *http.ServeMux
	routes map[string]*routers.Route
}

var loadContract = sync.OnceValues(func() (*contract, error) {
	spec, err := openapi3.NewLoader().LoadFromFile(filepath.Join(Root(), "api", "openapi.yaml"))
	if err != nil {
		return nil, err
	}
	c := &contract{mux: http.NewServeMux(), routes: map[string]*routers.Route{}}
	for path, item := range spec.Paths.Map() {
		for method, operation := range item.Operations() {
			pattern := method + " /api" + path
			c.mux.Handle(pattern, http.NotFoundHandler())
			c.routes[pattern] = &routers.Route{Spec: spec, Path: path, PathItem: item, Method: method, Operation: operation}
		}
	}
	return c, nil
})

// contractClient is client, but it fails the test on a reply that the OpenAPI file does not allow.
func contractClient(t testing.TB, client *http.Client) *http.Client {
	t.Helper()
	contract, err := loadContract()
	require.NoError(t, err)
	checked := *client
	checked.Transport = &contractTransport{Transport: client.Transport.(*http.Transport), contract: contract, t: t}
	return &checked
}

type contractTransport struct {
	*http.Transport
	contract *contract
	t        testing.TB
}

func (c *contractTransport) RoundTrip(request *http.Request) (*http.Response, error) {
	response, err := c.Transport.RoundTrip(request)
	_, pattern := c.contract.mux.Handler(request)
	route := c.contract.routes[pattern]
	if err != nil || route == nil || strings.HasPrefix(response.Header.Get("Content-Type"), "text/event-stream") {
		return response, err
	}

	body, err := io.ReadAll(response.Body)
	if err := errors.Join(err, response.Body.Close()); err != nil {
		return nil, err
	}
	response.Body = io.NopCloser(bytes.NewReader(body))

	reply := &openapi3filter.ResponseValidationInput{
		RequestValidationInput: &openapi3filter.RequestValidationInput{Request: request, Route: route},
		Status:                 response.StatusCode,
		Header:                 response.Header,
		Options:                &openapi3filter.Options{IncludeResponseStatus: true},
	}
	if err := openapi3filter.ValidateResponse(request.Context(), reply.SetBodyBytes(body)); err != nil {
		c.t.Errorf("%s answered %d %s, which breaks openapi.yaml: %.1000v", pattern, response.StatusCode, body, err)
	}
	return response, nil
}
