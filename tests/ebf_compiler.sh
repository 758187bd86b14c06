#!/bin/sh
# usage: ebf_compiler.sh BFC FOLDER
# The folder holds ebf.ebf, the language's own compiler, and other programs in EBF. Run by bfc, that
# compiler must reach a fixed point, and give each program the behaviour that bfc gives it.
set -eu
bfc="$1 --timeout=60 --max-output=16M"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

$bfc "$2/ebf.ebf" -i "$2/ebf.ebf" >"$work/first.b"
$bfc "$work/first.b" -i "$2/ebf.ebf" | cmp - "$work/first.b"
echo '|"some input"' >"$work/input"
for program in "$2"/*.ebf programs/*.ebf; do
  $bfc "$2/ebf.ebf" -i "$program" >"$work/compiled.b"
  $bfc "$program" -i "$work/input" >"$work/expected"
  test -s "$work/expected"
  $bfc "$work/compiled.b" -i "$work/input" | cmp - "$work/expected"
  echo "ok: $program"
done
