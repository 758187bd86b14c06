"""The charts, as SVG. A bar is the best run, and its whisker reaches to the worst."""

import io
from statistics import geometric_mean

from matplotlib import rc_context
from matplotlib.figure import Figure

from results import Results
from tables import Grid, contenders, figure, leads

STYLE = {"svg.fonttype": "none", "text.parse_math": False, "font.size": 9, "svg.hashsalt": "bfc"}
COLOURS = ["#2b6cb0", "#dd6b20", "#718096"]

Bars = dict[str, tuple[float, float]]  # by label: the value, and where its whisker ends


def as_svg(chart: Figure) -> str:
    svg = io.StringIO()
    chart.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    return svg.getvalue()[svg.getvalue().index("<svg") :]


def draw(title: str, series: dict[str, Bars]) -> str:
    labels = list(dict.fromkeys(label for bars in series.values() for label in bars))
    thickness = 0.8 / len(series)
    with rc_context(STYLE):
        chart = Figure(figsize=(7.5, 1 + len(labels) * (0.1 + 0.14 * len(series))), layout="tight")
        axes = chart.subplots()
        for number, (name, bars) in enumerate(series.items()):
            places = [labels.index(label) - 0.4 + thickness * (number + 0.5) for label in bars]
            widths = [value - 1 for value, _ in bars.values()]
            axes.barh(places, widths, thickness, left=1, label=name, color=COLOURS[number % 3])
            for place, (value, other) in zip(places, bars.values()):
                axes.plot([value, other], [place, place], color="black", linewidth=0.8)
                at = max(value, other, 1) * 1.04
                axes.text(at, place, figure(value) + "×", va="center", fontsize=7)
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter(lambda value, _: f"{value:g}×")
        axes.xaxis.set_minor_formatter(lambda value, _: "")
        axes.set_yticks(range(len(labels)), labels)
        axes.set_ylim(len(labels) - 0.4, -0.6)
        axes.margins(x=0.1)
        axes.axvline(1, color="black", linewidth=0.6)
        axes.set_title(title, loc="left")
        if len(series) > 1:
            axes.legend(loc="best")
        return as_svg(chart)


def draw_warm_up(grid: Grid) -> str:
    curves: dict[str, list[tuple[float, float]]] = {}
    for result in (each for row in grid.values() for each in row.values() if each.seconds):
        point = min(result.seconds) * 1e3, result.facts["share"] * 100
        curves.setdefault(result.contender, []).append(point)
    with rc_context(STYLE):
        chart = Figure(figsize=(7.5, 4), layout="tight")
        axes = chart.subplots()
        for name, points in curves.items():
            axes.loglog(*zip(*points), marker="." if len(points) > 1 else "x", label=name)
        for axis in axes.xaxis, axes.yaxis:
            axis.set_major_formatter(lambda value, _: f"{value:g}")
            axis.set_minor_formatter(lambda value, _: "")
        axes.set(xlabel="milliseconds", ylabel="% of the output")
        axes.set_title("Work done against time", loc="left")
        axes.legend(loc="best")
        return as_svg(chart)


def speed_ups(grid: Grid, baseline: str, power: int = 1) -> Bars:
    """Each contender's speed over the baseline's; with a power of -1, its time."""
    bars = {}
    for name in contenders(grid)[1:]:
        pairs = [(row[baseline].seconds, row[name].seconds) for row in grid.values()]
        timed = [(min(base), own) for base, own in pairs if base and own]
        if timed:
            best = geometric_mean(base / min(own) for base, own in timed)
            worst = geometric_mean(base / max(own) for base, own in timed)
            bars[name] = best**power, worst**power
    return bars


def lead_bars(grid: Grid) -> Bars:
    bars = {}
    for program, lead in leads(grid).items():
        ours = next(iter(grid[program].values())).seconds
        bars[program] = lead, lead * min(ours) / max(ours)
    return bars


def make_charts(results: Results) -> dict[str, str]:
    """By the title of the table that each belongs to."""
    levels: dict[str, Bars] = {}
    for name, bar in speed_ups(results.grid("dispatch"), "reference").items():
        engine, level = name.split()
        levels.setdefault(level, {})[engine] = bar
    peers = {
        "bfc -O2 against interpreters": lead_bars(results.grid("interpreter")),
        "bfc -O3 against JITs": lead_bars(results.grid("native")),
    }
    omitted = {"": speed_ups(results.grid("omitting"), "none", -1)}
    charts = {
        "Interpreters": ("Speed over the fastest peer on each program", peers),
        "Dispatch": ("Speed over naive dispatch", levels),
        "Passes": ("Time without one pass", omitted),
    }
    drawn = {key: draw(*chart) for key, chart in charts.items() if any(chart[1].values())}
    warm_up = results.grid("warm-up")
    return drawn | ({"Warm-up": draw_warm_up(warm_up)} if warm_up else {})
