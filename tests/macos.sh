#!/bin/sh
# Compiles and links bfc and its libraries for macOS with zig, for both of its CPUs. Nothing is run.
set -eu
build=$(mkdir -p "$1" && cd "$1" && pwd)
zig=$(command -v zig || echo "$build/zig/bin/zig")
if [ ! -x "$zig" ]; then
  conda=$(command -v micromamba || command -v mamba || command -v conda) ||
    { echo "$0: install zig, or micromamba to fetch it from conda-forge" >&2; exit 2; }
  "$conda" create -q -y -p "$build/zig" --override-channels -c conda-forge zig >/dev/null
fi

# zig knows macOS's C library but not its libiconv, so this lists what that one exports.
cat >"$build/libiconv.tbd" <<END
--- !tapi-tbd
tbd-version: 4
targets: [ x86_64-macos, arm64-macos ]
install-name: '/usr/lib/libiconv.2.dylib'
exports:
  - targets: [ x86_64-macos, arm64-macos ]
    symbols: [ _iconv, _iconv_close, _iconv_open ]
...
END

# Nor has it the part of Apple's compiler runtime that says what the CPU can do.
echo 'unsigned __cpu_model[4]; int __cpu_indicator_init(void) { return 0; }' >"$build/cpu_model.c"

for cpu in aarch64 x86_64; do
  make -s all BUILD="$build/$cpu" SYSTEM=Darwin CC="$zig cc -target $cpu-macos" AR="$zig ar" \
    CFLAGS='-O0 -g0 -fno-sanitize=all -Werror' LDFLAGS="-L$build $build/cpu_model.c" HAS_JANSSON= >/dev/null
  for file in bfc libbfc.dylib; do
    test "$(od -An -N4 -tx1 "$build/$cpu/$file" | tr -d ' ')" = cffaedfe
  done
  echo "ok: $cpu-macos"
done
