"""What bounds a check, and what a way of deciding gives back."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple


class Stuck(Exception):
    """One way of checking cannot go on. The message says why, and proves nothing."""


class OutOfWork(Stuck):
    """A larger budget might have done."""


class Bounds(NamedTuple):
    """Bounds on the diamond distance of two programs, and where they part if they do."""

    lower: float = 0.0
    upper: float = math.inf
    reason: str = ""


class Work:
    """A budget of steps. A step takes about a microsecond, but the clock decides nothing."""

    def __init__(self, steps: float, show: Callable[[float], object] | None = None) -> None:
        self.left = steps
        self._show = show
        self._unshown = 0.0

    def spend(self, steps: float) -> None:
        """Count steps.

        Raises:
            OutOfWork: If they are more than are left.
        """
        self.left -= steps
        if self.left < 0:
            raise OutOfWork("it reached its limit of work")
        if self._show is not None:
            self._unshown += steps
            if self._unshown > 1e5:
                self._show(self._unshown)
                self._unshown = 0.0
