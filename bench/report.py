"""Writes the tables as Markdown, and with the charts as one HTML file."""

import re
from html import escape
from pathlib import Path

from charts import make_charts
from results import Results
from tables import Table, make_tables

STYLE = """
body { font: 15px system-ui, sans-serif; max-width: 60rem; margin: 2rem auto; padding: 0 1rem; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0.15rem 0.7rem; text-align: right; border-bottom: 1px solid #ddd; }
th:first-child, td:first-child { text-align: left; }
svg { max-width: 100%; height: auto; }
"""


def as_markdown(table: Table) -> str:
    def plain(text: str) -> str:
        return re.sub(r"[\\`*_|<>\[\]&]", r"\\\g<0>", text).replace("\n", " ")

    rule = ["---"] + ["---:"] * (len(table.heading) - 1)
    lines = [f"| {' | '.join(map(plain, row))} |" for row in (table.heading, rule, *table.rows)]
    return f"## {table.title}\n\n{plain(table.note)}\n\n" + "\n".join(lines) + "\n"


def as_html(table: Table, chart: str) -> str:
    def row(tag: str, cells: list[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>\n"

    body = row("th", table.heading) + "".join(row("td", cells) for cells in table.rows)
    return f"<h2>{table.title}</h2>\n<p>{escape(table.note)}</p>\n{chart}<table>\n{body}</table>\n"


def write_report(results: Results, folder: Path) -> None:
    tables, charts = make_tables(results), make_charts(results)
    machine = "; ".join(f"{key}: {value}" for key, value in results.machine.items())
    markdown = "\n".join([f"# bfc benchmark\n\n{machine}\n", *map(as_markdown, tables)])
    (folder / "report.md").write_text(markdown, encoding="utf-8")
    for title, chart in charts.items():
        (folder / f"{title.lower()}.svg").write_text(chart, encoding="utf-8")
    page = (
        '<!doctype html>\n<html lang="en"><meta charset="utf-8"><title>bfc benchmark</title>\n'
        f"<style>{STYLE}</style>\n<h1>bfc benchmark</h1>\n<p>{escape(machine)}</p>\n"
        "<p>A bar is the best run, and its whisker reaches to the worst.</p>\n"
    )
    page += "".join(as_html(table, charts.get(table.title, "")) for table in tables)
    (folder / "report.html").write_text(page, encoding="utf-8")
