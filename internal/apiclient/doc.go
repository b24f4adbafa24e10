// Package apiclient is the Go client of Kaitsu's JSON API, generated from api/openapi.yaml.
// The server address that it takes ends in /api.
package apiclient

//go:generate oapi-codegen -config oapi-codegen.yaml ../../api/openapi.yaml
