"""python -m epsm PATTERN FILE prints the offsets."""

import mmap
import os
import sys

from . import Error, Pattern, Text


def print_offsets(wanted: str, path: str) -> None:
    with Pattern(os.fsencode(wanted)) as pattern, open(path, "rb") as file:
        text: Text
        try:
            text = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        except (OSError, ValueError):  # a pipe or an empty file
            text = file.read()
        for offset in pattern.find_all(text):
            print(offset)


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit("usage: python -m epsm PATTERN FILE")
    try:
        print_offsets(sys.argv[1], sys.argv[2])
    except (Error, OSError) as error:
        sys.exit(f"epsm: {error}")


if __name__ == "__main__":
    main()
