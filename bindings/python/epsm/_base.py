"""What patterns, sets and streams have in common."""

from __future__ import annotations

import mmap
from types import FunctionType
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn, Protocol, TypeVar, final

from ._native import status_message

if TYPE_CHECKING:
    from typing_extensions import Buffer

    class _NumPyArray(Protocol):
        """Before Python 3.12, NumPy's stubs do not say that an array is a buffer."""

        @property
        def __array_interface__(self) -> dict[str, Any]: ...

    Text = Buffer | _NumPyArray
else:
    Text = bytes | bytearray | memoryview | mmap.mmap

# What is one text beyond doubt. An array may also be a list of them.
ONE_TEXT = (str, bytes, bytearray, memoryview, mmap.mmap)

_ERROR_NULL = -1

Self = TypeVar("Self", bound="Closable")
Class = TypeVar("Class", bound=type)


def public(cls: Class) -> Class:
    """Gives a class the package as its module, and its own copies of what it inherits.

    Pickles name a class by its module, and must outlast any move of the private ones.
    Python's messages and help() name the class that a method is from.
    """
    cls.__module__ = "epsm"
    for base in cls.__mro__[1:]:
        for name, method in vars(base).items():
            is_ours = isinstance(method, FunctionType) and "epsm." in method.__module__
            if is_ours and name not in vars(cls):
                copy = FunctionType(
                    method.__code__,
                    method.__globals__,
                    name,
                    method.__defaults__,
                    method.__closure__,
                )
                copy.__annotations__, copy.__module__ = method.__annotations__, "epsm"
                copy.__qualname__ = f"{cls.__name__}.{name}"
                setattr(cls, name, copy)
    return cls


@public
class Match(NamedTuple):
    """The member of a set at `index` matches `text[start:end]`."""

    index: int  # type: ignore[assignment]
    start: int
    end: int


@final
class TextMatch(Match):
    """What a function of replacement gets: a Match, with the matched `text` too.

    As a tuple it has the three fields of a Match.
    """

    __module__ = "epsm"

    # A str or bytes.
    text: Any


@public
class Error(Exception):
    """An error of the library.

    `status` is a negative epsm_status. For a syntax error, `offset` says where.
    """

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
