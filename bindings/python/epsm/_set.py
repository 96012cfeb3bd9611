"""The compiled set of patterns."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, TypeVar, overload

from . import _columns, _saved
from ._base import ONE_TEXT, Error, Match, Text, TextMatch, public
from ._flags import number_of, source_of
from ._native import Pattern as CompiledPattern
from ._native import Set as CompiledSet
from ._native import bytes_of
from ._pattern import Pattern, Recipe, compile_recipe, recipe_of_literal
from ._rows import plain, values_of
from ._searcher import Searcher
from ._stream import SetStream

Member = bytes | str | Recipe
# The members and the flags. With delimiters, the bytes before and after follow.
SetRecipe = (
    tuple[tuple[Member, ...], int]
    | tuple[tuple[Member, ...], int, bytes | None, bytes | None]
)
Delimiters = Text | str | Iterable[int] | None
Redaction = Text | str | Callable[[TextMatch], Text | str]
Self = TypeVar("Self", bound="Set")

# A repr shows no more members than this.
_SHOWN = 8


@public
class Set(Searcher):
    """Patterns that are searched for in one pass. Threads may share a set.

    Matches come by start, at one start the longer first, and then the lower index.
    Without flags, every occurrence is one. After a match, NON_OVERLAPPING goes on from
    its end. So does PREFER_FIRST, which takes the lowest index at a start. Flag has the
    others.

    The members are bytes, str or Patterns, in a list or a column. A set is a sequence
    of them, so members[match.index] is the one that has matched.
    """

    _NAME = "set"
    _native: CompiledSet
    _decode_saved_recipe: Callable[[], SetRecipe]

    def __init__(
        self, patterns: Iterable[Text | str | Pattern], flags: int = 0
    ) -> None:
        if isinstance(patterns, ONE_TEXT):
            raise TypeError("patterns is a list: for one, pass [pattern]")
        members = tuple(map(_member_of, values_of(patterns, "patterns")))
        self._compile((members, number_of(flags)))

    def _compile(self, recipe: SetRecipe) -> None:
        members, flags = recipe[:2]
        literals = [each for each in members if not isinstance(each, tuple)]
        if len(literals) == len(members):
            native = CompiledSet.of_literals(literals, flags)
        else:
            patterns = [_compile_member(*each) for each in enumerate(members)]
            native = CompiledSet.of_patterns(patterns, flags)
        if len(recipe) == 4:
            native = native.with_delimiters(*recipe[2:])
        self._recipe, self._native, self._length = recipe, native, len(members)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a file from which `load` makes this set again, in any later release.

        If that fails, an existing file stays as it was.
        """
        _saved.write(os.fsdecode(path), self._native, self._recipe)

    @classmethod
    def load(cls: type[Self], path: str | os.PathLike[str]) -> Self:
        """The set in a file from `save`. A large one loads much faster than it compiles.

        A set that C or Rust has saved loads too, with bytes or Patterns as its members.
        A file that is damaged or not a saved set raises Error. No code in a file is run.
        """
        loaded = cls.__new__(cls)
        loaded._native, loaded._decode_saved_recipe = _saved.read(os.fsdecode(path))
        loaded._length = len(loaded._native)
        return loaded

    @cached_property
    def _recipe(self) -> SetRecipe:
        """Only a loaded set gets here: `_compile` sets the attribute."""
        return self._decode_saved_recipe()

    def _compiled_attributes(self) -> list[str]:
        return [*super()._compiled_attributes(), "_decode_saved_recipe"]

    def __len__(self) -> int:
        """The number of members."""
        return self._length

    @overload
    def __getitem__(self, index: int) -> Any: ...
    @overload
    def __getitem__(self, index: slice) -> list[Any]: ...
    def __getitem__(self, index: int | slice) -> Any:
        """A member: a str, bytes, or a Pattern that is like the one that was given."""
        members = self._members()
        if isinstance(index, slice):
            return list(map(_as_given, members[index]))
        if not -len(members) <= index < len(members):
            raise IndexError(f"a set of {len(members)} has no member {index}")
        return _as_given(members[index])

    def __iter__(self) -> Iterator[Any]:
        """The members."""
        return map(_as_given, self._members())

    def __repr__(self) -> str:
        shown = ", ".join(map(repr, self[:_SHOWN]))
        rest = f", and {len(self) - _SHOWN} more" if len(self) > _SHOWN else ""
        call = f"{self._class_name()}([{shown}{rest}]{source_of(self._recipe[1])})"
        if len(self._recipe) == 2:
            return call
        before, after = self._recipe[2:]
        return f"{call}.with_delimiters(before={before!r}, after={after!r})"

    def _members(self) -> Sequence[Member]:
        return self._recipe[0]

    def with_delimiters(
        self, before: Delimiters = None, after: Delimiters = None
    ) -> Set:
        """This set, in which a match must have one of some bytes on each side.

        Each is bytes, a str of ASCII, or None for any byte. The ends of a text or row
        always pass, so "" takes only those. Any earlier delimiters are replaced. For
        whole lines, pass before="\\n" and after="\\r\\n".
        """
        delimiters = _bytes_among(before), _bytes_among(after)
        delimited = type(self).__new__(type(self))
        vars(delimited).update(vars(self))
        delimited._native = self._native.with_delimiters(*delimiters)
        delimited._recipe = self._recipe[:2] + delimiters
        return delimited

    def count(
        self, text: Text | str, start: int | None = None, end: int | None = None
    ) -> int:
        """The number of matches in text[start:end]."""
        return self._native.count(text, start, end)

    def find(
        self, text: Text | str, start: int | None = None, end: int | None = None
    ) -> Match | None:
        """The first match in text[start:end], with offsets in the whole text."""
        return self._native.find(text, start, end)

    def find_all(
        self, text: Text | str, *, start: int | None = None, end: int | None = None
    ) -> Iterator[Match]:
        """All matches in text[start:end], with offsets in the whole text."""
        return self._native.find_all(text, start, end)

    @overload
    def strings(self, text: str) -> list[str]: ...  # type: ignore[overload-overlap,unused-ignore]
    @overload
    def strings(self, text: Text) -> list[bytes]: ...
    def strings(self, text: Text | str) -> list[str] | list[bytes]:
        """All matches as the text spells them, like re.findall."""
        matches = self._native.find_all(text, None, None)
        if isinstance(text, str):
            return [text[start:end] for _, start, end in matches]
        source = bytes_of(text)
        return [source[start:end] for _, start, end in matches]

    def matches(self, column: Any) -> Any:
        """All matches in a column, as a table of the same library.

        Its columns are row, index, start and end. The row is a position, not a label.
        In strings, start and end count characters.
        """
        return _columns.matches(self._native, column)

    @overload
    def redact(
        self, text: str, replacement: str | Callable[[TextMatch], str]
    ) -> str: ...
    @overload
    def redact(
        self, text: bytes | bytearray | memoryview, replacement: Redaction
    ) -> bytes: ...
    @overload
    def redact(self, text: Any, replacement: Redaction) -> Any: ...
    def redact(self, text: Any, replacement: Any) -> Any:
        """The text or column with every occurrence hidden, whatever the rule for overlaps.

        Each run of overlapping occurrences is replaced once. `replacement` is a str,
        bytes, or a function that takes the run as a TextMatch, whose index is that of
        the longest member at its start.
        """
        if not (isinstance(replacement, ONE_TEXT) or callable(replacement)):
            raise TypeError(
                "a run may hold several members, so the replacement is a str, bytes or "
                f"a function, not {type(replacement).__name__}"
            )
        native = self._native
        return self._rewrite(native.redact, native.redact_rows, text, replacement)

    def stream(self) -> SetStream:
        """A search of a text that arrives in chunks. It may outlive the set."""
        return SetStream(self._native.stream())


def _member_of(pattern: Any) -> Member:
    if isinstance(pattern, str):
        # A subclass would go into the pickle.
        return str.__str__(pattern)
    if isinstance(pattern, Pattern):
        return pattern._recipe
    if type(pattern) is bytes:
        return pattern
    if (value := plain(pattern)) is not pattern:
        return _member_of(value)
    try:
        is_a_buffer = memoryview(pattern).ndim > 0  # a NumPy number has a buffer too
    except (TypeError, ValueError):
        is_a_buffer = False
    if is_a_buffer:
        return bytes_of(pattern)
    raise TypeError(f"a member is bytes, a str or a Pattern, not {pattern!r}")


def _compile_member(index: int, member: Member) -> CompiledPattern:
    recipe = member if isinstance(member, tuple) else recipe_of_literal(member, 0)
    try:
        return compile_recipe(recipe)
    except Error as error:
        raise Error(error.status, None, f"member {index}: {error}") from None


def _as_given(member: Member) -> bytes | str | Pattern:
    return Pattern._from_recipe(member) if isinstance(member, tuple) else member


def _bytes_among(delimiters: Any) -> bytes | None:
    if delimiters is None:
        return None
    if not isinstance(delimiters, str):
        return (
            bytes_of(delimiters)
            if isinstance(delimiters, ONE_TEXT)
            else bytes(iter(delimiters))
        )
    if not delimiters.isascii():
        raise ValueError(f"a delimiter is one byte, so {delimiters!r} must be ASCII")
    return delimiters.encode()
