"""Run the benchmark, and write its report."""

import argparse
import datetime
import os
import platform
import re
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import places
import steps
import tiers
import workloads
from measure import Measurement, Race
from questions import Laboratory, parse_peers
from report import write_report
from results import Results

QUESTIONS: dict[str, Callable[[Laboratory], Iterator[Measurement]]] = {
    "peers": Laboratory.rivals,
    "dispatch": Laboratory.dispatch,
    "passes": Laboratory.passes,
    "cost": Laboratory.cost,
    "batch": Laboratory.batch,
    "steps": steps.counted,
    "small": steps.small,
    "warm-up": tiers.warm_up,
    "tiers": tiers.prices,
    "tapes": places.tapes,
    "vectors": places.vectors,
    "targets": places.targets,
    "counts": places.counts,
    "aarch64": places.aarch64,
    "browser": places.browser,
}
NEED_OWN_BUILD = "aarch64", "browser"


def first_line(command: str) -> str:
    output = subprocess.run(command, shell=True, capture_output=True, text=True).stdout
    return output.partition("\n")[0].strip() or "unknown"


def describe_machine(bfc: str) -> dict[str, str]:
    cpu = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
    fields = dict(re.findall(r"^(model name|cpu family|model)\s*: (.*)", cpu, re.MULTILINE))
    stats = subprocess.run([bfc, "--stats", "-e", ""], capture_output=True, text=True).stderr
    name = fields.pop("model name", platform.machine())
    details = [f"{key} {value}" for key, value in fields.items()]
    details += [f"{os.cpu_count()} cores", *re.findall(r"vector level\s+(\w+)", stats)]
    return {
        "CPU": f"{name} ({', '.join(details)})",
        "compiler": first_line("${CC:-cc} --version"),
        "commit": first_line("git describe --always --dirty"),
        "date": datetime.date.today().isoformat(),
    }


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    add = parser.add_argument
    add("--bfc", default="build/bfc", help="the binary to measure")
    add("--folder", type=Path, default="programs", help="programs with a manifest.tsv")
    sets = "heavy,stubborn,startup,wide,short"
    add("--programs", default=sets, help="sets or names from the manifest")
    add("--peers", default="", help="a file of peers, or its lines")
    usual = [question for question in QUESTIONS if question not in NEED_OWN_BUILD]
    add("--questions", default=",".join(usual), help="which to answer")
    add("--levels", default="0,1,2", help="at which to compare dispatch techniques")
    add("--rounds", type=int, default=3, help="of timing")
    add("--limit", type=float, default=30, help="seconds after which a run has overrun")
    add("--naive-limit", type=float, default=3, help="slower programs are not run unoptimized")
    add("--out", type=Path, default="build/bench", help="the folder for the results")
    arguments = parser.parse_args()
    if not set(arguments.questions.split(",")) <= set(QUESTIONS) or arguments.rounds < 1:
        parser.error(f"give at least one round, and questions from {', '.join(QUESTIONS)}")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    try:
        found = workloads.load(arguments.folder, arguments.programs.split(","))
        is_lines = not arguments.peers or "{file}" in arguments.peers
        peers = parse_peers(arguments.peers if is_lines else Path(arguments.peers).read_text())
    except (OSError, KeyError, ValueError) as error:
        sys.exit(f"cannot read the manifest or the peers: {error}")
    if not found:
        sys.exit(f"{arguments.folder} has no programs in {arguments.programs}")
    race = Race(arguments.rounds, arguments.limit)
    levels = [f"-O{level}" for level in arguments.levels.split(",")]
    laboratory = Laboratory(arguments.bfc, found, peers, race, arguments.naive_limit, levels)
    results = Results(describe_machine(arguments.bfc), [])
    arguments.out.mkdir(parents=True, exist_ok=True)
    for question in arguments.questions.split(","):
        results.measurements += QUESTIONS[question](laboratory)
        results.save_json(arguments.out / "results.json")
    results.save_csv(arguments.out / "results.csv")
    write_report(results, arguments.out)
    print((arguments.out / "report.md").read_text(encoding="utf-8"))
    print(f"The report with charts is {arguments.out / 'report.html'}")
    names = {peer.name for peer in peers}
    return any(m.verdict == "wrong" and m.contender not in names for m in results.measurements)


if __name__ == "__main__":
    sys.exit(main())
