"""Search of files in blocks, on a dask.distributed cluster."""

from __future__ import annotations

import os
import re
import warnings
from array import array
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import groupby
from operator import attrgetter
from typing import TYPE_CHECKING, Any, overload

from ._base import Match
from ._blocks import File, Visit, search_block, visit
from ._flags import Flag
from ._pattern import Pattern
from ._set import Set

if TYPE_CHECKING:
    from distributed import Client

__all__ = ["search_files"]

# A task costs as much as searching megabytes, so small files share one. With this many
# tasks for each thread, none idles for long.
_TASKS_PER_THREAD = 4

# The flags whose matches depend on those before.
_LEFTMOST = int(Flag.NON_OVERLAPPING | Flag.PREFER_FIRST)

# The workers of an adaptive cluster may be yet to come.
_LEAST_TASKS = 16

# A chain of fsspec's file systems, such as "simplecache::/path", need not have "://".
_CHAIN = re.compile(r"[a-z][a-z0-9_+-]*::")


@overload
def search_files(
    client: Client,
    pattern: Pattern,
    paths: Iterable[str | os.PathLike[str]],
    block_size: float | str = ...,
    storage_options: Mapping[str, Any] | None = ...,
) -> list[array[int]]: ...
@overload
def search_files(
    client: Client,
    pattern: Set,
    paths: Iterable[str | os.PathLike[str]],
    block_size: float | str = ...,
    storage_options: Mapping[str, Any] | None = ...,
) -> list[list[Match]]: ...
def search_files(
    client: Client,
    pattern: Pattern | Set,
    paths: Iterable[str | os.PathLike[str]],
    block_size: float | str = 64 << 20,
    storage_options: Mapping[str, Any] | None = None,
) -> list[Any]:
    """For each file, what `Pattern.offsets` or `Set.find_all` gives on the whole of it.

    A path may be an fsspec URL, whose file system gets the `storage_options`. Every
    worker must have this package and see each file under the same path.
    """
    if isinstance(pattern, Pattern) and pattern._recipe[2] & Flag.IGNORE_CASE:
        # Its matches differ in length, as those of a set do.
        members = Set([pattern._recipe[1]], pattern._recipe[2])
        of_set = search_files(client, members, paths, block_size, storage_options)
        return [array("q", (match.start for match in each)) for each in of_set]
    block_size = _bytes_in(block_size)
    if isinstance(paths, str | bytes | os.PathLike):
        raise TypeError("paths is a list of files: for one, pass [path]")
    files = [_file_at(path, storage_options or {}) for path in paths]
    visits = _visit_all(client, _on_cluster(client, pattern), files, block_size)
    for file, seen in zip(files, visits, strict=True):
        if seen.compression:
            warnings.warn(
                f"{file.name} looks like {seen.compression}: "
                "its compressed bytes are searched as they are",
                stacklevel=2,
            )

    blocks = [
        (number, range(start, min(start + block_size, seen.size)))
        for number, seen in enumerate(visits)
        if seen.found is None
        for start in range(0, seen.size, block_size)
    ]
    found = [seen.found or array("q") for seen in visits]
    if blocks:
        # Which matches a leftmost rule takes depends on those before the block.
        searcher = _on_cluster(client, pattern, _LEFTMOST)
        jobs = [partial(search_block, file=files[n], starts=s) for n, s in blocks]
        for (number, _), more in zip(blocks, _run(client, jobs, searcher), strict=True):
            found[number] += more
    return [
        _matches(pattern, numbers, were_blocks=seen.found is None)
        for numbers, seen in zip(found, visits, strict=True)
    ]


def _bytes_in(block_size: float | str) -> int:
    from dask.utils import parse_bytes

    try:
        size: int = (
            parse_bytes(block_size) if isinstance(block_size, str) else int(block_size)
        )
    except (ValueError, OverflowError) as error:
        raise ValueError(f'block_size is a number or like "64MB": {error}') from None
    if size < 1:
        raise ValueError("block_size must be at least 1")
    return size


def _file_at(path: str | os.PathLike[str], options: Mapping[str, Any]) -> File:
    name = os.fsdecode(path)
    is_chain = _CHAIN.match(name) and not os.path.exists(name)
    if os.path.isabs(name) or not (is_chain or "://" in name):
        return File(_absolute(name), False, {})
    # A chain may end in a local path, and a worker may have another working directory.
    outer, joint, last = name.rpartition("::")
    if joint and os.path.exists(last):
        name = outer + joint + _absolute(last)
    return File(name, True, options)


def _absolute(path: str) -> str:
    # abspath would cancel "link/..", which does not lead back where the link is.
    return path if os.path.isabs(path) else os.path.join(os.getcwd(), path)


def _on_cluster(client: Client, pattern: Pattern | Set, without_flags: int = 0) -> Any:
    """What the tasks search with. It is of the base class, which every worker knows."""
    if isinstance(pattern, Pattern):
        kind, source, flags = pattern._recipe[:3]
        recipe = (kind, source, flags & ~without_flags) + pattern._recipe[3:]
        return Pattern._from_recipe(recipe)
    # A set may take seconds to compile. As a future, it is compiled once for each worker.
    members, flags, *delimiters = pattern._recipe
    make = partial(Set._from_recipe, (members, flags & ~without_flags, *delimiters))
    return client.submit(make, pure=False)


def _visit_all(
    client: Client, searcher: Any, files: list[File], block_size: int
) -> list[Visit]:
    count = len(files)
    if count > _LEAST_TASKS:
        threads = sum(client.nthreads().values())
        count = min(count, max(_LEAST_TASKS, _TASKS_PER_THREAD * threads))
    shares = [
        partial(visit, files=files[i::count], block_size=block_size)
        for i in range(count)
    ]
    results = _run(client, shares, searcher)
    return [results[number % count][number // count] for number in range(len(files))]


def _run(client: Client, jobs: list[Any], searcher: Any) -> Any:
    """Dask would look for keys and tasks in plain arguments, so each job is a partial."""
    return client.gather(client.map(_call, jobs, [searcher] * len(jobs), pure=False))


def _call(job: Any, searcher: Pattern | Set) -> Any:
    return job(searcher)


def _matches(pattern: Pattern | Set, numbers: array[int], were_blocks: bool) -> Any:
    """The result for a file. Blocks give all occurrences, whatever the flags say."""
    if isinstance(pattern, Pattern):
        is_leftmost = were_blocks and pattern._recipe[2] & Flag.NON_OVERLAPPING
        return _space_out(numbers, len(pattern)) if is_leftmost else numbers
    flags = pattern._recipe[1] if were_blocks else 0
    matches: Iterable[Match] = map(Match, numbers[::3], numbers[1::3], numbers[2::3])
    if flags & Flag.PREFER_FIRST:
        matches = (min(same) for _, same in groupby(matches, attrgetter("start")))
    if flags & _LEFTMOST:
        matches = _leftmost_longest(matches)
    return list(matches)


def _leftmost_longest(matches: Iterable[Match]) -> Iterator[Match]:
    """The first of the matches, then the first from its end on, and so on."""
    done = 0
    for match in matches:
        if match.start >= done:
            done = match.end
            yield match


def _space_out(offsets: array[int], length: int) -> array[int]:
    kept, done = array("q"), 0
    for offset in offsets:
        if offset >= done:
            kept.append(offset)
            done = offset + length
    return kept
