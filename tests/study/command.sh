#!/bin/sh
# The study and report commands as a user runs them, with a kill halfway. Usage: command.sh PROGRAM
set -eu
shoal=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

fail() { echo "FAILED: $1" >&2; exit 1; }
exits() {
  expected=$1
  shift
  "$shoal" "$@" >out 2>err && status=0 || status=$?
  [ "$status" = "$expected" ] || { cat err >&2; fail "shoal $* gave status $status, not $expected"; }
}
digests() { sed 's/.*"run":\([0-9]*\),.*"digest":"\([0-9a-f]*\)".*/\1 \2/' "$1/results.jsonl" | sort; }

cat >mine.toml <<'END'
[[experiment]]
name = "only"
algorithm = ["pso", "abc"]
problem = "rastrigin"
shift = true
dim = 10
evaluations = 20_000
runs = 30
END

exits 0 study mine.toml --dry-run
grep -q '60 runs in all' out || fail "the dry run lists the work"
[ ! -e mine-results ] || fail "a dry run leaves no folder"
exits 2 study quik --out none
grep -q "did you mean 'quick'" err || fail "the nearest study is suggested"
[ ! -e none ] || fail "a refused study leaves no folder"

exits 0 study mine.toml --out whole
for file in results.jsonl results.csv report.html report.md figures/summary.svg; do
  [ -s "whole/$file" ] || fail "$file is written"
done

mkdir elsewhere
cp mine.toml elsewhere/other.toml
exits 0 study elsewhere/other.toml
grep -q '^Report: other-results/report.html' out || fail "the default folder is named after the study"
[ "$(digests other-results)" = "$(digests whole)" ] || fail "the default folder holds the runs"

"$shoal" study mine.toml --out killed --jobs 1 >/dev/null 2>&1 &
while [ ! -s killed/results.jsonl ] && kill -0 $! 2>/dev/null; do sleep 0.01; done
kill -KILL $! 2>/dev/null || true
wait $! 2>/dev/null || true
printf '{"format":2,"stu' >>killed/results.jsonl
exits 0 report killed --out partial
grep -q 'was skipped' err || fail "a cut line is mentioned"
exits 0 study mine.toml --out killed
[ "$(digests killed)" = "$(digests whole)" ] || fail "a resumed study equals an unbroken one"

# Whatever becomes of the standard descriptors, the folder holds the runs and nothing else.
intact() {
  [ "$(digests "$1")" = "$(digests whole)" ] || fail "$2: results.jsonl holds every run and nothing else"
  [ -s "$1/report.html" ] || fail "$2: the report is written"
}
"$shoal" study mine.toml --out mute >/dev/null 2>&- || true
intact mute "standard error closed"
"$shoal" study mine.toml --out shut <&- >&- 2>&- || true
intact shut "all three closed"
{
  until [ -e reader-gone ]; do sleep 0.01; done
  "$shoal" study mine.toml --out piped 2>&1 || true
} | {
  exec <&-
  : >reader-gone
}
intact piped "a closed pipe"

exits 0 report whole whole --out again
cmp whole/report.html again/report.html || fail "a report depends on stored results alone"
