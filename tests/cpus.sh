#!/bin/sh
# usage: cpus.sh BUILD [CPU]
# Runs the kernels and native code on emulated x86-64 CPUs that each lack a feature. An instruction
# that is used without a check either traps there or, like LZCNT, gives another result.
set -eu
build=$1
[ "$(uname -m)" = x86_64 ] || exit 0

if [ $# = 1 ]; then
  {
    printf '%s\n' qemu64 Nehalem SandyBridge max
    printf 'Haswell,-%s\n' abm bmi1 bmi2 popcnt movbe fma f16c avx2 avx xsave sse4.2 sse4.1 ssse3
  } | xargs -n 1 -P "$(getconf _NPROCESSORS_ONLN)" "$0" "$build"
  exit
fi

cpu=$2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# The C library assumes that a CPU with AVX2 or SSE4.2 has all that is older.
emulate() {
  GLIBC_TUNABLES=glibc.cpu.hwcaps=-AVX2,-SSE4_2 qemu-x86_64 -cpu "$cpu" "$@" 2>"$work/log" ||
    { grep -v "TCG doesn't support" "$work/log" >&2 || true; echo "failed on $cpu" >&2; exit 1; }
}

# Scans of several strides and of every length up to the input's, both ways.
scans='>>>>>>>>>,[[<]>.[>]<.[<<]>>.[>>>]<<<.[<<<<<<<<<]>>>>>>>>>.[>],]'

emulate "$build/differential" 1 1200 0 tiers >/dev/null
for level in -O2 -O3; do
  for cell in 8 16 32 64; do
    emulate "$build/bfc" $level --cell=$cell -e "$scans" -i LICENSE >"$work/out"
    "$build/bfc" -O0 --engine=reference --cell=$cell -e "$scans" -i LICENSE | cmp - "$work/out"
  done
done
echo "ok: $cpu"
