"""Times a Set of 500 keywords beside ahocorasick_rs and Polars: python_sets.py FILE...

The keywords are drawn from a file's different words, or if it has too few, are pieces
of 12 letters. Polars compiles them in each call, so there our compile is timed too.
"""

import random
import re
import sys
from collections.abc import Callable
from typing import Any

from python_timing import pieces, seconds, summarise, texts

# isort: split
import ahocorasick_rs
import epsm
import polars

KEYWORDS = 500


def keywords(text: str, pick: random.Random) -> list[str]:
    words = sorted(set(re.findall(r"\b[A-Za-z]{4,20}\b", text)))
    if len(words) < KEYWORDS:
        words = sorted(set(pieces(text, 2 * KEYWORDS, range(12, 13), pick)))
    return pick.sample(words, KEYWORDS)


def ratio(name: str, ours: Callable[[], Any], theirs: Callable[[], Any]) -> float:
    if sorted(ours()) != sorted(theirs()):
        sys.exit(f"the results for {name} differ")
    times = seconds([ours, theirs])
    print(f"| {name} | {1e3 * times[0]:.2f} | {1e3 * times[1]:.2f} |")
    return times[1] / times[0]


def find_all(name: str, text: Any, words: list[Any], builder: Any) -> float:
    ours, theirs = (
        epsm.Set(words),
        builder(words, implementation=ahocorasick_rs.Implementation.DFA),
    )
    return ratio(
        f"{name}, {type(text).__name__}",
        lambda: list(ours.find_all(text)),
        lambda: theirs.find_matches_as_indexes(text, overlapping=True),
    )


def mask(name: str, text: str, words: list[str], length: int) -> float:
    lengths = range(length // 2, length * 3 // 2)
    series = polars.Series(pieces(text, (8 << 20) // length, lengths, random.Random(1)))
    return ratio(
        f"{name}, rows of {length}",
        lambda: epsm.Set(words).mask(series),
        lambda: series.str.contains_any(words),
    )


def rewrite(name: str, text: str, words: list[str]) -> tuple[float, float]:
    """replace and matches on rows of 70 bytes. No word has another in it."""
    words = [word for word in words if sum(other in word for other in words) == 1][:300]
    series = polars.Series(pieces(text, 120_000, range(35, 106), random.Random(1)))
    capitals, flags = [word.upper() for word in words], epsm.NON_OVERLAPPING
    pairs: dict[str, tuple[Callable[[], Any], Callable[[], Any]]] = {
        "replace": (
            lambda: epsm.Set(words, flags).replace(series, capitals),
            lambda: series.str.replace_many(words, capitals),
        ),
        "matches": (
            lambda: epsm.Set(words, flags).matches(series),
            lambda: series.str.find_many(words),
        ),
    }
    (replaced, expected), (table, starts) = (
        [job() for job in pair] for pair in pairs.values()
    )
    if not replaced.equals(expected) or table.height != starts.list.len().sum():
        sys.exit(f"the results for {name} differ")
    ratios = []
    for call, pair in pairs.items():
        ours, theirs = seconds(pair)
        print(f"| {name}, {call} | {1e3 * ours:.2f} | {1e3 * theirs:.2f} |")
        ratios.append(theirs / ours)
    return ratios[0], ratios[1]


if __name__ == "__main__":
    cases = [
        (*item, keywords(item[1], random.Random(1))) for item in texts(__doc__).items()
    ]
    print("| ms | find_all | ahocorasick_rs |")
    ratios = []
    for file, content, chosen in cases:
        encoded = [word.encode() for word in chosen]
        ratios.append(find_all(file, content, chosen, ahocorasick_rs.AhoCorasick))
        ratios.append(
            find_all(file, content.encode(), encoded, ahocorasick_rs.BytesAhoCorasick)
        )
    summarise("find_all", ratios)
    print("| ms | mask | contains_any |")
    summarise(
        "mask", [mask(*case, length) for case in cases for length in (30, 80, 500)]
    )
    print("| ms, 300 words | epsm | replace_many or find_many |")
    of_replace, of_matches = zip(*(rewrite(*case) for case in cases), strict=True)
    summarise("replace", list(of_replace))
    summarise("matches", list(of_matches))
