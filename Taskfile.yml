version: "3"

tasks:
  default:
    cmd: task --list
    silent: true

  demo:
    desc: Start the sandbox and take one customer from signup to an activated eSIM
    cmd: go run ./cmd/kaitsu-sandbox --demo {{.CLI_ARGS}}

  sandbox:
    desc: Start the whole system with simulated vendors
    cmd: go run ./cmd/kaitsu-sandbox {{.CLI_ARGS}}

  build:
    desc: Build kaitsu and kaitsu-sandbox into bin/
    env: { CGO_ENABLED: "0" }
    cmd: go build -o bin/ ./cmd/...

  check:
    desc: "The quick answer: build, lint, unit tests and the replay of saved histories"
    cmd: bash .ci/run build lint unit

  test:
    desc: Run every test on SQLite
    cmd: go test -timeout 30m ./... {{.CLI_ARGS}}

  test:postgres:
    desc: Run the tests with the race detector, on a PostgreSQL started for the purpose
    cmd: bash .ci/run postgres

  test:compat:
    desc: Run third-party clients against the simulators (needs Node)
    cmd: bash .ci/run compat

  test:release:
    desc: Compare with the released version, and upgrade from it
    cmd: bash .ci/run surface upgrade

  test:servers:
    desc: Run two replicas behind nginx and PgBouncer, and restart them under load
    cmd: bash .ci/run servers

  bench:
    desc: Measure whole orders against Temporal's floor; "task bench -- all" measures everything
    deps: [build]
    cmd: bin/kaitsu-sandbox bench {{.CLI_ARGS}}

  chaos:
    desc: Run 1,000 orders under random faults and kills, and audit the result (needs PostgreSQL)
    deps: [build]
    cmd: bin/kaitsu-sandbox chaos {{.CLI_ARGS}}

  fuzz:
    desc: Run each fuzz test with Go's fuzzer for TIME (default 20s); every test run makes a short seeded one
    cmd: |
      git grep -o '^func Fuzz[A-Za-z]*' -- '*_test.go' | while IFS=': ' read -r file _ name; do
        go test "./$(dirname "$file")" -run '^$' -fuzz "^$name\$" -fuzztime {{.TIME | default "20s"}} || exit
      done

  histories:
    desc: Record the end-to-end tests, add each workflow history that takes a new turn, and replay them all
    cmds:
      - go test ./e2e -count=1 -timeout 30m {{.CLI_ARGS}} -args -histories "{{.ROOT_DIR}}/workflows/testdata/histories"
      - go test ./workflows -count=1 -run TestSavedHistoriesReplay

  lint:
    desc: Run golangci-lint and workflowcheck
    cmd: bash .ci/run lint

  generate:
    desc: Regenerate the API types and client, the portal's templates and the gRPC stubs (needs protoc)
    cmd: PATH="$(bash .ci/tools oapi-codegen protoc-gen-go protoc-gen-go-grpc templ):$PATH" go generate ./...

  ci:
    desc: Run all that CI runs
    cmd: bash .ci/run {{.CLI_ARGS}}
