"""Search in a text that arrives in chunks."""

from __future__ import annotations

from typing import Generic, TypeVar

from ._base import Closable, Match, Text, public
from ._native import OpenStream

Found = TypeVar("Found")


class _Stream(Closable, Generic[Found]):
    _NAME = "stream"

    def __init__(self, native: OpenStream) -> None:
        self._native: OpenStream = native

    def feed(self, chunk: Text | str) -> list[Found]:
        """The next matches, with offsets from the start of the text."""
        return self._native.feed(chunk)

    def reset(self) -> None:
        """Begins a new text at offset 0."""
        if isinstance(self._native, OpenStream):
            self._native.finish()


@public
class Stream(_Stream[int]):
    """From `Pattern.stream`. Each match comes with the chunk in which it ends."""


@public
class SetStream(_Stream[Match]):
    """From `Set.stream`. A match may be held back for a later chunk, `flush` or `finish`."""

    def flush(self) -> tuple[list[Match], int]:
        """The matches that no later chunk can change, and the settled offset.

        All matches that start before that offset have now been given, so the text up
        to there may be passed on. The stream goes on.
        """
        return self._native.flush()

    def finish(self) -> list[Match]:
        """The matches that were held back. Then a new text begins at offset 0."""
        return self._native.finish()
