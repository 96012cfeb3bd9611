"""The flags of patterns and sets."""

from __future__ import annotations

import enum
import operator


class Flag(enum.IntFlag):
    """The flags, which are joined with |. Plain ints of the same values work too.

    For a Pattern or a Set:
        IGNORE_CASE        Characters of any script match in either case.
        IGNORE_ASCII_CASE  Only A-Z and a-z do.
        NON_OVERLAPPING    After a match, go on from its end. A set takes the longest.

    For a Set:
        PREFER_FIRST       The same, but take the lowest index at a start.
        WHOLE_WORDS        No word character may be next to a match.
        WORD_BOUNDARIES    No end of a match may cut a word. In a script without
                           spaces, a match may end at any character. Attached endings,
                           as in Korean, are part of the word.
    """

    __module__ = "epsm"

    IGNORE_ASCII_CASE = 1
    NON_OVERLAPPING = 2
    PREFER_FIRST = 4
    WHOLE_WORDS = 8
    IGNORE_CASE = 512
    WORD_BOUNDARIES = 1024

    def __or__(self, other: int) -> Flag:
        if not isinstance(other, int):
            return NotImplemented
        return Flag(int(self) | number_of(other))

    __ror__ = __or__


def number_of(flags: int) -> int:
    """The flags as a plain int, which is what a pickle holds."""
    # The modules re and regex both have a class of this name.
    if type(flags).__name__ == "RegexFlag":
        raise TypeError(
            f"{flags!r} is a flag of regular expressions, and its value means something "
            "else here: for re.IGNORECASE take epsm.IGNORE_CASE, and see epsm.Flag"
        )
    return int(operator.index(flags))


def source_of(flags: int) -> str:
    """The flags as an argument after others in a call, or nothing if there are none."""
    names = " | ".join(f"epsm.{flag.name}" for flag in Flag if flags & flag)
    return f", flags={names}" if names else ""
