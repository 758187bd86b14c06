"""Check that includes go only downwards between folders, and never in a circle between modules."""

import re
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

# A folder may include from those before it.
LAYERS = "base source ir front symbolic opt runtime vm native wasm speculate".split()
LAYERS += "emit api tiers driver report".split()
FORBIDDEN = {("emit", "runtime"), ("opt", "front"), ("vm", "front"), ("runtime", "front")}


def may_include(folder: str, other: str) -> bool:
    if folder == "cli" or other == "cli":
        return folder == "cli" and other in ("cli", "base")
    return LAYERS.index(other) <= LAYERS.index(folder) and (folder, other) not in FORBIDDEN


def main() -> int:
    faults = []
    uses: dict[str, set[str]] = {}
    for path in sorted(Path("src").rglob("*.[ch]")):
        module = str(path.relative_to("src").with_suffix(""))
        for other in re.findall(r'^#include "(\w+/.*)\.h"', path.read_text(), re.MULTILINE):
            if not may_include(module.split("/")[0], other.split("/")[0]):
                faults.append(f"{path} may not include {other}.h")
            uses.setdefault(module, set()).update({other} - {module})
    try:
        TopologicalSorter(uses).prepare()
    except CycleError as error:
        faults.append("these include each other: " + ", ".join(error.args[1]))
    print(*faults, sep="\n", end="\n" if faults else "", file=sys.stderr)
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
