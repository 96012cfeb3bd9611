"""Search in a text that arrives in chunks."""

from __future__ import annotations

import threading
from ctypes import byref, c_void_p

from ._library import Handle, OnMatch, Text, borrow, check, lib


class Stream:
    """From `Pattern.stream`: a search of chunks as if they were joined."""

    def __init__(self, pattern: Handle | None) -> None:
        pointer = c_void_p()
        check(lib.epsm_stream_open(pattern, byref(pointer)))
        self._handle: Handle | None = Handle(pointer, lib.epsm_stream_free)
        # The library runs without the GIL, and a stream is for one thread at a time.
        self._lock = threading.Lock()
        # setdefault(offset, 0) keeps the offset and returns 0. It runs no Python code,
        # where ctypes would swallow a KeyboardInterrupt and the match with it.
        self._found: dict[int, int] = {}
        self._on_match = OnMatch(self._found.setdefault)

    def feed(self, chunk: Text) -> list[int]:
        """The matches that end in this chunk, as offsets from the stream's start."""
        with self._lock, borrow(chunk) as view:
            try:
                check(lib.epsm_stream_feed(self._handle, *view, self._on_match, 0))
                return list(self._found)
            finally:
                self._found.clear()

    def reset(self) -> None:
        """Begins a new text at offset 0."""
        with self._lock:
            lib.epsm_stream_reset(self._handle)

    def close(self) -> None:
        """Frees the stream, as garbage collection would. Later feeds raise Error."""
        self._handle = None

    def __enter__(self) -> Stream:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
