"""Times the forms of replace, and redact, each beside a simpler call: python_replace.py"""

import random
from collections.abc import Callable
from functools import partial

from python_timing import seconds

# isort: split
import epsm
import pandas
import polars
import pyarrow as pa

ROWS, PATTERNS = 1_000_000, 3000


def compare(name: str, ours: Callable[[], object], base: Callable[[], object]) -> None:
    time, base_time = seconds([ours, base])
    print(f"| {name} | {time * 1e3:.3f} | {base_time * 1e3:.3f} |")


def categories() -> None:
    members = epsm.Set(["an", "ox"])
    names = [f"a banana and a fox, number {number}" for number in range(20)]
    rows = random.Random(1).choices(names, k=ROWS)
    series = pandas.Series(pandas.Categorical(rows, names, ordered=True))
    by_map = partial(series.map, partial(members.replace, replacements="-"))
    for name, column in (
        ("a pandas categorical", series),
        ("an Arrow dictionary", pa.array(series)),
        ("a Polars Enum", polars.Series(rows, dtype=polars.Enum(names))),
    ):
        compare(f"{name}, beside map", partial(members.replace, column, "-"), by_map)


def replacements() -> None:
    words = [f"<{number}>" for number in range(PATTERNS)]
    patterns = list(map(epsm.Pattern, words))
    members, table = epsm.Set(patterns), dict(zip(patterns, words, strict=True))
    for repeats in (1, 30):
        text = "".join(words) * repeats
        of_list = partial(members.replace, text, words)
        for name, call in (
            ("a dict of Patterns", partial(members.replace, text, table)),
            ("a function", partial(members.replace, text, lambda _: "-")),
            ("redact", partial(members.redact, text, "-")),
        ):
            compare(
                f"{name} on {PATTERNS * repeats} matches, beside a list", call, of_list
            )


def nested() -> None:
    text, two = "a" * ROWS, epsm.Set(["a", "aa"])
    many = epsm.Set(["a" * length for length in range(1, 2001)])
    compare(
        "redact of 2,000 nested members, beside two",
        partial(many.redact, text, "-"),
        partial(two.redact, text, "-"),
    )


if __name__ == "__main__":
    print("| ms | this | the other |")
    categories()
    replacements()
    nested()
