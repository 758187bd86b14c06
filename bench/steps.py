"""The questions about counted runs: what counting costs, and many small programs under a limit."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measure import Measurement, run_for_cost
from questions import Laboratory

PROGRAMS_A_ROUND = 333_334  # a million at the usual three rounds
SMALL_FLAGS = "--brackets=lenient --tape=wrap --tape-size=1024 --max-steps=5000".split()


def counted(lab: Laboratory) -> Iterator[Measurement]:
    for work in lab.heavy:
        contenders = {"-O2": lab.command(work), "counted": lab.command(work, "--count-steps")}
        yield from lab.race.run("steps", work, contenders)


def small(lab: Laboratory) -> Iterator[Measurement]:
    """See small.c. The library must give the textbook interpreter's checksum."""
    print("small", file=sys.stderr)
    count = min(PROGRAMS_A_ROUND * lab.race.rounds, 1_000_000)
    helper = str(Path(lab.bfc).parent / "small")
    names = "textbook", "library", "batch -j1", "batch -j2"
    results = {n: Measurement("small", "random", "", n, facts={"jobs": count}) for n in names}
    with tempfile.NamedTemporaryFile(suffix=".jsonl") as jobs:
        subprocess.run([helper, "jobs", str(count)], stdout=jobs, check=True)
        for _ in range(lab.race.rounds):
            laps = [subprocess.check_output([helper, n, str(count)]).split() for n in names[:2]]
            for name, (checksum, seconds) in zip(names, laps):
                if checksum == laps[0][0]:
                    results[name].seconds.append(float(seconds))
                else:
                    results[name].verdict = "wrong"
            for name in names[2:]:
                batch = [lab.bfc, "--batch", jobs.name, "--format=jsonl", name.split()[1]]
                wall, results[name].facts["peak_bytes"], _ = run_for_cost(batch + SMALL_FLAGS)
                results[name].seconds.append(wall)
    yield from results.values()
