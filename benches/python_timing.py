"""What the Python benchmarks share. Importing it puts Polars on one thread, as we are."""

import os
import random
import statistics
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

os.environ["POLARS_MAX_THREADS"] = "1"

ROUNDS = 9


def texts(usage: str | None) -> dict[str, str]:
    """The ASCII of each file on the command line, by its name."""
    paths = map(Path, sys.argv[1:] or sys.exit(usage))
    return {path.stem: path.read_bytes().decode("ascii", "ignore") for path in paths}


def pieces(text: str, count: int, lengths: range, pick: random.Random) -> list[str]:
    starts = pick.choices(range(len(text) - lengths[-1]), k=count)
    return [text[start : start + pick.choice(lengths)] for start in starts]


def seconds(jobs: Sequence[Callable[[], object]]) -> list[float]:
    """The median time of each job. They take turns, and each warms its own cache."""
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(ROUNDS):
        for job, own in zip(jobs, times, strict=True):
            job()
            began = time.perf_counter()
            job()
            own.append(time.perf_counter() - began)
    return [statistics.median(own) for own in times]


def summarise(name: str, ratios: list[float]) -> None:
    mean = statistics.geometric_mean(ratios)
    print(f"{name}: mean {mean:.2f}x, worst {min(ratios):.2f}x\n")
