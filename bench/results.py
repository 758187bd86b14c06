"""A benchmark's results, as they are saved and loaded."""

import csv
import json
import sys
from dataclasses import asdict, dataclass
from pathlib import Path

from measure import Measurement

FORMAT = 1


@dataclass
class Results:
    machine: dict[str, str]
    measurements: list[Measurement]

    def grid(self, question: str) -> dict[str, dict[str, Measurement]]:
        """The answers to one question, by program and then by contender."""
        grid: dict[str, dict[str, Measurement]] = {}
        for each in self.measurements:
            if each.question == question:
                grid.setdefault(each.program, {})[each.contender] = each
        return grid

    def save_json(self, path: Path) -> None:
        path.write_text(json.dumps({"format": FORMAT, **asdict(self)}, indent=1) + "\n")

    def save_csv(self, path: Path) -> None:
        facts = sorted({name for each in self.measurements for name in each.facts})
        with open(path, "w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file)
            heading = ["question", "program", "contender", "verdict", "runs", "best_s", "worst_s"]
            writer.writerow(heading + facts)
            for each in self.measurements:
                names = [as_text(each.program), as_text(each.contender)]
                times = [min(each.seconds, default=""), max(each.seconds, default="")]
                known = [each.facts.get(name, "") for name in facts]
                writer.writerow(
                    [each.question, *names, each.verdict, len(each.seconds), *times, *known]
                )


def as_text(cell: str) -> str:
    """Keep a spreadsheet from taking a name for a formula."""
    return "'" + cell if cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell


def load(path: Path) -> Results:
    try:
        saved = json.loads(path.read_text())
        if saved["format"] > FORMAT:
            sys.exit(f"{path} was written by a later version")
        return Results(saved["machine"], [Measurement(**each) for each in saved["measurements"]])
    except (OSError, ValueError, KeyError, TypeError) as error:
        sys.exit(f"cannot read results from {path}: {error}")
