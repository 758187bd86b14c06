"""Plant plausible bugs in a copy of the optimizer, one at a time, and see each one caught.

usage: planted_bugs.py [START OF A FILE'S PATH IN src]...
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SECONDS = "120"
MAKE = "make", "-s", "CFLAGS=-O1 -w", "BUILD=build"
# These show only in runs that are too long for the reference engine, so the suite must catch them.
IN_THE_SUITE = {"a far cell needs no claim": "speculation/*"}
ONLY_IN_RULES = "speculate/", "runtime/march", "runtime/row"

# The file in src/, what the bug is, the right text and the wrong one.
BUGS = [
    ("opt/clear.c", "[-]+ absorbs an add to another cell", " && next->cell == set.cell", ""),
    ("opt/multiply.c", "an odd step is not inverted", "= inverse(-step)", "= -step"),
    ("opt/dead_loops.c", "any loop after a loop is dead", " && out[-1].cell == node->cell", ""),
    (
        "opt/scan.c",
        "[-<++] is taken for a scan",
        "!((body[0].value + body[1].value) & ir->mask)",
        "1",
    ),
    ("opt/region.c", "a region misses its last cell", "most, ABS(shift))", "most, ABS(shift) - 1)"),
    ("opt/values.c", "a join keeps one side's facts", "facts_meet(facts,", "(void)(facts,"),
    (
        "opt/facts.c",
        "zeros survive any loop",
        "zeros & ~rotate(effect.dirtied, facts->shift)",
        "zeros",
    ),
    (
        "opt/affine.c",
        "a cell is written before its readers",
        "if (readers[index] & left)",
        "if (0)",
    ),
    ("opt/closed_form.c", "scratch cells go unchecked", "pin < path->pins + path->pin_count", "0"),
    ("opt/closed_form.c", "a triangular sum is linear", "!= SUMMED || !rise", "!= SUMMED || 1"),
    ("opt/closed_form.c", "a leap ignores the tape's edge", "path->low > path->high", "1"),
    ("opt/closed_form.c", "a leap has no left fence", "leap->low = MIN(path->low, 0);", ""),
    ("opt/closed_form.c", "a leap has no right fence", "= MAX(path->high, 0)", "= 0"),
    (
        "opt/paths.c",
        "a guess is not pinned",
        "path_pin(walk->path, value.cells[value.count - 1], 0)",
        "1",
    ),
    ("opt/ladders.c", "unlike rungs are merged", " && same_adds(first, rung, adds)", ""),
    ("opt/peel.c", "a store to the tested cell is sunk", "|| !seen_at ", ""),
    ("opt/evaluate.c", "an unfinished statement is kept", "  run(&state, ir, end);", ""),
    (
        "runtime/shuttle.c",
        "a shuttle may alter its rail",
        "is_tested(adds[i].cell, &sweeps[j])",
        "0",
    ),
    (
        "opt/copies.c",
        "a join keeps a stale register",
        "self->copies.held &= other->held;",
        "",
    ),
    ("speculate/trace.c", "half of a split range is trusted", "!is_split ? both", "1 ? both"),
    ("speculate/trace.c", "a far cell needs no claim", "LIKELY(ABS(from_root) <= MAX_REACH)", "1"),
    ("speculate/rules.c", "an exit trusts the check that failed", "node == failed ?", "0 ?"),
    ("speculate/rewrite.c", "a rule outlives its anchor's zeros", " && !is_undermined) b", ") b"),
    ("speculate/zeros.c", "zeros survive a store", "if (writes_cell(each))", "if (0)"),
    ("speculate/cycle.c", "a leap goes one turn too far", "low - 1 - change.constant", "low - 1"),
    ("speculate/cycle.c", "ordered values may cross", "return !closes ||", "return 1 ||"),
    ("speculate/leap.c", "the least bound is not guarded", "i == least ||", "1 ||"),
    (
        "speculate/stores.c",
        "stores go in any order",
        "readers[next->index]) c",
        "pending[0].index < -1) c",
    ),
    (
        "speculate/march.c",
        "a march skips its tests",
        "if (!self->is_fresh[i] || cell",
        "if (1 || cell",
    ),
    (
        "speculate/symbolic.c",
        "a minimum is not guarded",
        "if (!trace_assume_order(",
        "if (0 && !trace_assume_order(",
    ),
    ("runtime/march.c", "a march runs off the tape", "if (march->flags & IS_FAR) {", "if (0) {"),
    ("opt/round_trips.c", "a scan retraces over a 0", "if (writes_cell(node) && !", "if (0 && !"),
    ("runtime/shift.c", "a shift loses the last cell", "width) + carried);", "width));"),
    ("opt/fences.c", "a walk owes no reach", "(MAX(~margin, reach->most) - reach->shift)", "0"),
    ("opt/fences.c", "a join keeps one margin", "MIN(margin, block->skipped.of[side])", "margin"),
    ("opt/fences.c", "a jump back keeps no margin", "jumps_back && margin < head", "0"),
    ("opt/fences.c", "a margin outlasts a guard", "self->margins.of[side] = 0;", ""),
    ("opt/fences.c", "output comes before a debt", "|| !is_quiet(self, region))", ")"),
    ("opt/blocks.c", "a fence tests a stale cell", " && !(node.other & IF_NONZERO)", ""),
    ("runtime/shift.c", "a shift runs off the tape", "(uintptr_t)at > bound", "0"),
    ("speculate/rewrite.c", "a march ends unchecked", "(is_march) put_fence", "(0) put_fence"),
    ("speculate/leap.c", "a cycle's fence is lost", "trace_add_fence(", "if (0) trace_add_fence("),
    ("driver/restart.c", "a restart repeats its dumps", "MAX(run->dumps_muted, run->dumps)", "0"),
    ("opt/values.c", "facts survive a call", "    case IR_CALL:\n", ""),
    ("runtime/row.c", "a row of cells is always blank", "return !found;", "return 1;"),
]


def fails_suite(copy: Path, tests: str) -> bool:
    command = [*MAKE, "PREPARED=yes", "test", f"ONLY={tests}"]
    suite = subprocess.run(command, cwd=copy, capture_output=True, text=True)
    failures = [line for line in suite.stderr.splitlines() if line.startswith("[FAIL]")]
    print("   ", (failures or ["not caught"])[0], flush=True)
    return bool(failures)


def fails_search(copy: Path, file: str) -> bool:
    build = [*MAKE, "build/differential"]
    subprocess.run(build, cwd=copy, check=True, stdout=subprocess.DEVNULL)
    command = [f"{copy}/build/differential", "1", "1000000", SECONDS]
    command += ["speculated"] if file.startswith(ONLY_IN_RULES) else []
    try:
        search = subprocess.run(command, capture_output=True, text=True, timeout=2 * int(SECONDS))
    except subprocess.TimeoutExpired:
        print("    the search did not end, which it does without the bug", flush=True)
        return True
    print("   ", (search.stderr.splitlines() or ["not caught"])[-1][-150:])
    print("   ", search.stdout.strip(), flush=True)
    return search.returncode != 0


def is_caught(copy: Path, file: str, bug: str, right: str, wrong: str) -> bool:
    path = copy / "src" / file
    original = path.read_text()
    if original.count(right) != 1:
        sys.exit(f"{file} no longer holds exactly one '{right}'")
    path.write_text(original.replace(right, wrong))
    tests = IN_THE_SUITE.get(bug)
    caught = fails_suite(copy, tests) if tests else fails_search(copy, file)
    path.write_text(original)
    return caught


def main() -> int:
    caught = 0
    bugs = [bug for bug in BUGS if sys.argv[1:] == [] or bug[0].startswith(tuple(sys.argv[1:]))]
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "bfc"
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns("build", ".git", "node_modules"))
        for file, bug, right, wrong in bugs:
            print(f"{file}: {bug}", flush=True)
            caught += is_caught(copy, file, bug, right, wrong)
    print(f"{caught} of {len(bugs)} planted bugs caught")
    return caught < len(bugs)


if __name__ == "__main__":
    sys.exit(main())
