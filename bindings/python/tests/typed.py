"""Calls that mypy must accept. It checks this file, and nothing runs it."""

import array
import mmap
import pathlib

import epsm
import numpy


def every_kind_of_text(mapped: mmap.mmap, members: epsm.Set) -> tuple[int, str, bytes]:
    pattern = epsm.Pattern(
        array.array("B", b"a"), epsm.IGNORE_CASE | epsm.NON_OVERLAPPING
    )
    count = (
        pattern.count(b"a")
        + pattern.count(bytearray())
        + pattern.count(memoryview(b""))
    )
    count += pattern.count(mapped, 1) + pattern.find(array.array("B"), 0, -1)
    count += members.count(numpy.zeros(1, numpy.uint8)) + members.count("a")
    text = members.replace(
        members.replace("a", {"a": "b"}), lambda match: str(match.start)
    )
    return count, members.replace(text, ["b"]), pattern.replace(b"a", b"b")


def redacting(members: epsm.Set) -> tuple[str, bytes, epsm.Pattern]:
    def of_any_match(match: epsm.Match) -> str:
        return str(match.index)

    text = members.replace(members.replace("a", of_any_match), lambda match: match.text)
    return (
        members.redact(members.redact(text, "#"), lambda run: "#" * len(run.text)),
        members.redact(b"a", b"#"),
        epsm.Pattern.from_dna("NGG", reverse=True, mismatches=1, must_match=[-1]),
    )


class Keys(epsm.Set):
    pass


def saving(keys: Keys, path: pathlib.Path) -> Keys:
    keys.save(path)
    return Keys.load("keys.epsm")
