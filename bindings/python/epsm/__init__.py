"""Exact substring search on SIMD, for one pattern or a set of them.

    pattern = epsm.Pattern("ana")
    list(pattern.find_all("bananas"))  # [1, 3]

    cities = epsm.Set(["york", "paris"], epsm.IGNORE_CASE | epsm.WHOLE_WORDS)
    cities.replace("From Paris", "X")  # 'From X'
    frame[cities.mask(frame["address"])]

A text is any contiguous buffer, such as bytes, a bytearray or an mmap, and is never
copied. What was made from a str searches a str too, and then offsets count characters.

A column is one of pyarrow, Polars or pandas, a NumPy array of strings, or any object
with __arrow_c_array__ or __arrow_c_stream__.
"""

from ._base import Error, Match, Text, TextMatch
from ._flags import Flag
from ._native import VERSION
from ._pattern import Pattern
from ._set import Set
from ._stream import SetStream, Stream

__version__: str = VERSION

IGNORE_ASCII_CASE: int = Flag.IGNORE_ASCII_CASE
IGNORE_CASE: int = Flag.IGNORE_CASE
NON_OVERLAPPING: int = Flag.NON_OVERLAPPING
PREFER_FIRST: int = Flag.PREFER_FIRST
WHOLE_WORDS: int = Flag.WHOLE_WORDS
WORD_BOUNDARIES: int = Flag.WORD_BOUNDARIES

__all__ = [
    "IGNORE_ASCII_CASE",
    "IGNORE_CASE",
    "NON_OVERLAPPING",
    "PREFER_FIRST",
    "WHOLE_WORDS",
    "WORD_BOUNDARIES",
    "Error",
    "Flag",
    "Match",
    "Pattern",
    "Set",
    "SetStream",
    "Stream",
    "Text",
    "TextMatch",
]
