"""What a worker does for search_files: it searches a block of a file."""

from __future__ import annotations

import os
from array import array
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain
from typing import IO, Any

from ._pattern import Pattern
from ._set import Set

# A character beside a whole word has at most this many bytes.
_CONTEXT = 4

# What is read at a time from a file that is longer than it says.
_PIECE = 1 << 20

_COMPRESSIONS = {
    b"\x1f\x8b\x08": "gzip",
    b"\x28\xb5\x2f\xfd": "zstd",
    b"\xfd7zXZ\0": "xz",
    **{b"BZh%d1AY&SY" % level: "bzip2" for level in range(1, 10)},
}


@dataclass(frozen=True)
class File:
    """An absolute path or an fsspec URL."""

    name: str
    is_url: bool
    storage_options: Mapping[str, Any]

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        if not self.is_url:
            with open(self.name, "rb") as file:
                yield file
            return
        from fsspec.core import url_to_fs

        # An archive's file system closes its file when it goes, so it must stay here.
        system, path = url_to_fs(self.name, **self.storage_options)
        with system.open(path, "rb") as file:
            yield file

    def size_of(self, opened: Any) -> int:
        """The size that the file reports, which is 0 for a pipe or a file in /proc."""
        if not self.is_url:
            return os.fstat(opened.fileno()).st_size
        if hasattr(opened, "size"):
            # In some releases of fsspec, the files of ArrowFSWrapper have it as a method.
            return (opened.size() if callable(opened.size) else opened.size) or 0
        # Over SFTP, seek returns None.
        opened.seek(0, os.SEEK_END)
        size: int = opened.tell()
        opened.seek(0)
        return size


@dataclass
class Visit:
    """What the first look at a file shows."""

    size: int
    compression: str | None
    # The matches, if the file is no longer than a block.
    found: array[int] | None


def visit(searcher: Pattern | Set, files: list[File], block_size: int) -> list[Visit]:
    visits = []
    for file in files:
        with file.open() as opened:
            size = file.size_of(opened)
            is_one_block = size <= block_size
            data = opened.read(size if is_one_block else 10)
            if is_one_block and (more := opened.read(_PIECE)):
                pieces = iter(lambda: opened.read(_PIECE), b"")
                data = b"".join([data, more, *pieces])
        names = (name for mark, name in _COMPRESSIONS.items() if data.startswith(mark))
        found = _search(searcher, data, 0, range(len(data))) if is_one_block else None
        visits.append(Visit(size, next(names, None), found))
    return visits


def search_block(searcher: Pattern | Set, file: File, starts: range) -> array[int]:
    """The matches with these starts, for which it reads as far around them as it must."""
    if isinstance(searcher, Set):
        first = max(0, starts.start - _CONTEXT)
        end = starts.stop + searcher._native.longest + _CONTEXT
    else:
        first, end = starts.start, starts.stop + len(searcher) - 1
    with file.open() as opened:
        opened.seek(first)
        return _search(searcher, opened.read(end - first), first, starts)


def _search(
    searcher: Pattern | Set, data: bytes, origin: int, starts: range
) -> array[int]:
    """The offset of each match, or for a set, its three fields."""
    if isinstance(searcher, Pattern):
        return array("q", searcher._native.offsets(data, None, None, origin))
    matches = (
        (index, origin + start, origin + end)
        for index, start, end in searcher.find_all(data)
        if origin + start in starts
    )
    return array("q", chain.from_iterable(matches))
