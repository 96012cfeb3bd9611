"""Times Pattern.find beside bytes.find and StringZilla: python_find.py FILE...

Each file is cut into texts of one size, and each text gets a call. The patterns are
drawn from the file, and compiled beforehand.
"""

import random
import sys
from collections.abc import Callable

import epsm
import stringzilla
from python_timing import pieces, seconds, summarise, texts

PATTERNS, BYTES = 5, 256 << 10


def compare(text: str, size: int, m: int) -> list[float]:
    """The nanoseconds that a call takes for us, for bytes and for StringZilla."""
    pick = random.Random(m)
    lines = [
        line.encode()
        for line in pieces(text, BYTES // size, range(size, size + 1), pick)
    ]
    zillas = [stringzilla.Str(line) for line in lines]
    wanted = [each.encode() for each in pieces(text, PATTERNS, range(m, m + 1), pick)]
    patterns = [epsm.Pattern(each) for each in wanted]
    jobs: list[Callable[[], object]] = [
        lambda: [pattern.find(line) for pattern in patterns for line in lines],
        lambda: [line.find(each) for each in wanted for line in lines],
        lambda: [line.find(each) for each in wanted for line in zillas],
    ]
    if not jobs[0]() == jobs[1]() == jobs[2]():
        sys.exit(f"the offsets of {wanted} differ")
    return [1e9 * time / PATTERNS / len(lines) for time in seconds(jobs)]


if __name__ == "__main__":
    files = texts(__doc__)
    for size in (80, 4096, 65536):
        print(f"| ns for {size} bytes | m | epsm | bytes.find | StringZilla |")
        rows = []
        for name, content in files.items():
            for length in (4, 8, 16):
                rows.append(compare(content, size, length))
                cells = " | ".join(f"{time:.0f}" for time in rows[-1])
                print(f"| {name} | {length} | {cells} |")
        summarise("beside bytes.find", [row[1] / row[0] for row in rows])
        summarise("beside StringZilla", [row[2] / row[0] for row in rows])
