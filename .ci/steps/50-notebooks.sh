# Every notebook runs from an empty memo, and every page then works from disk.
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export HEARTH_CACHE=$scratch/cache

go build -o "$scratch/hearth" ./cmd/hearth
"$scratch/hearth" replicate --out "$scratch/pages/replication"
while IFS= read -r notebook; do
  [[ -e $scratch/pages/replication/${notebook#notebooks/papers/} ]] && continue
  folder=$(dirname "$notebook")
  printf '%s\0' "$notebook" --out "$scratch/pages/${folder//\//-}"
done < <(git ls-files 'notebooks/*.ipynb') | xargs -0 -n 3 -P 2 "$scratch/hearth" run --quiet

HEARTH_LONG_TESTS=1 HEARTH_TEST_PAGES=$scratch/pages go test -count=1 -run '^TestLongEveryPage' ./kernel
