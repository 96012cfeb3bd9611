"""Exact substring search on SIMD, for one pattern or a set of them.

    with epsm.Pattern(b"ana") as pattern:
        print(list(pattern.find_all(b"bananas")))  # [1, 3]

A text is any contiguous buffer, such as bytes, a bytearray or an mmap, and is never
copied. What was made from a str searches a str too, and then offsets count characters.
"""

from ._base import (
    IGNORE_ASCII_CASE,
    NON_OVERLAPPING,
    PREFER_FIRST,
    WHOLE_WORDS,
    Error,
    Match,
    Text,
)
from ._pattern import Pattern
from ._set import Set
from ._stream import SetStream, Stream

__all__ = [
    "IGNORE_ASCII_CASE",
    "NON_OVERLAPPING",
    "PREFER_FIRST",
    "WHOLE_WORDS",
    "Error",
    "Match",
    "Pattern",
    "Set",
    "SetStream",
    "Stream",
    "Text",
]

# Pickles name a class by its module, and must outlast any move of the private ones.
Error.__module__ = Match.__module__ = Pattern.__module__ = Set.__module__ = __name__
SetStream.__module__ = Stream.__module__ = __name__
