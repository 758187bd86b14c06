"""The questions that the benchmark asks. Engines and passes come from bfc's own tables."""

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from measure import Measurement, Race, run_for_cost, verify
from workloads import Workload

LEVEL_OF_KIND = {"interpreter": "-O2", "native": "-O3"}
WHOLE = "-fno-lazy"  # so that no part runs in the baseline interpreter
LARGE_SOURCE = 20_000
TINY_JOBS = 100_000

# Sources of about `n` bytes that would show any cost that grows faster than size.
HOSTILE_SHAPES: dict[str, Callable[[int], str]] = {
    "deep nesting": lambda n: "," + "[->" * (n // 5) + "<]" * (n // 5),
    "one huge block": lambda n: ",[" + ">+>[-<++>]<<" * (n // 12) + "-]",
    "tiny statements": lambda n: ",[>+<-]>." * (n // 9),
    "distinct offsets": lambda n: ",[-" + ">+" * (n // 3) + "<" * (n // 3) + "]",
}


@dataclass(frozen=True)
class Peer:
    kind: str
    name: str
    words: list[str]

    def command(self, work: Workload) -> list[str]:
        return [
            word.replace("{cell}", work.cell).replace("{file}", str(work.source))
            for word in self.words
        ]


def parse_peers(text: str) -> list[Peer]:
    peers = []
    for line in text.splitlines():
        words = shlex.split(line, comments=True)
        if words and (len(words) < 3 or words[0] not in LEVEL_OF_KIND or "{file}" not in line):
            sys.exit(f"a peer is `interpreter|native NAME COMMAND... {{file}}`, not: {line}")
        if words:
            peers.append(Peer(words[0], words[1], words[2:]))
    return peers


@dataclass
class Laboratory:
    bfc: str
    workloads: list[Workload]
    peers: list[Peer]
    race: Race
    naive_limit: float
    levels: list[str]

    def command(self, work: Workload, *flags: str) -> list[str]:
        return [self.bfc, f"--cell={work.cell}", f"--eof={work.eof}", *flags, str(work.source)]

    def table(self, name: str) -> list[str]:
        """The names in one of bfc's tables, less aliases and those that are retired."""
        lines = subprocess.check_output([self.bfc, f"--list-{name}"], text=True).splitlines()
        return [line.split()[0] for line in lines if not re.search(" same as | retired;", line)]

    @cached_property
    def heavy(self) -> list[Workload]:
        return [work for work in self.workloads if work.group == "heavy"] or self.workloads

    @cached_property
    def long_running(self) -> list[Workload]:
        return [work for work in self.workloads if work.group != "startup"] or self.workloads

    @cached_property
    def affordable(self) -> list[Workload]:
        """The programs that can be run many times without the optimizer."""
        naive = [(self.command(work, "--engine=reference"), work) for work in self.heavy]
        return [work for line, work in naive if verify(line, work, self.naive_limit)[0] == "ok"]

    def report(self, work: Workload, *flags: str) -> dict[str, float]:
        command = self.command(work, "-i", str(work.input), f"--timeout={self.race.limit}", *flags)
        facts: dict[str, float] = json.loads(run_for_cost(command)[2][-1])
        return facts

    def dispatch(self) -> Iterator[Measurement]:
        engines = [engine for engine in self.table("engines") if engine != "reference"]
        for work in self.affordable:
            contenders = {"reference": self.command(work, "--engine=reference")}
            counts = {}
            for level in self.levels:
                counts[level] = self.report(work, level, "--profile=json")["dispatches"]
                for engine in engines:
                    contenders[f"{engine} {level}"] = self.command(
                        work, level, WHOLE, f"--engine={engine}"
                    )
            for result in self.race.run("dispatch", work, contenders):
                engine, _, level = result.contender.partition(" ")
                probe = [self.bfc, WHOLE, f"--engine={engine}", "--stats=json", "-e", "+"]
                if json.loads(run_for_cost(probe)[2][-1])["bytecode_bytes"]:
                    result.facts["dispatches"] = counts[level]
                yield result

    def passes(self) -> Iterator[Measurement]:
        names = self.table("passes")
        for work in self.affordable:
            contenders = {"none": self.command(work, "-O0", WHOLE)}
            for count, name in enumerate(names, 1):
                flags = (f"-f{each}" for each in names[:count])
                contenders[name] = self.command(work, "-O0", WHOLE, *flags)
            yield from self.race.run("adding", work, contenders)
        for work in self.heavy:
            contenders = {name: self.command(work, f"-fno-{name}") for name in names}
            yield from self.race.run("omitting", work, {"none": self.command(work), **contenders})

    def rivals(self) -> Iterator[Measurement]:
        for kind, level in LEVEL_OF_KIND.items():
            for work in self.workloads:
                contenders = {f"bfc {level}": self.command(work, level)}
                contenders |= {p.name: p.command(work) for p in self.peers if p.kind == kind}
                yield from self.race.run(kind, work, contenders)

    def compile_cost(self, name: str, scale: str, code: bytes) -> Measurement:
        """For the whole program, to the start of the run."""
        result = Measurement("cost", name, "", scale)
        with tempfile.NamedTemporaryFile(suffix=".bf") as source:
            source.write(code)
            source.flush()
            for _ in range(2 * self.race.rounds + 1):
                command = [self.bfc, WHOLE, "--stats=json", "--timeout=0.000000001", source.name]
                _, peak, lines = run_for_cost(command)
                stats = json.loads(lines[-1])
                result.seconds.append(stats["compile_us"] / 1e6)
                result.facts = {key: stats[key] for key in ("source_bytes", "bytecode_bytes")}
                result.facts["peak_bytes"] = peak
        return result

    def cost(self) -> Iterator[Measurement]:
        print("cost", file=sys.stderr)
        for scale in 1, 10:
            for work in self.workloads:
                code = work.source.read_bytes()
                if len(code) >= LARGE_SOURCE:
                    yield self.compile_cost(work.name, f"{scale}x", code * scale)
            for name, shape in HOSTILE_SHAPES.items():
                yield self.compile_cost(name, f"{scale}x", shape(500_000 * scale).encode())

    def time_batch(self, name: str, contender: str, jobs: list[str], threads: int) -> Measurement:
        result = Measurement("batch", name, "", contender, facts={"jobs": len(jobs)})
        with tempfile.NamedTemporaryFile("w", suffix=".jsonl") as file:
            file.write("\n".join(jobs))
            file.flush()
            command = [self.bfc, "--batch", "--jobs-file", file.name, f"-j{threads}"]
            if subprocess.run(command, capture_output=True).returncode:
                result.verdict = "wrong"
            for _ in range(self.race.rounds if result.verdict == "ok" else 0):
                seconds, result.facts["peak_bytes"], _ = run_for_cost([*command, "--format=jsonl"])
                result.seconds.append(seconds)
        return result

    def batch(self) -> Iterator[Measurement]:
        print("batch", file=sys.stderr)
        work = self.heavy[0]
        files = {"path": work.source, "input_file": work.input, "expected_file": work.expected}
        heavy = json.dumps({"cell": work.cell} | {key: str(path) for key, path in files.items()})
        for threads in 1, 2:
            yield self.time_batch(work.name, f"-j{threads}", [heavy] * 12, threads)
        folder = Path(__file__).resolve().parent.parent / "programs"
        source, given, expected = (folder / f"reverse.{end}" for end in ("bf", "in", "out"))
        tiny = Workload("reverse", "", "8", "zero", source, Path(os.devnull), expected)
        alone = {"a process each": self.command(tiny, "-i", str(given))}
        yield from self.race.run("batch", tiny, alone)
        jobs = [
            json.dumps({"path": str(source), "input": str(n), "expected": str(n)[::-1]})
            for n in range(TINY_JOBS)
        ]
        for count in TINY_JOBS // 10, TINY_JOBS:
            yield self.time_batch(tiny.name, f"-j2, {count:,} jobs", jobs[:count], 2)
