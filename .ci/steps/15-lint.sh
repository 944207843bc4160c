# golangci-lint on all Go code; ruff on all Python, and mypy on what is not a test.
need_go github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.12.2
golangci-lint run --allow-parallel-runners ./...

mapfile -t python_files < <(git ls-files '*.py')
if ((${#python_files[@]} > 0)); then
  need_python lint ruff==0.14.0 mypy==1.18.2
  "$TOOLS/lint/bin/ruff" check --no-cache "${python_files[@]}"
  for file in "${python_files[@]}"; do
    [[ $file == */testdata/* ]] ||
      "$TOOLS/lint/bin/mypy" --cache-dir "$TOOLS/mypy" --disallow-untyped-defs --ignore-missing-imports "$file"
  done
fi
