"""Search of files in blocks, on a dask.distributed cluster."""

from __future__ import annotations

import os
from array import array
from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING

from ._pattern import NON_OVERLAPPING, Pattern

if TYPE_CHECKING:
    from distributed import Client

__all__ = ["search_files"]


def search_files(
    client: Client,
    pattern: Pattern,
    paths: Iterable[str | os.PathLike[str]],
    block_size: int = 64 << 20,
) -> list[array[int]]:
    """For each path, what `pattern.offsets` gives on the whole file.

    Every worker must have this package and see each file under the same path.
    """
    if block_size < 1:
        raise ValueError("block_size must be at least 1")
    if isinstance(paths, str):
        raise TypeError("paths is a list of files: for one, pass [path]")
    # Whether a match overlaps depends on those before it, which a block cannot know.
    kind, source, flags = pattern._recipe
    overlapping = Pattern._from_recipe((kind, source, flags & ~NON_OVERLAPPING))

    files = [os.path.abspath(path) for path in paths]
    sizes = client.gather(
        [client.submit(partial(os.path.getsize, file), pure=False) for file in files]
    )
    tasks = [
        client.map(
            partial(_search_block, overlapping, file, block_size),
            range(0, size, block_size),
            pure=False,
        )
        for file, size in zip(files, sizes, strict=True)
    ]
    results = []
    for blocks in tasks:
        offsets = array("q")
        for block, found in enumerate(client.gather(blocks)):
            offsets.extend(map((block * block_size).__add__, found))
        results.append(
            _space_out(offsets, len(pattern)) if flags & NON_OVERLAPPING else offsets
        )
    return results


def _search_block(pattern: Pattern, path: str, size: int, start: int) -> array[int]:
    """With m - 1 bytes of the next blocks, each match starts in exactly one."""
    with open(path, "rb") as file:
        file.seek(start)
        return pattern.offsets(file.read(size + len(pattern) - 1))


def _space_out(offsets: array[int], length: int) -> array[int]:
    kept = offsets[:1]
    for offset in offsets:
        if offset >= kept[-1] + length:
            kept.append(offset)
    return kept
