"""The results as tables. A time is the best of its runs, since noise only ever adds."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from statistics import geometric_mean, median

from measure import Measurement
from results import Results

Grid = dict[str, dict[str, Measurement]]

SUMMARIES: dict[str, Callable[[list[float]], float]] = {
    "geometric mean": geometric_mean,
    "median": median,
    "worst": max,
}


@dataclass
class Table:
    title: str
    note: str
    heading: list[str]
    rows: list[list[str]]


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.1f}" if value >= 10 else f"{value:.2f}"


def milliseconds(result: Measurement) -> str:
    return figure(min(result.seconds) * 1e3) if result.seconds else result.verdict


def ratios(grid: Grid, slower: str, faster: str) -> dict[str, float]:
    return {
        program: min(row[slower].seconds) / min(row[faster].seconds)
        for program, row in grid.items()
        if slower in row and row[slower].seconds and row[faster].seconds
    }


def mean_ratio(values: Iterable[float]) -> str:
    found = list(values)
    return figure(geometric_mean(found)) + "×" if found else "-"


def contenders(grid: Grid) -> list[str]:
    return list(next(iter(grid.values()), {}))


def dispatch_table(grid: Grid) -> Table:
    rows = []
    for name in contenders(grid):
        results = [row[name] for row in grid.values()]
        counted = [r for r in results if r.seconds and "dispatches" in r.facts]
        count = sum(r.facts["dispatches"] for r in counted)
        seconds = sum(min(r.seconds) for r in counted)
        costs = [figure(count / 1e6), figure(seconds / count * 1e9)] if count else ["", ""]
        speed = mean_ratio(ratios(grid, "reference", name).values())
        rows.append([name, *map(milliseconds, results), speed, *costs])
    heading = ["Engine", *grid, "Against naive", "Million dispatches", "ns a dispatch"]
    return Table("Dispatch", "Milliseconds, and the geometric mean of speed-ups.", heading, rows)


def passes_table(adding: Grid, omitting: Grid) -> Table:
    names = contenders(omitting)
    rows = []
    for before, name in zip(names, names[1:]):
        costs = ratios(omitting, name, "none")
        failed = [f"{p} ({row[name].verdict})" for p, row in omitting.items() if p not in costs]
        worst = [f"{p} {figure(costs[p])}×" for p in sorted(costs, key=costs.__getitem__)[-1:]]
        gain = mean_ratio(ratios(adding, before, name).values())
        rows.append([name, gain, mean_ratio(costs.values()), ", ".join(failed + worst)])
    note = (
        f"Speed-up from adding each pass to those above it, on {', '.join(adding) or 'nothing'};"
        f" and the slow-down from leaving only that one out, on {len(omitting)} programs."
    )
    return Table("Passes", note, ["Pass", "Adding it", "Leaving it out", "Most of all on"], rows)


def leads(grid: Grid) -> dict[str, float]:
    """For each program, the fastest peer's time over ours."""
    found = {}
    for program, row in grid.items():
        ours, *peers = row.values()
        times = [seconds for peer in peers for seconds in peer.seconds]
        if times and ours.seconds:
            found[program] = min(times) / min(ours.seconds)
    return found


def peers_table(title: str, grid: Grid) -> Table:
    lead = leads(grid)
    groups: dict[str, list[float]] = {}
    rows = []
    for program, row in grid.items():
        shown = figure(lead[program]) + "×" if program in lead else "-"
        rows.append([program, *map(milliseconds, row.values()), shown])
        if program in lead:
            groups.setdefault(next(iter(row.values())).group, []).append(lead[program])
    note = "Milliseconds for the whole process." + "".join(
        f" Set {group}: geometric mean {mean_ratio(values)}, median {figure(median(values))}×,"
        f" worst {figure(min(values))}×."
        for group, values in groups.items()
    )
    return Table(title, note, ["Program", *contenders(grid), "Lead over the best peer"], rows)


def cost_table(grid: Grid) -> Table:
    rows = []
    for program, row in grid.items():
        one, ten = row["1x"], row["10x"]
        sizes = [one.facts[key] / 1e6 for key in ("source_bytes", "bytecode_bytes", "peak_bytes")]
        speed = sizes[0] / min(one.seconds)
        growth = min(ten.seconds) / min(one.seconds), ten.facts["peak_bytes"] / 1e6 / sizes[2]
        figures = [*map(figure, sizes), milliseconds(one), figure(speed)]
        rows.append([program, *figures, *(figure(each) + "×" for each in growth)])
    heading = ["Source", "MB", "Bytecode MB", "Peak MB", "Compile ms", "MB/s"]
    heading += ["Time at 10×", "Peak at 10×"]
    note = "Compiling at -O2 as far as the start of the run, and then ten times as much source."
    return Table("Cost", note, heading, rows)


def batch_table(title: str, grid: Grid) -> Table:
    rows = []
    for program, row in grid.items():
        timed = [result for result in row.values() if result.seconds]
        each = {r.contender: min(r.seconds) / r.facts.get("jobs", 1) for r in timed}
        for name, result in row.items():
            peak = figure(result.facts["peak_bytes"] / 1e6) if "peak_bytes" in result.facts else ""
            cost = figure(each[name] * 1e6) if name in each else result.verdict
            gain = figure(next(iter(each.values())) / each[name]) + "×" if name in each else "-"
            rows.append([program, name, cost, gain, peak])
    heading = ["Program", "How", "µs a job", "Speed-up", "Peak MB"]
    return Table(title, "Each speed-up is over the program's first row.", heading, rows)


def relative_table(title: str, note: str, grid: Grid) -> Table:
    """The first contender's time, and the others' as multiples of it."""
    base, *names = dict.fromkeys(name for row in grid.values() for name in row) or [""]
    found = {name: ratios(grid, name, base) for name in names}

    def shown(program: str, name: str) -> str:
        if program in found[name]:
            return figure(found[name][program])
        return grid[program][name].verdict.replace("ok", "-") if name in grid[program] else "-"

    rows = [[p, milliseconds(row[base]), *(shown(p, n) for n in names)] for p, row in grid.items()]
    for label, summary in SUMMARIES.items() if len(grid) > 1 else []:
        values = [list(found[name].values()) for name in names]
        rows.append([label, "", *(figure(summary(each)) if each else "-" for each in values)])
    return Table(title, note, ["Program", f"{base}, ms", *names], rows)


def targets_table(grid: Grid) -> Table:
    note = "Time as a multiple of that at -O3; wasm includes starting Node."
    table = relative_table("Targets", note, grid)
    for target in "exe", "wasm":
        table.heading.append(f"Making {target}, ms")
        for row in table.rows:
            result = grid.get(row[0], {}).get(target)
            row.append(figure(result.facts["emit_seconds"] * 1e3) if result else "")
    return table


def instructions_table(grid: Grid) -> Table:
    rows = []
    for program, row in grid.items():
        counts = [result.facts.get("instructions", 0) / 1e6 for result in row.values()]
        shown = [figure(count) if count else "wrong" for count in counts]
        rows.append([program, *shown, figure(counts[0] / counts[1]) + "×" if all(counts) else "-"])
    note = "Millions of instructions run under qemu, without speculation."
    return Table("AArch64", note, ["Program", "-O2", "-O3", "Fewer at -O3"], rows)


def counts_table(grid: Grid) -> Table:
    rows = [
        [program, name, milliseconds(result), figure(result.facts["peak_bytes"] / 1e6)]
        for program, row in grid.items()
        for name, result in row.items()
    ]
    note = "The whole process at -O2. The vast source is the one with counts, repeated."
    return Table("Run-length source", note, ["Program", "Source", "ms", "Peak MB"], rows)


def make_tables(results: Results) -> list[Table]:
    multiple = "Time as a multiple of the first column's."
    on_tape = f"{multiple} A program that leaves a tape is not run on it."
    tables = [
        peers_table("Interpreters", results.grid("interpreter")),
        peers_table("Native code", results.grid("native")),
        dispatch_table(results.grid("dispatch")),
        passes_table(results.grid("adding"), results.grid("omitting")),
        cost_table(results.grid("cost")),
        batch_table("Batches", results.grid("batch")),
        batch_table("Small programs", results.grid("small")),
        relative_table("Counting steps", multiple, results.grid("steps")),
        relative_table("Tiers", multiple, results.grid("tiers")),
        relative_table("Warm-up", f"{multiple} Peers have only totals.", results.grid("warm-up")),
        relative_table("Tapes at -O2", on_tape, results.grid("tapes -O2")),
        relative_table("Tapes at -O3", on_tape, results.grid("tapes -O3")),
        relative_table("Vectors", multiple, results.grid("vectors")),
        targets_table(results.grid("targets")),
        relative_table("Browser", multiple, results.grid("browser")),
        instructions_table(results.grid("aarch64")),
        counts_table(results.grid("counts")),
    ]
    return [table for table in tables if table.rows]
