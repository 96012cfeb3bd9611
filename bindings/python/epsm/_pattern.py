"""The compiled pattern."""

from __future__ import annotations

import operator
import string
import warnings
from array import array
from collections.abc import Generator, Iterable, Sequence
from types import BuiltinMethodType

from ._base import Error, Text, public
from ._flags import Flag, number_of, source_of
from ._native import Pattern as CompiledPattern
from ._native import bytes_of
from ._rows import plain
from ._searcher import Searcher
from ._stream import Stream

_INVALID_ARGUMENT = -3
_ASCII_LOWER = str.maketrans(string.ascii_uppercase, string.ascii_lowercase)

# What a pattern was made from: a kind, its source and its flags. With mismatches, their
# number and the positions that must match follow.
Recipe = tuple[str, bytes, int] | tuple[str, bytes, int, int, tuple[int, ...]]


@public
class Pattern(Searcher):
    """A compiled pattern. Threads may share one; long searches release the GIL.

    Pattern(literal, flags) takes bytes or a str, and the flags IGNORE_CASE,
    IGNORE_ASCII_CASE and NON_OVERLAPPING. Unlike those of str and re, its matches
    overlap by default.
    """

    _NAME = "pattern"
    _native: CompiledPattern
    _recipe: Recipe

    def __init__(self, pattern: Text | str, flags: int = 0) -> None:
        self._compile(recipe_of_literal(pattern, flags))

    @classmethod
    def from_hex(cls, source: str, flags: int = 0) -> Pattern:
        """A signature such as "48 (8B|89) [4] 4?", as in YARA."""
        return cls._from_recipe(("hex", bytes_of(source), number_of(flags)))

    @classmethod
    def from_dna(
        cls,
        source: str,
        reverse: bool = False,
        flags: int = 0,
        *,
        mismatches: int = 0,
        must_match: Iterable[int] = (),
    ) -> Pattern:
        """A motif of IUPAC codes such as "GGWCC", or its reverse complement.

        It allows `mismatches` failing positions, but none in `must_match`. Those count
        in the source as it is written, so the same ones serve both strands.
        """
        if reverse and isinstance(reverse, int) and reverse is not True:
            warnings.warn(
                f"reverse={int(reverse)} finds the reverse strand: if that is meant, pass "
                "True, and if it is a flag, pass it as flags=",
                stacklevel=2,
            )
        kind = "dna-reverse" if reverse else "dna"
        exact = cls._from_recipe((kind, bytes_of(source), number_of(flags)))
        positions = exact._positions(must_match)
        if operator.index(mismatches) == 0 and not positions:
            return exact
        if reverse:
            positions = {exact._length - 1 - position for position in positions}
        return exact.with_mismatches(mismatches, positions)

    @classmethod
    def from_classes(cls, classes: Iterable[Iterable[int]], flags: int = 0) -> Pattern:
        """A set of bytes for each position, such as [b"aeiou", range(256)]."""
        sets = (sum(1 << byte for byte in set(bytes(iter(each)))) for each in classes)
        source = b"".join(bits.to_bytes(32, "little") for bits in sets)
        return cls._from_recipe(("classes", source, number_of(flags)))

    def with_mismatches(self, k: int, must_match: Iterable[int] = ()) -> Pattern:
        """This pattern with up to k failing positions, none of them in `must_match`.

        A negative position counts from the end. Any earlier mismatches are replaced.

        Positions count in a match. For a reverse complement, that is from the other end
        of the source: give them to from_dna to count in the source.
        """
        length, k = self._native.length(), operator.index(k)
        if k < 0:
            raise ValueError(f"k must not be negative, and is {k}")
        mismatches = (min(k, length), tuple(sorted(self._positions(must_match))))
        return self._from_recipe(self._recipe[:3] + mismatches)

    def _positions(self, must_match: Iterable[int]) -> set[int]:
        """The positions, checked and counted from the start."""
        length, positions = self._length, set()
        for position in must_match:
            if isinstance(position, bool):
                raise TypeError("must_match lists positions, not a flag for each")
            if not -length <= operator.index(position) < length:
                raise IndexError(f"a pattern of {length} has no position {position}")
            positions.add(int(position) % length)
        return positions

    def _compile(self, recipe: Recipe) -> None:
        native = compile_recipe(recipe)
        self._recipe, self._native, self._length = recipe, native, native.length()
        # A Python frame costs as much as searching a line, so the native methods are
        # called directly unless a subclass has its own.
        self._drop_direct_methods()
        for name, method in _DIRECT.items():
            if getattr(type(self), name) is method:
                vars(self).setdefault(name, getattr(native, name))

    def _compiled_attributes(self) -> list[str]:
        return [
            *super()._compiled_attributes(),
            "_recipe_hash",
            *self._direct_methods(),
        ]

    def _direct_methods(self) -> list[str]:
        """Those that are in place. A subclass may have its own attributes of these names."""
        attributes = vars(self)
        return [n for n in _DIRECT if isinstance(attributes.get(n), BuiltinMethodType)]

    def _drop_direct_methods(self) -> None:
        for name in self._direct_methods():
            del vars(self)[name]

    def close(self) -> None:
        """Frees the memory, as garbage collection would. Later searches raise Error."""
        if isinstance(self._native, CompiledPattern):
            self._native.close()
        self._drop_direct_methods()
        super().close()

    def __hash__(self) -> int:
        """That of the recipe, by which `replace` finds it in a dict. It equals only itself."""
        # A subclass or a pickle may ask before there is a recipe, and a hash must not change.
        attributes = vars(self)
        if "_recipe_hash" not in attributes:
            attributes["_recipe_hash"] = hash(attributes.get("_recipe", id(self)))
        recipe_hash: int = attributes["_recipe_hash"]
        return recipe_hash

    def __len__(self) -> int:
        """The number of bytes in a match. With IGNORE_CASE, in the pattern."""
        return self._length

    def __repr__(self) -> str:
        kind, source, flags = self._recipe[:3]
        shown = source if kind == "bytes" else source.decode(errors="replace")
        method, arguments = {
            "hex": (".from_hex", repr(shown)),
            "dna": (".from_dna", repr(shown)),
            "dna-reverse": (".from_dna", f"{shown!r}, reverse=True"),
            "classes": (".from_classes", f"<{self._length} classes>"),
        }.get(kind, ("", repr(shown)))
        call = f"{self._class_name()}{method}({arguments}{source_of(flags)})"
        if len(self._recipe) == 3:
            return call
        k, must_match = self._recipe[3:]
        positions = f", must_match={list(must_match)}" if must_match else ""
        return f"{call}.with_mismatches({k}{positions})"

    def _members(self) -> Sequence[Recipe]:
        return (self._recipe,)

    def count(
        self, text: Text | str, start: int | None = None, end: int | None = None
    ) -> int:
        """The number of matches in text[start:end]."""
        return self._native.count(text, start, end)

    def find(
        self, text: Text | str, start: int | None = None, end: int | None = None
    ) -> int:
        """The offset of the first match within text[start:end], or -1."""
        return self._native.find(text, start, end)

    def rfind(
        self, text: Text | str, start: int | None = None, end: int | None = None
    ) -> int:
        """The offset of the last match within text[start:end], or -1."""
        return self._native.rfind(text, start, end)

    def find_all(
        self,
        text: Text | str,
        batch: int | None = None,
        *,
        start: int | None = None,
        end: int | None = None,
    ) -> Generator[int, None, None]:
        """The offsets of all matches within text[start:end], `batch` fetched at a time."""
        # Each batch may compare the whole pattern, so a long one needs a long batch.
        size = max(4096, self._length // 8) if batch is None else batch
        for offsets in self._native.batches(text, start, end, size):
            yield from offsets

    def offsets(
        self, text: Text | str, *, start: int | None = None, end: int | None = None
    ) -> array[int]:
        """What find_all gives, in one array that numpy.asarray views in place."""
        return array("q", self._native.offsets(text, start, end, 0))

    def distance(self, window: Text | str) -> int:
        """The number of positions that a window of the pattern's length fails.

        In a str, each character is a position.
        """
        distance, (kind, source, flags) = self._native.distance, self._recipe[:3]
        is_wide = (
            kind == "str" and not source.isascii() and not flags & Flag.IGNORE_CASE
        )
        if is_wide and isinstance(window, str):
            return _distance_in_characters(
                source.decode(errors="surrogatepass"), window, flags
            )
        return distance(window)

    def stream(self) -> Stream:
        """A search of a text that arrives in chunks. It may outlive the pattern."""
        return Stream(self._native.stream())


_DIRECT = {name: getattr(Pattern, name) for name in ("count", "find", "rfind")}


def recipe_of_literal(literal: Text | str, flags: int) -> Recipe:
    if not isinstance(literal, (str, bytes)):
        literal = plain(literal)
    return (
        "str" if isinstance(literal, str) else "bytes",
        bytes_of(literal),
        number_of(flags),
    )


def compile_recipe(recipe: Recipe) -> CompiledPattern:
    exact = CompiledPattern(*recipe[:3], recipe[:3])
    return exact if len(recipe) == 3 else exact.with_mismatches(*recipe[3:], recipe)


def _distance_in_characters(pattern: str, window: str, flags: int) -> int:
    if len(window) != len(pattern):
        raise Error(
            _INVALID_ARGUMENT,
            None,
            f"invalid argument: the window's length is {len(window)}, "
            f"and the pattern's is {len(pattern)}",
        )
    if flags & Flag.IGNORE_ASCII_CASE:
        pattern, window = (
            pattern.translate(_ASCII_LOWER),
            window.translate(_ASCII_LOWER),
        )
    return sum(map(operator.ne, pattern, window))
