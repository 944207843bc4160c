# Every notebook runs from an empty memo, every page then works from disk, and
# the README's commands and totals hold.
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

"$scratch/hearth" check --totals --format markdown | grep '^|' >"$scratch/totals"
grep -Fxf "$scratch/totals" README.md | diff "$scratch/totals" -

# The README's commands, as written. The steps "test" and "binder" run the tests and set up the lab.
awk '/^```/ { inside = ($0 == "```sh"); next } inside && !/hearth lab|go test/' README.md >"$scratch/commands"
test ! -e my-research
trap 'rm -rf "$scratch" my-research' EXIT
GOBIN=$scratch/bin PATH=$scratch/bin:$PATH bash -ex "$scratch/commands" >/dev/null
test -s replication/index.html
