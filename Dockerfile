FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -ldflags="-s -w" -o /kaitsu ./cmd/kaitsu

# The base brings root certificates; time zones, templates and migrations are in the binary.
FROM gcr.io/distroless/static-debian12:nonroot
COPY --from=build /kaitsu /usr/local/bin/kaitsu
# By number, so that Kubernetes can verify runAsNonRoot.
USER 65532:65532
# The default, loopback, cannot be reached from outside a container. Do not publish this port.
ENV KAITSU_OPS_ADDR=:9090
EXPOSE 8080
ENTRYPOINT ["/usr/local/bin/kaitsu"]
CMD ["serve"]
