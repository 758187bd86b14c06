"""Compare two saved results.

usage: compare.py OLD.json NEW.json

A difference counts as a change only if the two ranges of times do not overlap, and the best times
differ by more than 5% and by more than either range is wide.
"""

import sys
from pathlib import Path

import results

THRESHOLD = 1.05


def judge(old: list[float], new: list[float]) -> str:
    if min(len(old), len(new)) < 2:
        return "too few runs"
    gap = abs(min(new) - min(old))
    is_clear = gap > max(max(old) - min(old), max(new) - min(new))
    if not is_clear or 1 / THRESHOLD <= min(new) / min(old) <= THRESHOLD:
        return "noise"
    return "FASTER" if min(new) < min(old) else "SLOWER"


def main(old_path: str, new_path: str) -> None:
    old, new = results.load(Path(old_path)), results.load(Path(new_path))
    if old.machine.get("CPU") != new.machine.get("CPU"):
        print("These come from different CPUs, so their times cannot really be compared.")
    earlier = {(m.question, m.program, m.contender): m for m in old.measurements}
    for now in new.measurements:
        key = now.question, now.program, now.contender
        if key not in earlier:
            continue
        before = earlier[key]
        if before.seconds and now.seconds:
            change = min(now.seconds) / min(before.seconds) - 1
            print(f"{' / '.join(key):50} {change:+7.1%}  {judge(before.seconds, now.seconds)}")
        else:
            print(f"{' / '.join(key):50} was {before.verdict}, is {now.verdict}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
