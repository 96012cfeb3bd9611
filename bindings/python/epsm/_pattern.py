"""The compiled pattern."""

from __future__ import annotations

import ctypes
from array import array
from collections.abc import Generator, Iterable, Iterator
from ctypes import byref, c_size_t, c_void_p
from typing import Any

from ._library import ERROR_SYNTAX, OK, STOPPED, Error, Handle, Text, borrow, check, lib
from ._stream import Stream

IGNORE_ASCII_CASE = 1
NON_OVERLAPPING = 2

# What a pattern was made from: a kind, its source and its flags. Pickles hold this.
Recipe = tuple[str, bytes, int]
_SYNTAXES = {"hex": 1, "dna": 2, "dna-reverse": 3}

# The array type that is as wide as size_t. NumPy indexes with the signed one.
_SIZE_CODE = "q" if ctypes.sizeof(c_size_t) == 8 else "i"


class Pattern:
    """A compiled pattern. Threads may share one; searches release the GIL."""

    _handle: Handle | None

    def __init__(self, pattern: Text, flags: int = 0) -> None:
        with borrow(pattern):
            self._compile(("bytes", bytes(memoryview(pattern)), flags))

    @classmethod
    def from_hex(cls, source: str, flags: int = 0) -> Pattern:
        """A signature such as "48 8B ?? 4?", where ? is any digit."""
        return cls._from_recipe(("hex", _encode(source), flags))

    @classmethod
    def from_dna(cls, source: str, reverse: bool = False, flags: int = 0) -> Pattern:
        """A motif of IUPAC codes such as "GGWCC", or its reverse complement."""
        return cls._from_recipe(
            ("dna-reverse" if reverse else "dna", _encode(source), flags)
        )

    @classmethod
    def from_classes(cls, classes: Iterable[Iterable[int]], flags: int = 0) -> Pattern:
        """A set of bytes for each position, such as [b"aeiou", range(256)]."""
        sets = (sum(1 << byte for byte in set(bytes(iter(each)))) for each in classes)
        source = b"".join(bits.to_bytes(32, "little") for bits in sets)
        return cls._from_recipe(("classes", source, flags))

    @classmethod
    def _from_recipe(cls, recipe: Recipe) -> Pattern:
        pattern = cls.__new__(cls)
        pattern._compile(recipe)
        return pattern

    def _compile(self, recipe: Recipe) -> None:
        kind, source, flags = self._recipe = recipe
        pointer, offset, size = c_void_p(), c_size_t(), len(source)
        if kind == "bytes":
            status = lib.epsm_compile(source, size, flags, byref(pointer))
        elif kind == "classes":
            status = lib.epsm_compile_classes(source, size // 32, flags, byref(pointer))
        else:
            status = lib.epsm_compile_syntax(
                source, size, _SYNTAXES[kind], flags, byref(pointer), byref(offset)
            )
        if status < 0:
            raise Error(status, offset.value if status == ERROR_SYNTAX else None)
        self._handle = Handle(pointer, lib.epsm_free)
        self._length: int = (
            size if kind == "bytes" else lib.epsm_pattern_length(pointer)
        )

    def __getstate__(self) -> tuple[Recipe, dict[str, Any]]:
        ours = ("_recipe", "_handle", "_length")
        return self._recipe, {k: v for k, v in vars(self).items() if k not in ours}

    def __setstate__(self, state: tuple[Recipe, dict[str, Any]]) -> None:
        vars(self).update(state[1])
        self._compile(state[0])

    def __len__(self) -> int:
        """The number of bytes in a match."""
        return self._length

    def close(self) -> None:
        """Frees the pattern, as garbage collection would. Later searches raise Error."""
        self._handle = None

    def __enter__(self) -> Pattern:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def count(self, text: Text) -> int:
        """The number of matches."""
        return self._call("epsm_count", text)

    def find(self, text: Text) -> int:
        """The offset of the first match, or -1."""
        return self._call("epsm_find", text)

    def rfind(self, text: Text) -> int:
        """The offset of the last match, or -1."""
        return self._call("epsm_rfind", text)

    def _call(self, name: str, text: Text) -> int:
        result = c_size_t()
        with borrow(text) as view:
            status = getattr(lib, name)(self._handle, *view, byref(result))
        return result.value if check(status) == OK else -1

    def find_all(
        self, text: Text, batch: int | None = None
    ) -> Generator[int, None, None]:
        """The offsets of all matches, fetched `batch` at a time."""
        for offsets in self._batches(text, batch):
            yield from offsets

    def offsets(self, text: Text) -> array[int]:
        """The offsets of all matches in one array, which numpy.asarray views in place."""
        offsets = array(_SIZE_CODE)
        for batch in self._batches(text, None):
            offsets += batch
        return offsets

    def _batches(self, text: Text, size: int | None) -> Iterator[array[int]]:
        # Each call may compare the whole pattern, so a long one needs a long batch.
        size = max(4096, self._length // 8) if size is None else size
        offsets = (c_size_t * size)()
        cursor, written, status = c_size_t(), c_size_t(), STOPPED
        while status == STOPPED:
            with borrow(text) as view:
                status = lib.epsm_find_all(
                    self._handle, *view, byref(cursor), offsets, size, byref(written)
                )
            check(status)
            yield array(
                _SIZE_CODE,
                ctypes.string_at(offsets, written.value * ctypes.sizeof(c_size_t)),
            )

    def stream(self) -> Stream:
        """A search of a text that arrives in chunks. It may outlive the pattern."""
        return Stream(self._handle)

    def contains(self, column: Any) -> Any:
        """Which strings of a column have a match, as pyarrow booleans. Nulls stay null.

        A pyarrow Array or ChunkedArray of string, large_string, binary or large_binary
        is searched in place. Other layouts, and Polars and pandas Series, are converted.
        """
        from ._arrow import contains

        return contains(self._handle, column)


def _encode(source: str) -> bytes:
    # Only ASCII comes before a syntax error, so its offset counts characters too.
    return (
        source.encode(errors="surrogatepass")
        if isinstance(source, str)
        else bytes(memoryview(source))
    )
