#!/bin/sh
# Command lines that release 1.1 added, run in a copy of the first release's folder and this one.
# commands.out is what it printed.
try() {
  echo "$*"
  bfc "$@" 2>errors
  echo " status $?"
  grep -o '^[^ ]*:[0-9]*:[0-9]*: [a-z]*' errors
}
keys() {
  bfc "$@" 2>&1 >/dev/null | grep -o '"[a-z_-]*":' | sort -u >found
  grep -v -x -F -f found "$KEYS"
}
exec </dev/null
letter='++++++++[>++++++++<-]>+.'

for pass in fold offsets dead-loops clear multiply scan evaluate values blocks shuttles leaps ladders \
  peel sweeps round-trips speculate lazy fuse; do
  try "-f$pass" "-fno-$pass" -e "$letter"
done
for mode in thrifty eager brittle; do try --speculation=$mode -e "$letter"; done
try --syntax=bpk -e '+{41}.'
try --syntax=ebf -e ':a :b {m 65+} &m .'
try --syntax=bpk --emit=bf -e '+{3}>{2}.'
echo 12 30 | try --io=numbers -e ',>,[-<+>]<.'
try --overflow=error -e '+--'
try --cpu-time=0.01 -e '+[]'
printf '+++\n[>++\n<-]>\n' | try --repl
echo "keys that have gone:"
KEYS=stats.keys keys --stats=json --speculation=eager reverse.bf -i reverse.in
KEYS=profile.keys keys --profile=json --speculation=eager reverse.bf -i reverse.in
true
