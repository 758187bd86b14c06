#!/bin/sh
# Installs bfc outside the checkout from the source archive, from the Debian package and from a
# clone. Each installation must draw the Mandelbrot set and build the manual's embedding example.
set -eu
checkout=$(pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset MAKEFLAGS MAKELEVEL PREPARED

# The root, which is empty for a real installation, and the prefix.
try_installation() {
  lib=$(dirname "$(find "$1$2" -name libbfc.a)")
  "$1$2/bin/bfc" "$checkout/programs/mandelbrot.bf" | cmp - "$checkout/programs/mandelbrot.out"
  "$1$2/bin/bfc" "$checkout/programs/fizzbuzz.ebf" | cmp - "$checkout/programs/fizzbuzz.out"
  echo '+{2a}.' | "$1$2/bin/bfc" --repl --syntax=bpk --io=numbers | grep -qx 42
  "$1$2/bin/bfc" --emit=bf --minify --syntax=pikalang -e 'pi pi ka pikachu' | grep -qx '+\.'
  "$1$2/bin/bfc" --ext=procedures --io=utf8 --keys --show-tape -e '(-.):' 2>&1 | grep -q '\[255\]'
  grep -q -e --cases "$1$2/share/doc/bfc/docs/batch.md"
  flags=$(PKG_CONFIG_SYSROOT_DIR=$1 PKG_CONFIG_LIBDIR=$lib/pkgconfig pkg-config --cflags --libs bfc)
  # shellcheck disable=SC2086
  cc -Wall -Wextra -Werror -o "$work/example" "$work/example.c" $flags
  LD_LIBRARY_PATH=$lib "$work/example" | cmp - "$work/expected"
  python3 "$1$2/share/doc/bfc/examples/evolve.py" A "$lib/libbfc.so" | grep -q '\.'
  cc -o "$work/example" -I"$1$2/include" "$work/example.c" "$lib/libbfc.a"
  "$work/example" | cmp - "$work/expected"
  if nm -g --defined-only "$lib/libbfc.a" "$lib/libbfc.so" -D 2>/dev/null | grep ' [TDRB] ' | grep -v ' bfc_'; then
    echo "the libraries export more than the API" >&2
    exit 1
  fi
  echo "ok: $1$2"
}

awk '/^```$/ && inside { exit } inside; /^```c$/ { inside = 1 }' docs/embedding.md >"$work/example.c"
printf 'IBM\ncgd\n' >"$work/expected"
make -s dist deb BUILD="$work/build" >/dev/null

lintian --fail-on error,warning "$work"/build/bfc_*.deb
dpkg-deb -x "$work"/build/bfc_*.deb "$work/deb"
try_installation "$work/deb" /usr
for word in max-memory max-steps minify pretty stdin-name keys show-tape procedures blub utf8; do
  man -l "$work/deb/usr/share/man/man1/bfc.1.gz" | grep -q -e $word
  grep -q -e $word "$work/deb/usr/share/bash-completion/completions/bfc"
done
zsh -n "$work/deb/usr/share/zsh/vendor-completions/_bfc"
fish -c "source $work/deb/usr/share/fish/vendor_completions.d/bfc.fish; complete -C'bfc --eof=m'" | grep -q minus-one

tar -xzf "$work"/build/bfc-*.tar.gz -C "$work"
make -s -C "$work"/bfc-* clean install PREFIX="$work/from-archive" CFLAGS=-O0 >/dev/null
try_installation "" "$work/from-archive"

# A change to the link's flags alone must take effect.
make -s -C "$work"/bfc-* CFLAGS=-O0 LDFLAGS=-Wl,-rpath,/relinked >/dev/null
grep -q /relinked "$work"/bfc-*/build/bfc

git clone -q "file://$checkout" "$work/clone"
make -s -C "$work/clone" install DESTDIR="$work/staged" PREFIX=/opt/bfc CFLAGS=-O0 >/dev/null
try_installation "$work/staged" /opt/bfc
make -s -C "$work/clone" uninstall DESTDIR="$work/staged" PREFIX=/opt/bfc
test -z "$(find "$work/staged" ! -type d)"
