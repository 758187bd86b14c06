"""The questions about other places to run: tapes, CPUs, targets and run-length source."""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from measure import Measurement, run_for_cost, verify
from questions import Laboratory
from workloads import Workload

CHECKOUT = Path(__file__).resolve().parent.parent
VECTOR_LEVELS = ["avx512", "avx2", "sse2", "neon", "portable"]
RUNNERS: dict[str, list[str]] = {"exe": [], "wasm": ["node", f"{CHECKOUT}/tests/support/wasi.cjs"]}
VAST_BYTES = 350_000_000


def tapes(lab: Laboratory) -> Iterator[Measurement]:
    for work in lab.long_running:
        names = ["grow"]
        for strict, lenient in ("right", "clamp"), ("fixed", "wrap"):
            if verify(lab.command(work, f"--tape={strict}"), work, lab.race.limit)[0] != "wrong":
                names += [strict, lenient]
        for level in "-O2", "-O3":
            contenders = {tape: lab.command(work, level, f"--tape={tape}") for tape in names}
            yield from lab.race.run(f"tapes {level}", work, contenders)


def vectors(lab: Laboratory) -> Iterator[Measurement]:
    def is_here(level: str) -> bool:
        probe = ["env", f"BFC_VECTOR={level}", lab.bfc, "--stats=json", "-e", ""]
        return bool(json.loads(run_for_cost(probe)[2][-1])["vector"] == level)

    levels = list(filter(is_here, VECTOR_LEVELS))
    for work in lab.long_running:
        contenders = {level: ["env", f"BFC_VECTOR={level}", *lab.command(work)] for level in levels}
        yield from lab.race.run("vectors", work, contenders)


def targets(lab: Laboratory) -> Iterator[Measurement]:
    for work in lab.workloads:
        with tempfile.TemporaryDirectory() as folder:
            contenders, emitting = {"-O3": lab.command(work, "-O3")}, {}
            for target, runner in RUNNERS.items():
                path = f"{folder}/{target}"
                emit = ["env", "-u", "CC", *lab.command(work, f"--emit={target}", "-o", path)]
                emitting[target] = min(run_for_cost(emit)[0] for _ in range(lab.race.rounds))
                if not runner or shutil.which(runner[0]):
                    contenders[target] = [*runner, path]
            for result in lab.race.run("targets", work, contenders):
                if result.contender in emitting:
                    result.facts["emit_seconds"] = emitting[result.contender]
                yield result


def time_first_run(work: Workload, result: Measurement) -> None:
    files = [str(path.resolve()) for path in (work.source, work.input, work.expected)]
    command = ["node", "first-run.js", work.cell, *files]
    lap = subprocess.run(command, cwd=CHECKOUT / "web", capture_output=True)
    if lap.returncode:
        result.verdict = "wrong"
    else:
        result.seconds.append(float(lap.stdout) / 1e3)


def browser(lab: Laboratory) -> Iterator[Measurement]:
    """The playground's own clock, on a new page each time. It needs `make web` and Chromium."""
    for work in lab.heavy[:1]:
        native = {level: lab.command(work, level) for level in ("-O3", "-O2")}
        result = Measurement("browser", work.name, work.group, "Chromium")
        yield from lab.race.run("browser", work, native, partial(time_first_run, work, result))
        yield result


def aarch64(lab: Laboratory) -> Iterator[Measurement]:
    """Instructions run under qemu. It needs `make bench-aarch64`."""
    folder = Path(lab.bfc).parent / "aarch64-bench"
    qemu = ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu", "-plugin", f"{folder}/count.so"]
    for work in lab.heavy:
        print(f"aarch64: {work.name}", file=sys.stderr)
        for level in "-O2", "-O3":
            flags = lab.command(work, level, "-fno-speculate", "-i", str(work.input))[1:]
            run = subprocess.run([*qemu, f"{folder}/bfc", *flags], capture_output=True, timeout=600)
            is_right = not run.returncode and run.stdout == work.expected.read_bytes()
            facts = {"instructions": float(run.stderr.split()[-1])} if is_right else {}
            verdict = "ok" if is_right else "wrong"
            yield Measurement("aarch64", work.name, work.group, level, verdict, [], facts)


def packed(work: Workload) -> bytes:
    """The run-length source beside the program, or one made from it."""
    if work.source.with_suffix(".bpk").exists():
        return work.source.with_suffix(".bpk").read_bytes()
    code = re.sub(rb"[^][+\-<>.,]", b"", work.source.read_bytes())
    return re.sub(rb"([-+<>])\1+", lambda run: b"%s{%x}" % (run[1], len(run[0])), code)


def counts(lab: Laboratory) -> Iterator[Measurement]:
    """A program as run-length source, and that repeated to the size of the largest known."""
    work = max(lab.long_running, key=lambda each: each.source.with_suffix(".bpk").exists())
    code = packed(work)
    with tempfile.NamedTemporaryFile(suffix=".bpk") as file:
        file.write(code)
        file.flush()
        command = lab.command(replace(work, source=Path(file.name)))
        for result in lab.race.run("counts", work, {"plain": lab.command(work), "counts": command}):
            own = command if result.contender == "counts" else lab.command(work)
            result.facts["peak_bytes"] = run_for_cost([*own, "-i", str(work.input)])[1]
            yield result
        for _ in range(VAST_BYTES // len(code)):
            file.write(code)
        file.flush()
        result = Measurement("counts", work.name, work.group, "350 MB, to the first output")
        for _ in range(lab.race.rounds):
            flags = ["--max-output=0", f"--timeout={lab.race.limit}", "-i", str(work.input)]
            seconds, result.facts["peak_bytes"], errors = run_for_cost([*command, *flags])
            result.verdict = result.verdict if "--max-output" in errors[-1] else "wrong"
            result.seconds += [seconds] if result.verdict == "ok" else []
        yield result
