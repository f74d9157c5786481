"""Count the objects of a long list that holds few distinct ones."""

from __future__ import annotations

from collections import Counter
from typing import TypeVar

_Item = TypeVar("_Item")


def tally(items: list[_Item]) -> list[tuple[_Item, int]]:
    """Return each object with how often it is listed. Identity is far cheaper to hash."""
    identities = list(map(id, items))
    objects = dict(zip(identities, items, strict=True))
    return [(objects[identity], times) for identity, times in Counter(identities).items()]
