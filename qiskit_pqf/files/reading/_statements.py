"""A quick cut of OpenQASM text into statements, ahead of the real parsers."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_STATEMENT = re.compile(r"(\s*)([^;{}]*)([;{}]|\Z)")


class Statement(NamedTuple):
    """The text up to the next ``;``, ``{`` or ``}``. The three parts, joined, give it back."""

    space: str
    text: str
    end: str
    line: int


def statements(code: str) -> Iterator[Statement]:
    """Yield the statements of `code`, which has no comments."""
    line = 1
    for match in _STATEMENT.finditer(code):
        space, text, end = match.groups()
        line += space.count("\n")
        yield Statement(space, text, end, line)
        line += text.count("\n")
