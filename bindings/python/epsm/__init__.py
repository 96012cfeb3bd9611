"""Exact substring search on SIMD.

    with epsm.Pattern(b"ana") as pattern:
        print(list(pattern.find_all(b"bananas")))  # [1, 3]

A text is any contiguous buffer, such as bytes, a bytearray or an mmap, and is never
copied. The library is the one in this package, or the file that EPSM_LIBRARY names.
"""

from ._library import Error, Text
from ._library import lib as _lib  # noqa: F401
from ._pattern import IGNORE_ASCII_CASE, NON_OVERLAPPING, Pattern
from ._stream import Stream

__all__ = ["IGNORE_ASCII_CASE", "NON_OVERLAPPING", "Error", "Pattern", "Stream", "Text"]

# Pickles name a class by its module, and must outlast any move of the private ones.
Error.__module__ = Pattern.__module__ = Stream.__module__ = __name__
