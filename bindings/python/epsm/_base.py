"""What patterns, sets and streams have in common."""

from __future__ import annotations

import mmap
from typing import Any, NamedTuple, NoReturn, TypeVar

from ._native import status_message

Text = bytes | bytearray | memoryview | mmap.mmap

IGNORE_ASCII_CASE = 1
NON_OVERLAPPING = 2
PREFER_FIRST = 4
WHOLE_WORDS = 8

_ERROR_NULL = -1

Self = TypeVar("Self", bound="Closable")


class Match(NamedTuple):
    """The member of a set at `index` matches `text[start:end]`."""

    index: int  # type: ignore[assignment]
    start: int
    end: int


class Error(Exception):
    """A negative epsm_status. For a syntax error, `offset` says where."""

    def __init__(
        self, status: int, offset: int | None = None, cause: str | None = None
    ) -> None:
        if offset is None:
            message = cause or status_message(status)
        else:
            message = f"{status_message(status)} at offset {offset}"
            message += f": {cause}" if cause else ""
        super().__init__(message)
        self.status, self.offset, self._cause = status, offset, cause

    def __reduce__(self) -> tuple[type[Error], tuple[Any, ...]]:
        # A subclass may take only the first two arguments.
        cause = (self._cause,) if self._cause else ()
        return type(self), (self.status, self.offset, *cause)


class Closed:
    """Takes the place of a native object, so that no call has to ask if it is open."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> NoReturn:
        if attribute.startswith("_"):
            raise AttributeError(attribute)
        raise Error(_ERROR_NULL, None, f"the {self._name} is closed")


class Closable:
    """Holds a native object. A call that is under way keeps that alive."""

    _native: Any
    _NAME: str

    def close(self) -> None:
        """Frees the memory, as garbage collection would. Later searches raise Error."""
        self._native = Closed(self._NAME)

    def __enter__(self: Self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def bytes_of(source: Text | str) -> bytes:
    """A copy that cannot change, or for a str, its UTF-8."""
    if isinstance(source, str):
        return source.encode(errors="surrogatepass")
    return source if type(source) is bytes else bytes(memoryview(source))
