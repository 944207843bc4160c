version: "2"
run:
  tests: true
  timeout: 15m
linters:
  default: standard
  enable:
    - copyloopvar
    - errorlint
    - misspell
    - nilerr
    - unconvert
  settings:
    staticcheck:
      # Errors are sentences that may open with a name such as Newton (ST1005),
      # and math.Pow(x, 2) is how a paper writes it (QF1005).
      checks: [all, -ST1005, -QF1005]
  exclusions:
    presets:
      - std-error-handling
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
formatters:
  enable:
    - gofmt
