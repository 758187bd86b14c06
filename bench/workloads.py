"""The programs to measure: a folder with manifest.tsv, NAME.b or NAME.bf, NAME.in, NAME.out."""

import csv
import os
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Workload:
    name: str
    group: str
    cell: str
    eof: str
    source: Path
    input: Path
    expected: Path


def load(folder: Path, groups: list[str]) -> list[Workload]:
    """Return the folder's programs whose set, or whose name, is in `groups`."""
    found = []
    with open(folder / "manifest.tsv", encoding="utf-8-sig", newline="") as manifest:
        for row in csv.DictReader(manifest, delimiter="\t"):
            if row["set"] not in groups and row["name"] not in groups:
                continue
            b, bf, given, expected = (
                folder / f"{row['name']}.{end}" for end in ("b", "bf", "in", "out")
            )
            source = b if b.exists() else bf
            given = given if given.exists() else Path(os.devnull)
            options = row["cell"], row.get("eof") or "zero"
            found.append(Workload(row["name"], row["set"], *options, source, given, expected))
    return found
