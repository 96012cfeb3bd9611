"""Search in a text that arrives in chunks."""

from __future__ import annotations

from typing import Generic, TypeVar

from ._base import Closable, Match, Text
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


class Stream(_Stream[int]):
    """From `Pattern.stream`. Each match comes with the chunk in which it ends."""


class SetStream(_Stream[Match]):
    """From `Set.stream`. A match may be held back for a later chunk, or for `finish`."""

    def finish(self) -> list[Match]:
        """The matches that were held back. Then a new text begins at offset 0."""
        return self._native.finish()
