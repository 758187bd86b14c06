#!/bin/sh
# Runs the kernels and native code on emulated x86-64 CPUs that each lack a feature. An instruction
# that is used without a check either traps there or, like LZCNT, gives another result.
set -eu
build=$1
[ "$(uname -m)" = x86_64 ] || exit 0

cpus='qemu64 Nehalem SandyBridge max'
for feature in abm bmi1 bmi2 popcnt movbe fma f16c avx2 avx xsave sse4.2 sse4.1 ssse3; do
  cpus="$cpus Haswell,-$feature"
done

# Scans of several strides and of every length up to the input's, both ways.
echo '>>>>>>>>>,[[<]>.[>]<.[<<]>>.[>>>]<<<.[<<<<<<<<<]>>>>>>>>>.[>],]' >"$build/cpus.bf"

for cpu in $cpus; do
  # The C library assumes that a CPU with AVX2 or SSE4.2 has all that is older.
  emulate() {
    GLIBC_TUNABLES=glibc.cpu.hwcaps=-AVX2,-SSE4_2 qemu-x86_64 -cpu "$cpu" "$@" 2>"$build/cpus.log" ||
      { grep -v "TCG doesn't support" "$build/cpus.log" >&2; echo "failed on $cpu" >&2; exit 1; }
  }
  emulate "$build/differential" 1 300 >/dev/null
  for level in -O2 -O3; do
    for cell in 8 16 32 64; do
      emulate "$build/bfc" $level --cell=$cell "$build/cpus.bf" -i LICENSE >"$build/cpus.out"
      "$build/bfc" -O0 --engine=reference --cell=$cell "$build/cpus.bf" -i LICENSE | cmp - "$build/cpus.out"
    done
  done
  echo "ok: $cpu"
done
