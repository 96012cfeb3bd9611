"""libepsm from Python, by ctypes. Copy this file into your program.

    with Pattern(b"ana") as pattern:
        print(list(pattern.find_all(b"bananas")))  # [1, 3]

A text is any contiguous buffer, such as bytes, a bytearray or an mmap, and is never
copied. The library is libepsm.so.1, or the file that EPSM_LIBRARY names.
As a script: epsm.py PATTERN FILE prints the offsets.
"""

from __future__ import annotations

import ctypes
import mmap
import os
import sys
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from ctypes import POINTER, byref, c_int32, c_size_t, c_uint32, c_void_p

Text = bytes | bytearray | memoryview | mmap.mmap

IGNORE_ASCII_CASE = 1
NON_OVERLAPPING = 2
_OK, _STOPPED = 0, 1

_lib = ctypes.CDLL(os.environ.get("EPSM_LIBRARY", "libepsm.so.1"))
_size_p = POINTER(c_size_t)
_search = (c_void_p, c_void_p, c_size_t, _size_p)
_lib.epsm_compile.argtypes = [c_void_p, c_size_t, c_uint32, POINTER(c_void_p)]
_lib.epsm_count.argtypes = _lib.epsm_find.argtypes = _lib.epsm_rfind.argtypes = _search
_lib.epsm_find_all.argtypes = (*_search, _size_p, c_size_t, _size_p)
_lib.epsm_free.argtypes, _lib.epsm_free.restype = [c_void_p], None
_lib.epsm_status_message.argtypes = [c_int32]
_lib.epsm_status_message.restype = ctypes.c_char_p


class Error(Exception):
    """A negative epsm_status."""

    def __init__(self, status: int) -> None:
        super().__init__(_lib.epsm_status_message(status).decode())
        self.status = status


def _check(status: int) -> int:
    if status < 0:
        raise Error(status)
    return status


class _Buffer(ctypes.Structure):
    """CPython's Py_buffer. ctypes' own from_buffer refuses read-only memory."""

    _fields_ = (
        ("address", c_void_p),
        ("owner", c_void_p),
        ("length", ctypes.c_ssize_t),
        ("unused", c_void_p * 9),
    )


@contextmanager
def _borrow(text: Text) -> Iterator[tuple[int | None, int]]:
    """Gives a buffer's address and length, and keeps it from moving meanwhile."""
    view = _Buffer()
    ctypes.pythonapi.PyObject_GetBuffer(ctypes.py_object(text), byref(view), 0)
    try:
        yield view.address, view.length
    finally:
        ctypes.pythonapi.PyBuffer_Release(byref(view))


class _Handle:
    """Owns an epsm_pattern. A call holds a reference, so none is freed while in use."""

    def __init__(self, pointer: c_void_p) -> None:
        self._as_parameter_ = pointer
        self._free = _lib.epsm_free  # globals may be gone at exit

    def __del__(self) -> None:
        self._free(self._as_parameter_)


class Pattern:
    """A compiled pattern. Threads may share one; searches release the GIL."""

    def __init__(self, pattern: Text, flags: int = 0) -> None:
        pointer = c_void_p()
        with _borrow(pattern) as (address, length):
            _check(_lib.epsm_compile(address, length, flags, byref(pointer)))
        self._handle: _Handle | None = _Handle(pointer)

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
        with _borrow(text) as (address, length):
            status = getattr(_lib, name)(self._handle, address, length, byref(result))
        return result.value if _check(status) == _OK else -1

    def find_all(self, text: Text, batch: int = 4096) -> Generator[int, None, None]:
        """The offsets of all matches, fetched `batch` at a time."""
        offsets, cursor, written = (c_size_t * batch)(), c_size_t(), c_size_t()
        status = _STOPPED
        while _check(status) == _STOPPED:
            with _borrow(text) as view:
                status = _lib.epsm_find_all(
                    self._handle, *view, byref(cursor), offsets, batch, byref(written)
                )
            yield from offsets[: written.value]


def _main(wanted: str, path: str) -> None:
    with Pattern(os.fsencode(wanted)) as pattern, open(path, "rb") as file:
        text: Text
        try:
            text = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        except (OSError, ValueError):  # a pipe or an empty file
            text = file.read()
        for offset in pattern.find_all(text):
            print(offset)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit("usage: epsm.py PATTERN FILE")
    try:
        _main(sys.argv[1], sys.argv[2])
    except (Error, OSError) as error:
        sys.exit(f"epsm.py: {error}")
