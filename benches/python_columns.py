"""Times the search of columns beside Polars and pyarrow: python_columns.py FILE...

Each file is cut into rows. The patterns are drawn from it, and grouped by the share of
rows that they hit. All run on one thread, and our time includes the compile.
"""

import random
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

from python_timing import pieces, seconds, summarise, texts

# isort: split
import epsm
import polars
import pyarrow as pa
import pyarrow.compute as pc

BYTES, MOST_ROWS, PATTERNS = 8 << 20, 200_000, 3
# The least and the greatest share of rows with a match.
KINDS = {
    "no": (0.0, 0.0),
    "rare": (0.001, 0.02),
    "frequent": (0.2, 0.5),
    "most": (0.7, 1.0),
}


def draw(text: str, rows: list[str], kind: str, pick: random.Random) -> list[str]:
    """Short rows may have no patterns of a kind."""
    (least, most), patterns, sample = KINDS[kind], [], rows[:1000]
    for pattern in pieces(
        text, 2000, range(1, min(25, len(max(sample, key=len)))), pick
    ):
        if kind == "no":
            pattern = "".join(pick.sample(pattern, len(pattern)))
        if least <= sum(pattern in row for row in sample) / len(sample) <= most:
            patterns.append(pattern)
        if len(patterns) == PATTERNS:
            break
    return patterns


def for_each(search: Callable[[str], Any], patterns: list[str]) -> list[Any]:
    return [search(pattern) for pattern in patterns]


def compare(name: str, text: str, length: int) -> list[list[float]]:
    """For each kind of pattern, the speeds of the four engines."""
    pick, table = random.Random(1), []
    lengths = range(length // 2, length * 3 // 2 + 1)
    rows = pieces(text, min(MOST_ROWS, BYTES // length), lengths, pick)
    column, series = pa.array(rows), polars.Series(rows)
    engines: list[Callable[[str], Any]] = [
        lambda pattern: epsm.Pattern(pattern).mask(series),
        lambda pattern: series.str.contains(pattern, literal=True),
        lambda pattern: epsm.Pattern(pattern).contains(column),
        lambda pattern: pc.match_substring(column, pattern),
    ]
    for kind in KINDS:
        if not (patterns := draw(text, rows, kind, pick)):
            continue
        for pattern in patterns:
            ours, *others = (polars.Series(engine(pattern)) for engine in engines)
            if not all(ours.equals(other) for other in others):
                sys.exit(f"the rows of {pattern!r} differ")
        gigabytes = len(patterns) * sum(map(len, rows)) / 1e9
        times = seconds([partial(for_each, engine, patterns) for engine in engines])
        table.append([gigabytes / time for time in times])
        cells = " | ".join(f"{speed:.2f}" for speed in table[-1])
        print(f"| {name} | {kind} | {cells} |")
    return table


if __name__ == "__main__":
    files = texts(__doc__)
    pa.set_cpu_count(1)
    for mean in (10, 30, 80, 300, 2000):
        print(f"| GB/s, rows of {mean} | hits | mask | Polars | contains | pyarrow |")
        speeds = [row for item in files.items() for row in compare(*item, mean)]
        summarise("mask beside Polars", [row[0] / row[1] for row in speeds])
        ratios = [row[2] / max(row[1], row[3]) for row in speeds]
        summarise("contains beside the faster of the two", ratios)
