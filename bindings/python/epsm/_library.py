"""The C library by ctypes: its functions, statuses, handles and buffers."""

from __future__ import annotations

import ctypes
import mmap
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from ctypes import POINTER, c_int, c_int32, c_size_t, c_uint32, c_uint64, c_void_p
from pathlib import Path

Text = bytes | bytearray | memoryview | mmap.mmap

OK, STOPPED, ERROR_SYNTAX = 0, 1, -8

# The context is declared as an integer, which is passed as a pointer is.
OnMatch = ctypes.CFUNCTYPE(c_int, c_uint64, c_size_t)


def library_name(platform: str) -> str:
    if platform == "win32":
        return "epsm.dll"
    return "libepsm.1.dylib" if platform == "darwin" else "libepsm.so.1"


def _locate() -> str:
    name = library_name(sys.platform)
    # An editable install keeps the library in a second folder of the package.
    bundled = (Path(folder, name) for folder in sys.modules[__package__ or ""].__path__)
    return os.environ.get("EPSM_LIBRARY") or str(
        next(filter(Path.exists, bundled), name)
    )


def _load() -> ctypes.CDLL:
    library = ctypes.CDLL(_locate())
    size_p, out = POINTER(c_size_t), POINTER(c_void_p)
    search = (c_void_p, c_void_p, c_size_t)
    for name, result, arguments in (
        ("compile", c_int32, (c_void_p, c_size_t, c_uint32, out)),
        ("compile_classes", c_int32, (c_void_p, c_size_t, c_uint32, out)),
        (
            "compile_syntax",
            c_int32,
            (c_void_p, c_size_t, c_uint32, c_uint32, out, size_p),
        ),
        ("pattern_length", c_size_t, (c_void_p,)),
        ("free", None, (c_void_p,)),
        ("count", c_int32, (*search, size_p)),
        ("find", c_int32, (*search, size_p)),
        ("rfind", c_int32, (*search, size_p)),
        ("find_all", c_int32, (*search, size_p, c_void_p, c_size_t, size_p)),
        ("match_rows", c_int32, (*search, c_void_p, c_size_t, c_size_t, c_void_p)),
        ("stream_open", c_int32, (c_void_p, out)),
        ("stream_feed", c_int32, (*search, OnMatch, c_size_t)),
        ("stream_reset", None, (c_void_p,)),
        ("stream_free", None, (c_void_p,)),
        ("status_message", ctypes.c_char_p, (c_int32,)),
    ):
        # EPSM_LIBRARY may name an earlier release, which serves what it has.
        if function := getattr(library, f"epsm_{name}", None):
            function.restype, function.argtypes = result, arguments
    return library


lib = _load()


class Error(Exception):
    """A negative epsm_status. For a syntax error, `offset` says where."""

    def __init__(self, status: int, offset: int | None = None) -> None:
        place = "" if offset is None else f" at offset {offset}"
        super().__init__(lib.epsm_status_message(status).decode() + place)
        self.status, self.offset = status, offset

    def __reduce__(self) -> tuple[type[Error], tuple[int, int | None]]:
        return type(self), (self.status, self.offset)


def check(status: int) -> int:
    if status < 0:
        raise Error(status)
    return status


class Handle:
    """Owns a pattern or a stream. A call holds a reference, so none is freed in use."""

    def __init__(self, pointer: c_void_p, free: Callable[[c_void_p], None]) -> None:
        self._as_parameter_ = pointer
        self._free = free  # globals may be gone at exit

    def __del__(self) -> None:
        self._free(self._as_parameter_)


class _Buffer(ctypes.Structure):
    """CPython's Py_buffer. ctypes' own from_buffer refuses read-only memory."""

    _fields_ = (
        ("address", c_void_p),
        ("owner", c_void_p),
        ("length", ctypes.c_ssize_t),
        ("unused", c_void_p * 9),
    )


# Objects of our own: any module may change the argtypes of ctypes.pythonapi's.
_get_buffer = ctypes.PYFUNCTYPE(c_int, ctypes.py_object, POINTER(_Buffer), c_int)(
    ("PyObject_GetBuffer", ctypes.pythonapi)
)
_release_buffer = ctypes.PYFUNCTYPE(None, POINTER(_Buffer))(
    ("PyBuffer_Release", ctypes.pythonapi)
)


@contextmanager
def borrow(text: Text) -> Iterator[tuple[int | None, int]]:
    """Gives a buffer's address and length, and keeps it from moving meanwhile."""
    if isinstance(text, str):
        raise TypeError(
            "epsm searches bytes, not str: encode it first, as by .encode()"
        )
    view = _Buffer()
    _get_buffer(ctypes.py_object(text), view, 0)
    try:
        yield view.address, view.length
    finally:
        _release_buffer(view)
