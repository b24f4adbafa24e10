version: "2"

run:
  build-tags: [compat, mailpit, release, servers, sweep]

linters:
  default: standard
  enable:
    - asciicheck
    - bidichk
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - gocheckcompilerdirectives
    - gocritic
    - godox
    - gosec
    - intrange
    - makezero
    - misspell
    - noctx
    - nolintlint
    - nosprintfhostport
    - reassign
    - revive
    - rowserrcheck
    - sloglint
    - testifylint
    - unconvert
    - unparam
    - usestdlibvars
    - usetesting
    - wastedassign

  settings:
    depguard:
      rules:
        everywhere:
          deny:
            - pkg: go.temporal.io/server
              desc: Temporal runs as its own process; linking it would pin half of go.mod
            - pkg: log$
              desc: log/slog is the only logger
            - pkg: go.uber.org/zap
              desc: log/slog is the only logger
            - pkg: github.com/sirupsen/logrus
              desc: log/slog is the only logger
            - pkg: github.com/rs/zerolog
              desc: log/slog is the only logger
        rules-do-no-io:
          list-mode: lax
          files:
            - "**/internal/{calendar,catalog,input,money,ordering}/*.go"
            - "!$test"
          allow:
            - net/mail$
            - net/url$
            - github.com/kaitsu/kaitsu/internal/calendar
            - github.com/kaitsu/kaitsu/internal/catalog
            - github.com/kaitsu/kaitsu/internal/input
            - github.com/kaitsu/kaitsu/internal/money
            - github.com/kaitsu/kaitsu/internal/ordering
          deny:
            - { pkg: os, desc: rules do no I/O }
            - { pkg: net$, desc: rules do no I/O }
            - { pkg: net/http, desc: rules do no I/O }
            - { pkg: log/slog, desc: rules do no I/O }
            - { pkg: database/sql$, desc: rules do no I/O }
            - { pkg: gorm.io, desc: rules do no I/O }
            - { pkg: go.temporal.io, desc: rules know nothing of workflows }
            - { pkg: github.com/kaitsu/kaitsu, desc: rules import only other rules }
        api-goes-through-starter:
          files: ["**/api/*.go", "!$test"]
          deny:
            - { pkg: github.com/kaitsu/kaitsu/workflows, desc: the API reaches workflows only through starter }
            - { pkg: github.com/kaitsu/kaitsu/activities, desc: the API reaches workflows only through starter }
            - { pkg: github.com/kaitsu/kaitsu/worker, desc: the API reaches workflows only through starter }
        workflows-call-no-vendor:
          files: ["**/workflows/*.go", "!$test"]
          deny:
            - { pkg: github.com/kaitsu/kaitsu/internal/salesforce, desc: only activities call vendors }
            - { pkg: github.com/kaitsu/kaitsu/internal/whmcs, desc: only activities call vendors }
            - { pkg: github.com/kaitsu/kaitsu/internal/freebit, desc: only activities call vendors }
            - { pkg: github.com/kaitsu/kaitsu/internal/storefront, desc: only activities call vendors }
        production-links-no-simulator:
          files:
            - "!**/internal/sandbox/**"
            - "!**/cmd/kaitsu-sandbox/**"
            - "!**/e2e/**"
            - "!**/compat/**"
            - "!$test"
          deny:
            - pkg: github.com/kaitsu/kaitsu/internal/sandbox
              desc: only kaitsu-sandbox and tests may use the sandbox
        simulators-stand-alone:
          list-mode: lax
          files:
            - "**/internal/sandbox/{sim,sample,salesforcesim,whmcssim,freebitsim,mailsim}/**"
            - "!$test"
          allow:
            - github.com/kaitsu/kaitsu/internal/sandbox/
            - github.com/kaitsu/kaitsu/internal/salesforce/eventbusv1
          deny:
            - pkg: github.com/kaitsu/kaitsu
              desc: a simulator that shared code with Kaitsu would share its mistakes
        portal-uses-the-api:
          list-mode: lax
          files:
            - "**/internal/portal/**"
            - "!$test"
          allow:
            - github.com/kaitsu/kaitsu/internal/apiclient
            - github.com/kaitsu/kaitsu/internal/portal
            - github.com/kaitsu/kaitsu/internal/calendar
            - github.com/kaitsu/kaitsu/internal/correlation
            - github.com/kaitsu/kaitsu/internal/input
            - github.com/kaitsu/kaitsu/internal/money
          deny:
            - { pkg: github.com/kaitsu/kaitsu, desc: the portal reaches Kaitsu only through the generated client }
            - { pkg: go.temporal.io, desc: the portal reaches Kaitsu only through the generated client }
            - { pkg: gorm.io, desc: the portal reaches Kaitsu only through the generated client }
    gocritic:
      disabled-checks:
        - appendAssign # building a new slice from an old one is meant
    gosec:
      excludes:
        - G101 # takes the names of settings and error codes for credentials
        - G104 # errcheck's job
        - G115 # flags every integer conversion
        - G117 # flags the wire types of logins, which must carry a password
        - G304 # files are named by the operator's settings
        - G703 # likewise
        - G704 # URLs are named by the operator's settings
    nolintlint:
      require-explanation: true
      require-specific: true
    sloglint:
      static-msg: true
    testifylint:
      disable:
        - require-error # whether a test can go on is its author's call
        - float-compare # JSON numbers and metrics are whole here
    usetesting:
      os-temp-dir: false

  exclusions:
    generated: lax
    presets: [std-error-handling]
    rules:
      - path: (_test\.go|^e2e/|^compat/)
        linters: [gosec, noctx, bodyclose, unparam]
      # The portal's calls stay in the process: a reply's body is a buffer, with nothing to close.
      - path: ^internal/portal/
        linters: [bodyclose]
      # The sandbox starts child processes, seeds its randomness and, on loopback, speaks the vendors' legacy ciphers.
      - path: ^internal/sandbox/
        linters: [gosec]
        text: G(204|401|404|501|505|702)

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/kaitsu/kaitsu]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
