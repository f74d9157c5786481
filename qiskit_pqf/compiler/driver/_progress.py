"""Name the stage that is running, on one line of standard error."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_WIDTH: ContextVar[list[int] | None] = ContextVar("width", default=None)
"""The length of the line that is showing, while stages are announced."""


@contextmanager
def announcing(is_on: bool) -> Iterator[None]:
    """Let `announce` write, and wipe its line at the end."""
    token = _WIDTH.set([0] if is_on else None)
    try:
        yield
    finally:
        announce("")
        _WIDTH.reset(token)


def announce(stage: str) -> None:
    """Replace the line with the name of a stage, or wipe it if that is empty."""
    width = _WIDTH.get()
    if width is not None and (stage or width[0]):
        text = stage and f"{stage[0].upper()}{stage[1:]}..."
        print(f"\r{text:<{width[0]}}\r", end="", file=sys.stderr, flush=True)
        width[0] = len(text)
