// Package wire holds the API's request and reply bodies, generated from openapi.yaml.
package wire

//go:generate oapi-codegen -config oapi-codegen.yaml ../../openapi.yaml
