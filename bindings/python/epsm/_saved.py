"""The file of a saved set, and the recipe in it.

Searches need no recipe, and decoding one takes about as long as the rest of a load. So
`read` gives a function that decodes it, and only the bytes which that needs are kept.
"""

from __future__ import annotations

import json
import os
import stat
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import compress, count
from typing import Any

from ._base import Error
from ._flags import Flag
from ._native import Set as CompiledSet
from ._native import saved_members

_BAD_SAVED_SET = -9

# The flag for each bit of a definition's flags, from the lowest.
_FLAGS = (
    Flag.IGNORE_ASCII_CASE,
    Flag.IGNORE_CASE,
    Flag.WHOLE_WORDS,
    Flag.WORD_BOUNDARIES,
    Flag.NON_OVERLAPPING,
    Flag.PREFER_FIRST,
)
# The kind and the flags of a Pattern for each form of a definition's member.
_FORMS = (("bytes", 0), ("bytes", int(Flag.IGNORE_ASCII_CASE)), ("classes", 0))


def write(path: str, native: CompiledSet, recipe: Any) -> None:
    # With escapes, JSON would join two lone surrogates of a str into one character.
    text = json.dumps(
        recipe, ensure_ascii=False, default=lambda b: {"b": b.decode("latin-1")}
    )
    _replace_file(path, native.save(text.encode(errors="surrogatepass")))


def read(path: str) -> tuple[CompiledSet, Callable[[], Any]]:
    """The set, and a function that gives its recipe."""
    with open(path, "rb") as file:
        data = file.read()
    native, recipe = CompiledSet.load(data, repr(path))
    if recipe is not None:
        return native, partial(_of_attachment, recipe, len(native), repr(path))
    definition = data[: 88 + int.from_bytes(data[80:88], "little")]
    return native, partial(_of_definition, definition)


def _of_attachment(recipe: bytes, length: int, name: str) -> Any:
    with suppress(ValueError, KeyError, AttributeError, RecursionError):
        text = recipe.decode(errors="surrogatepass")
        match json.loads(text, object_hook=lambda b: b["b"].encode("latin-1")):
            case [list(members), int(flags), *rest] if len(members) == length:
                match rest:
                    case [] | [bytes() | None, bytes() | None]:
                        return tuple(map(_member_of_json, members)), flags, *rest
    raise Error(_BAD_SAVED_SET, None, f"{name}: the list of members is damaged")


def _member_of_json(member: Any) -> Any:
    # A pickle has one copy of an interned kind, and not one for each member.
    match member:
        case str() | bytes():
            return member
        case [str(kind), bytes(source), int(flags)]:
            return sys.intern(kind), source, flags
        case [str(kind), bytes(source), int(flags), int(k), list(must_match)]:
            return sys.intern(kind), source, flags, k, tuple(must_match)
    raise ValueError


def _of_definition(definition: bytes) -> Any:
    """The recipe of a set that Python did not save. docs/saved-sets.md has the offsets."""
    members: list[Any] = []
    for _, form, source, k, must_match in saved_members(definition):
        kind, flags = _FORMS[form]
        mismatches = (k, tuple(compress(count(), must_match))) if k else ()
        members.append((kind, source, flags, *mismatches) if form or k else source)
    flags = sum(flag for bit, flag in enumerate(_FLAGS) if definition[12] >> bit & 1)
    sides = [_bytes_in_class(definition[at : at + 32]) for at in (16, 48)]
    return tuple(members), flags, *(() if sides == [None, None] else sides)


def _bytes_in_class(bits: bytes) -> bytes | None:
    """None stands for all bytes."""
    chosen = bytes(byte for byte in range(256) if bits[byte // 8] >> byte % 8 & 1)
    return None if len(chosen) == 256 else chosen


def _replace_file(path: str, data: bytes) -> None:
    """Whenever this fails or is interrupted, the file has all its old or all its new bytes."""
    mode = os.stat(path).st_mode if os.path.exists(path) else None
    if mode is not None and not stat.S_ISREG(mode):
        # A pipe or a device must not be replaced by a file.
        with open(path, "wb") as file:
            file.write(data)
        return
    target = os.path.realpath(path)
    temporary = os.path.join(os.path.dirname(target), f".{os.urandom(8).hex()}.tmp")
    # The members may be secrets, so the new file is never more open than the old one.
    opener = partial(os.open, mode=0o666 if mode is None else mode & 0o777)
    try:
        with open(temporary, "xb", opener=opener) as file:
            if mode is not None:
                os.chmod(temporary, stat.S_IMODE(mode))  # undoes the umask
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(temporary, target)
    except BaseException:
        with suppress(OSError):
            os.remove(temporary)
        raise
