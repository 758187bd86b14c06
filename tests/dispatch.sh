#!/bin/sh
# Checks in the x86-64 machine code that each dispatch technique is what it claims to be.
# usage: dispatch.sh BUILD
set -eu
build=$1
[ "$(uname -m)" = x86_64 ] || exit 0

# The instructions that match a pattern, in one technique's functions for 8-bit cells.
count() {
  objdump -d --no-show-raw-insn "$build/obj/src/vm/dispatch/$1.o" |
    awk '/>:$/ { inside = /_0(\.[a-z]+)?>:$/ } inside' | grep -cE "$2" || true
}

expect() {
  found=$(count "$1" "$2")
  echo "$1: $found $3"
  test "$found" "$4" "$5" || { echo "  expected $4 $5" >&2; exit 1; }
}

superinstructions=$(grep -c '^  X(Y' src/vm/superinstructions.h)
expect switch 'jmp +\*' 'indirect jumps' -le 2
expect call 'jmp +\*' 'indirect jumps' -eq 0
expect call 'ret' 'returns' -ge "$superinstructions"
expect tail 'jmp +\*' 'indirect jumps' -ge "$superinstructions"
expect token 'jmp +\*' 'indirect jumps' -ge "$superinstructions"
expect token ',8\)' 'loads from a table' -ge "$superinstructions"
expect direct 'jmp +\*' 'indirect jumps' -ge "$superinstructions"
# Its only tables are those of the exits of traces and of the marks of trails.
indexing=$(grep -oE 'CHECK|ENSURE|JUMP|SWITCH|MARK|RETRACE' src/vm/superinstructions.h src/vm/opcodes.h | wc -l)
expect direct '(jmp|mov) +\*?(0x[0-9a-f]+)?\(%\w+,%\w+,8\)' 'loads from a table' -le "$indexing"
