"""The values of flags, from their text."""

import json
from argparse import ArgumentTypeError
from typing import Any


def whole_number(text: str) -> int:
    """Read a count, which may be written as 1e8."""
    try:
        if float(text).is_integer():
            return int(float(text))
    except ValueError:
        pass
    raise ArgumentTypeError(f"{text!r} is not a whole number")


def binding(text: str) -> tuple[str, str]:
    """Read a name and the text of its value."""
    name, _, value = (part.strip() for part in text.rpartition("="))
    if not (name and value):
        raise ArgumentTypeError(f"{text!r} is not of the form theta=pi/8")
    return name, value


def numbers(text: str) -> tuple[float, ...]:
    """Read numbers with commas between them."""
    try:
        return tuple(float(part) for part in text.split(","))
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a list such as 1e-3,1e-6") from None


def indices(text: str) -> list[int] | str:
    """Read indices with commas between them, or the word "all"."""
    try:
        return text if text == "all" else [int(part) for part in text.split(",") if part.strip()]
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is neither all nor a list such as 0,3,4") from None


def json_object(text: str) -> Any:
    """Read JSON."""
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        example = '{"oracle": {"t": 120}}'
        raise ArgumentTypeError(f"{text!r} is not JSON such as '{example}'") from None
