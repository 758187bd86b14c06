"""The questions about tiers: what each is worth, and how soon it starts to pay."""

import sys
from collections.abc import Iterator

from measure import Measurement
from questions import WHOLE, Laboratory

# The flags that keep a run in each tier and those below it.
TIERS: dict[str, list[str]] = {
    "1: baseline": ["--tiering=never"],
    "2: units": ["-fno-speculate"],
    "2: whole program": ["-fno-speculate", WHOLE],
    "3: traces": [],
    "2: native": ["-O3", "-fno-speculate"],
    "3: native": ["-O3"],
}
POINTS = 8


def prices(lab: Laboratory) -> Iterator[Measurement]:
    for work in lab.workloads:
        tiers = {"3: traces": TIERS["3: traces"]} | TIERS
        if work.group != "startup" and work not in lab.affordable:
            del tiers["1: baseline"]
        contenders = {name: lab.command(work, *flags) for name, flags in tiers.items()}
        yield from lab.race.run("tiers", work, contenders)


def warm_up(lab: Laboratory) -> Iterator[Measurement]:
    """Work is output: the time to write ever larger parts of it, from the start of the process."""
    work = max(lab.affordable or lab.heavy, key=lambda each: each.expected.stat().st_size)
    size = work.expected.stat().st_size
    print(f"warm-up: {work.name}", file=sys.stderr)
    for part in sorted({max(size >> 2 * point, 1) for point in range(POINTS)}):
        for name, flags in TIERS.items():
            command = lab.command(work, *flags, f"--max-output={part}")
            seconds = lab.race.time_unchecked(command, work.input)
            program = f"{work.name}, {part} bytes"
            yield Measurement("warm-up", program, "", name, "ok", seconds, {"share": part / size})
    peers = {peer.name: peer.command(work) for peer in lab.peers}
    for result in lab.race.run("warm-up", work, peers):
        result.program, result.facts["share"] = f"{work.name}, {size} bytes", 1
        yield result
