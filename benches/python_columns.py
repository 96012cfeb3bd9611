"""Times Pattern.contains beside Polars and pyarrow: python_columns.py FILE...

Each file is cut into rows of 30 to 130 bytes. The patterns are drawn from it, and
grouped by the share of rows that they hit. All three run on one thread, on a column in
their own layout, and our time includes the compile.
"""

import os
import random
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import epsm
import pyarrow as pa
import pyarrow.compute as pc

os.environ["POLARS_MAX_THREADS"] = "1"
import polars  # noqa: E402

ROWS, PATTERNS, ROUNDS = 500_000, 5, 5
# The least and the greatest share of rows with a match.
KINDS = {
    "no": (0.0, 0.0),
    "rare": (0.001, 0.02),
    "frequent": (0.2, 0.5),
    "most": (0.7, 1.0),
}


def cut(text: str, pick: random.Random) -> list[str]:
    starts = pick.choices(range(len(text) - 130), k=ROWS)
    return [text[start : start + pick.randint(30, 130)] for start in starts]


def draw(text: str, rows: list[str], kind: str, pick: random.Random) -> list[str]:
    (least, most), patterns = KINDS[kind], []
    for _ in range(20_000):
        start, length = pick.randrange(len(text) - 24), pick.randint(1, 24)
        pattern = text[start : start + length]
        if kind == "no":
            pattern = "".join(pick.sample(pattern, length))
        share = sum(pattern in row for row in rows[:3000]) / 3000
        if least <= share <= most and (most or not any(pattern in row for row in rows)):
            patterns.append(pattern)
        if len(patterns) == PATTERNS:
            return patterns
    sys.exit(f"found too few patterns with {kind} hits")


def seconds(engines: list[Callable[[str], Any]], patterns: list[str]) -> list[float]:
    times: list[list[float]] = [[] for _ in engines]
    for _ in range(ROUNDS):
        for engine, own in zip(engines, times, strict=True):
            engine(patterns[-1])  # so that each finds its column in the same cache
            began = time.perf_counter()
            for pattern in patterns:
                engine(pattern)
            own.append(time.perf_counter() - began)
    return [statistics.median(own) for own in times]


def compare(path: Path) -> dict[str, float]:
    text, pick = path.read_bytes().decode("ascii", "ignore"), random.Random(1)
    rows = cut(text, pick)
    column, series, ratios = pa.array(rows), polars.Series(rows), {}
    engines: list[Callable[[str], Any]] = [
        lambda pattern: epsm.Pattern(pattern.encode()).contains(column),
        lambda pattern: series.str.contains(pattern, literal=True).to_arrow(),
        lambda pattern: pc.match_substring(column, pattern),
    ]
    for kind in KINDS:
        patterns = draw(text, rows, kind, pick)
        for pattern in patterns:
            ours, *theirs = (engine(pattern) for engine in engines)
            if not all(ours.equals(other) for other in theirs):
                sys.exit(f"the rows of {pattern!r} differ")
        gigabytes = PATTERNS * sum(map(len, rows)) / 1e9
        speeds = [gigabytes / time for time in seconds(engines, patterns)]
        ratios[kind] = speeds[0] / max(speeds[1:])
        cells = " | ".join(f"{speed:.2f}" for speed in speeds)
        print(f"| {path.stem} | {kind} | {cells} | {ratios[kind]:.1f}x |")
    return ratios


if __name__ == "__main__":
    paths = sys.argv[1:] or sys.exit(__doc__)
    pa.set_cpu_count(1)
    print("| GB/s | hits | epsm | Polars | pyarrow | ratio |")
    tables = [compare(Path(path)) for path in paths]
    for kinds in (["no", "rare", "frequent"], ["most"]):
        ratios = [table[kind] for table in tables for kind in kinds]
        mean = statistics.geometric_mean(ratios)
        print(f"{', '.join(kinds)}: mean {mean:.1f}x, worst {min(ratios):.1f}x")
