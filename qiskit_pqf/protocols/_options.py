"""The options that decide how one rotation is synthesised."""

import difflib
import numbers
import re
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from qiskit_pqf._errors import PQFError
from qiskit_pqf.algebra._precision import float_above
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.search._registry import SEARCHES

MIN_EPSILON = 1e-100
MAX_ROUNDS = 16


@dataclass(frozen=True)
class RotationOptions:
    """Validated options for one rotation; `PQFSynthesis` says what each means."""

    epsilon: float = 1e-10
    basis: str = "clifford+t"
    rounds: int = 2
    search: str = "lattice"
    mixing: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "epsilon", real_option("epsilon", self.epsilon, MIN_EPSILON, 1))
        object.__setattr__(self, "rounds", whole_option("rounds", self.rounds, 0, MAX_ROUNDS))
        object.__setattr__(self, "basis", choice_option("basis", self.basis, BASES))
        object.__setattr__(self, "search", choice_option("search", self.search, SEARCHES))
        check_switch("mixing", self.mixing)


def real_option(name: str, value: Any, least: float, most: float) -> float:
    """Return the option as a float, rounded down so that a bound is never loosened."""
    if type(value) is float and least < value <= most:
        return value
    is_number = isinstance(value, numbers.Real | Decimal) or hasattr(value, "_mpf_")
    try:
        if is_number and not isinstance(value, bool) and least <= float(value) <= most:
            return max(float(least), -float_above(-value))
    except (OverflowError, ValueError):
        pass
    raise PQFError(
        f"{name} must be a number from {least:g} to {most:g}, not {value!r}.{_unquoted(value)}"
    )


def whole_option(name: str, value: Any, least: int, most: int | None = None) -> int:
    """Return the option as an int."""
    is_whole = isinstance(value, (int, numbers.Integral)) and not isinstance(value, bool)
    if not is_whole or value < least or (most is not None and value > most):
        span = f"of at least {least}" if most is None else f"from {least} to {most}"
        raise PQFError(f"{name} must be a whole number {span}, not {value!r}.{_unquoted(value)}")
    return int(value)


def check_switch(name: str, value: object) -> None:
    """Refuse an option that is not True or False."""
    if not isinstance(value, bool):
        raise PQFError(f"{name} must be True or False, not {value!r}.{_unquoted(value)}")


def choice_option(name: str, value: object, choices: Collection[str]) -> str:
    """Return the choice that the value names, in any case, with or without spaces, and π for pi."""
    hint = ""
    if isinstance(value, str):
        if value in choices:
            return value
        plain = "".join(value.lower().replace("π", "pi").split())
        if plain in choices:
            return plain
        close = difflib.get_close_matches(plain, choices, n=1)
        hint = f" Did you mean {close[0]!r}?" if close else ""
    raise PQFError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.{hint}")


def _unquoted(value: object) -> str:
    """Return advice for text that would be a number, or True or False, without its quotes."""
    if isinstance(value, str) and re.fullmatch(r"True|False|[-+]?\.?\d[\d._]*(e[-+]?\d+)?", value):
        return f" That is text: write {value} without the quotes."
    return ""
