"""Work out each distinct rewrite once, and only so many of them."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar
from weakref import WeakMethod

_Key = TypeVar("_Key", bound=Hashable)
_Value = TypeVar("_Value")


class Memo(dict[_Key, _Value | None], Generic[_Key, _Value]):
    """The result of `find` for each key. After `left` more forms, new keys get None.

    `find` is a method of the memo's owner, held weakly so that both are freed without a collection.
    """

    def __init__(self, find: Callable[[_Key], _Value | None]) -> None:
        self._find = WeakMethod(find)
        self.left = math.inf

    def __missing__(self, key: _Key) -> _Value | None:
        if self.left <= 0:
            return None
        find = self._find()
        assert find is not None
        form = self[key] = find(key)
        self.left -= form is not None
        return form
