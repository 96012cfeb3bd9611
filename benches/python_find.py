"""Times Pattern.find_all beside a bytes.find loop: python_find.py FILE...

Both list every overlapping offset. Our time includes the compile.
"""

import random
import statistics
import sys
import time
from pathlib import Path

import epsm

PATTERNS, ROUNDS = 10, 3


def by_epsm(pattern: bytes, text: bytes) -> list[int]:
    with epsm.Pattern(pattern) as compiled:
        return list(compiled.find_all(text))


def by_find(pattern: bytes, text: bytes) -> list[int]:
    offsets, offset = [], text.find(pattern)
    while offset >= 0:
        offsets.append(offset)
        offset = text.find(pattern, offset + 1)
    return offsets


def speedup(text: bytes, m: int) -> float:
    starts = random.Random(m).choices(range(len(text) - m + 1), k=PATTERNS)
    ratios = []
    for _ in range(ROUNDS):
        ours = theirs = 0.0
        for start in starts:
            pattern = text[start : start + m]
            began = time.perf_counter()
            found = by_epsm(pattern, text)
            between = time.perf_counter()
            expected = by_find(pattern, text)
            theirs += time.perf_counter() - between
            ours += between - began
            if found != expected:
                sys.exit(f"the offsets of {pattern!r} differ")
        ratios.append(theirs / ours)
    return statistics.median(ratios)


if __name__ == "__main__":
    for path in map(Path, sys.argv[1:] or sys.exit(__doc__)):
        content = path.read_bytes()
        cells = (f"m = {m}: {speedup(content, m):.1f}x" for m in (2, 4, 8, 16, 32))
        print(path.stem, *cells, sep="  ")
