"""Checks a command's output, and only then times it with hyperfine."""

import json
import resource
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from workloads import Workload

MAX_OUTPUT = 1 << 26
MAX_DATA = 8 << 30
SHORT_RUN, SHORT_REPEATS = 0.1, 5


@dataclass
class Measurement:
    question: str
    program: str
    group: str
    contender: str
    verdict: str = "ok"  # or "wrong" or "overran"
    seconds: list[float] = field(default_factory=list)
    facts: dict[str, float] = field(default_factory=dict)


def show_progress(text: str) -> None:
    if sys.stderr.isatty():
        print(f"\r\33[K{text[:79]}", end="", file=sys.stderr, flush=True)


def limit_resources() -> None:
    resource.setrlimit(resource.RLIMIT_FSIZE, (MAX_OUTPUT, MAX_OUTPUT))
    resource.setrlimit(resource.RLIMIT_DATA, (MAX_DATA, MAX_DATA))


def verify(command: list[str], work: Workload, limit: float) -> tuple[str, float]:
    """Return the verdict, and roughly how long the command takes."""
    with open(work.input, "rb") as given, tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        try:
            status = subprocess.run(
                command,
                stdin=given,
                stdout=output,
                stderr=subprocess.DEVNULL,
                timeout=limit,
                preexec_fn=limit_resources,
            ).returncode
        except subprocess.TimeoutExpired:
            return "overran", limit
        except OSError as error:
            sys.exit(f"cannot run {command[0]}: {error.strerror}")
        seconds = time.perf_counter() - start
        output.seek(0)
        is_right = status == 0 and output.read() == work.expected.read_bytes()
        return "ok" if is_right else "wrong", seconds


def hyperfine(
    commands: list[list[str]], given: Path, runs: int, may_fail: bool = False
) -> list[list[float]]:
    # Older versions of hyperfine cannot supply input, so a shell does, for all contenders alike.
    shell = ["sh", "-c", 'exec "$@" <"$0"', str(given)] if given.is_file() else []
    with tempfile.NamedTemporaryFile(suffix=".json") as export:
        options = ["-N", "--style=none", f"--runs={runs}", f"--export-json={export.name}"]
        options += ["--ignore-failure"] if may_fail else []
        lines = [shlex.join(shell + command) for command in commands]
        subprocess.run(["hyperfine", *options, *lines], check=True, capture_output=True)
        return [result["times"] for result in json.loads(Path(export.name).read_text())["results"]]


@dataclass
class Race:
    rounds: int
    limit: float  # of one run, in seconds

    def time_unchecked(self, command: list[str], given: Path) -> list[float]:
        """For a run that a limit cuts short, whose whole is checked elsewhere."""
        return hyperfine([[*command, f"--timeout={self.limit}"]], given, self.rounds, True)[0]

    def run(
        self,
        question: str,
        work: Workload,
        contenders: dict[str, list[str]],
        last_turn: Callable[[], None] = lambda: None,
    ) -> list[Measurement]:
        """Contenders take turns, so that a slow spell of the machine falls on all of them.

        `last_turn` ends each round, for a contender that keeps its own time.
        """
        results = {name: Measurement(question, work.name, work.group, name) for name in contenders}
        heats: dict[int, list[str]] = {}
        print(f"{question}: {work.name}", file=sys.stderr)
        for number, (name, command) in enumerate(contenders.items()):
            show_progress(f"  checking {number + 1} of {len(contenders)}: {name}")
            results[name].verdict, seconds = verify(command, work, self.limit)
            if results[name].verdict == "ok":
                heats.setdefault(SHORT_REPEATS if seconds < SHORT_RUN else 1, []).append(name)
        for number in range(self.rounds):
            show_progress(f"  timing round {number + 1} of {self.rounds}")
            for runs, names in heats.items():
                times = hyperfine([contenders[name] for name in names], work.input, runs)
                for name, more in zip(names, times):
                    results[name].seconds += more
            last_turn()
        show_progress("")
        return list(results.values())


def run_for_cost(command: list[str]) -> tuple[float, int, list[str]]:
    """Return the seconds, the peak resident bytes and the lines of standard error."""
    start = time.perf_counter()
    lines = subprocess.run(
        ["time", "-q", "-f", "%M", *command],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        errors="replace",
    ).stderr.splitlines()
    return time.perf_counter() - start, int(lines[-1]) * 1024, lines[:-1]
