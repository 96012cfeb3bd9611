"""Times search_files beside a plain client.map: python_cluster.py FILE...

Each file is searched whole for its most common letter, and as 300 small files for a
piece of itself. The cluster is two local processes.
"""

import tempfile
from array import array
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import epsm
from distributed import Client, LocalCluster
from epsm.cluster import search_files
from python_timing import seconds, texts

SMALL_FILES = 300


def search_one(pattern: epsm.Pattern, path: Path) -> "array[int]":
    return pattern.offsets(path.read_bytes())


def compare(client: Client, name: str, wanted: str, paths: list[Path]) -> None:
    pattern = epsm.Pattern(wanted)
    jobs: list[Callable[[], Any]] = [
        lambda: search_files(client, pattern, paths),
        lambda: client.gather(
            client.map(partial(search_one, pattern), paths, pure=False)
        ),
    ]
    found = jobs[0]()
    if found != jobs[1]():
        raise SystemExit(f"the offsets for {name} differ")
    cells = " | ".join(f"{1e3 * time:.0f}" for time in seconds(jobs))
    print(f"| {name} | {len(paths)} | {sum(map(len, found))} | {cells} |")


if __name__ == "__main__":
    contents = texts(__doc__)
    with (
        tempfile.TemporaryDirectory() as folder,
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
        ) as cluster,
        Client(cluster) as connected,
    ):
        print("| ms | files | matches | search_files | client.map |")
        for stem, text in contents.items():
            whole = Path(folder, "whole")
            whole.write_text(text)
            compare(connected, stem, Counter(text).most_common(1)[0][0], [whole])
            parts = [Path(folder, str(number)) for number in range(SMALL_FILES)]
            size = len(text) // SMALL_FILES
            for number, part in enumerate(parts):
                part.write_text(text[number * size : (number + 1) * size])
            compare(connected, stem, text[100:108], parts)
