#!/bin/sh
# Runs a compile command, and keeps what ptxas says about each kernel in <object>.ptxas instead of printing it.
previous=
for argument; do
  [ "$previous" = -o ] && record=$argument.ptxas
  previous=$argument
done
[ -n "${record-}" ] || exec "$@"

"$@" 2>"$record"
status=$?
grep -Ev '^ptxas info|bytes stack frame' "$record" >&2
exit $status
