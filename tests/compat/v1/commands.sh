#!/bin/sh
# Command lines of the first release, run in a copy of this folder. commands.out is what it printed.
# Times, seals and the wording of messages may change, and are cut out.
try() {
  echo "$*" >&3
  bfc "$@" 2>errors 3>&-
  echo " status $?" >&3
  grep -o '^[^ ]*:[0-9]*:[0-9]*: [a-z]*' errors >&3
}
bytes() { try "$@" | od -An -tu1; }
records() {
  try --batch --format=jsonl "$@" | sed -E 's/,"(compile_us|run_us)":[0-9]*//g
    s/,"(seal|error)":"([^"\\]|\\.)*"//g'
}
exec 3>log </dev/null

for level in -O0 -O1 -O2 -O3; do bytes $level reverse.bf -i reverse.in; done
for engine in reference switch call tail token direct threaded jit; do
  try --engine=$engine --check reverse.bf
done
for pass in fold offsets dead-loops clear multiply scan evaluate values blocks shuttles leaps ladders peel sweeps fuse; do
  bytes "-f$pass" "-fno-$pass" -e '++++[>+++[>++<-]<-]>>.'
done
for cell in 8 16 32 64; do bytes --cell=$cell -e '++++++++[>++++++++<-]>[<++++>-]<[>+<[-]]>.'; done
for eof in zero unchanged minus-one error; do bytes --eof $eof -e '+++,.'; done
for tape in grow right clamp fixed wrap; do bytes --tape=$tape --tape-size=3 -e '+<++.>>>>+.'; done
printf 'a\r\n' | bytes --strip-cr -e ',.,.'
echo '+{.}#,.!x' | bytes --ext=if,dump,bang -
bytes --syntax=ook -e 'Ook. Ook. Ook! Ook.'
bytes --syntax=dictionary.txt -e 'up up up while next up up back upside  down done next 输出'
printf '+\0.\0' | bytes --encoding=UTF-16LE -
bytes --max-output=2 -e '+[.]'
bytes --timeout=0.01 -e '+.[]'
bytes -Wall --check -e '+-'
bytes -e '[['
bytes --no-such-flag
try reverse.bf -i reverse.in -o saved && cat saved
printf 'break 1:8\nrun\nprint\nquit\n' >steps
try --debug --commands steps reverse.bf -i reverse.in | cut -c1-60

records --jobs-file jobs.jsonl -j2
records --jobs-file jobs.jsonl --shard=2/3
records reverse.bf
cp journal.jsonl whole.jsonl
head -c 420 journal.jsonl >torn.jsonl
for journal in whole.jsonl torn.jsonl; do
  records --jobs-file jobs.jsonl -o $journal --resume
  head -n 3 journal.jsonl | grep -c -x -F -f - $journal
  cut -d, -f1-4 $journal
done
try --batch --jobs-file jobs.jsonl --out-dir outputs --resume | grep -o '^[0-9]* passed, [0-9]* failed'
cat outputs/*.out | od -An -tu1
cat log
