"""Turns each form of `replacements` into a function of a member's index."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ._base import ONE_TEXT
from ._native import DictLookUp, source_of
from ._rows import is_pandas_series, values_of


def by_index(
    replacements: Any, members: Sequence[Any], owner: str
) -> Callable[[int], Any]:
    """Each member is a str, bytes, or the recipe of a Pattern."""
    if isinstance(replacements, ONE_TEXT):
        return lambda _: replacements
    if not isinstance(replacements, list | tuple):
        if is_pandas_series(replacements) and _has_members_as_labels(replacements):
            replacements = _dict_of(replacements)
        if isinstance(replacements, Mapping):
            return _look_up_in(replacements, members)
        replacements = list(values_of(replacements, "replacements"))
    if len(replacements) != len(members):
        raise ValueError(
            f"the {owner} has {len(members)} members, "
            f"and there are {len(replacements)} replacements"
        )
    item: Callable[[int], Any] = replacements.__getitem__
    return item


def _has_members_as_labels(series: Any) -> bool:
    return series.index.dtype.kind not in "iuf" and any(
        isinstance(label, str | bytes) or hasattr(label, "_recipe")
        for label in series.index
    )


def _dict_of(series: Any) -> dict[Any, Any]:
    replacements: dict[Any, Any] = {}
    for label, value in zip(series.index.tolist(), series.tolist(), strict=True):
        known = replacements.setdefault(label, value)
        if known is not value and (type(known) is not type(value) or known != value):
            raise ValueError(f"{label!r} has two replacements: {known!r} and {value!r}")
    return replacements


def _look_up_in(
    replacements: Mapping[Any, Any], members: Sequence[Any]
) -> Callable[[int], Any]:
    by_recipe: dict[Any, Any] | None = None

    def look_up(index: int) -> Any:
        nonlocal by_recipe
        member = members[index]
        if not isinstance(member, tuple):
            return replacements[member]
        # The key is a Pattern with the same recipe, or else the source.
        if by_recipe is None:
            by_recipe = {}
            for key in replacements:
                by_recipe.setdefault(getattr(key, "_recipe", None), key)
        return replacements[by_recipe.get(member, source_of(member))]

    # A plain dict can be probed by hash, while `look_up` has to read all keys. It still
    # gets what the probes miss, such as a subclass of Pattern with a hash of its own.
    if type(replacements) is dict:
        return DictLookUp(replacements, tuple(members), look_up)
    return look_up
