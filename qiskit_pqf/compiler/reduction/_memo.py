"""Work out each distinct rewrite once, and only so many of them."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

_Key = TypeVar("_Key", bound=Hashable)
_Form = TypeVar("_Form")


class Memo(dict[_Key, _Form | None], Generic[_Key, _Form]):
    """The result of `find` for each key. Once `limit` forms have been found, new keys get None."""

    def __init__(self, find: Callable[[_Key], _Form | None], limit: float) -> None:
        self._find = find
        self._left = limit

    def __missing__(self, key: _Key) -> _Form | None:
        if self._left <= 0:
            return None
        form = self[key] = self._find(key)
        self._left -= form is not None
        return form
