// Package eventbusv1 is the gRPC contract of Salesforce's Pub/Sub API, generated from pubsub.proto.
//
// Generating needs protoc, protoc-gen-go v1.36.12 and protoc-gen-go-grpc v1.6.2 on PATH.
package eventbusv1

//go:generate protoc --go_out=. --go_opt=paths=source_relative --go-grpc_out=. --go-grpc_opt=paths=source_relative pubsub.proto
