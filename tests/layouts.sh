#!/bin/sh
# usage: layouts.sh BFC FOLDER
# Each program in the folder's manifest must give its output when minified.
# Made pretty, it must keep all but white space, and not change a second time.
set -eu
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
squeeze() { LC_ALL=C tr -d ' \t\r\n' <"$1"; }

tail -n +2 "$2/manifest.tsv" | while read -r name cell _ eof; do
  bfc="$1 --cell=$cell --eof=${eof:-zero} -O3"
  for source in "$2/$name".b "$2/$name".bf; do [ ! -f "$source" ] || break; done
  [ -f "$source" ] || continue
  input=$2/$name.in
  [ -f "$input" ] || input=/dev/null
  $bfc --emit=bf --minify "$source" -o "$work/small.b"
  $bfc --emit=bf --pretty "$source" -o "$work/pretty.b"
  $bfc --emit=bf --pretty "$work/pretty.b" | cmp - "$work/pretty.b"
  [ "$(squeeze "$source" | cksum)" = "$(squeeze "$work/pretty.b" | cksum)" ]
  $bfc --timeout=120 "$work/small.b" -i "$input" | cmp - "$2/$name.out"
  echo "ok: $name"
done
