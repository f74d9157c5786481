"""Refuse to build a circuit that cannot fit in memory. Qiskit's Rust would end the process."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

from qiskit_pqf._errors import PQFError
from qiskit_pqf.compiler.backend._pieces import Listing, Nested, Piece, Placed, Subroutine, weigh
from qiskit_pqf.protocols._schedule import If, Line, Run, Schedule

_INSTRUCTION, _STATEMENT = 230, 6_500
"""The bytes that ``transpile`` was measured to take at its peak for a gate, and for an ``if``."""

_FOR_EACH_LEVEL = 0.45
"""Qiskit copies a body for each statement around it, which adds this share."""

_RESERVED = 1 << 29
"""Qiskit's allocator holds at least this much of the address space in advance."""


def check_memory(listing: Listing) -> None:
    """Raise a `PQFError` if the circuit is likely to need more memory than there is."""

    @cache
    def of_schedule(schedule: Schedule) -> int:
        return _INSTRUCTION * schedule.size + _STATEMENT * _statements(schedule.lines)

    def own(piece: Piece) -> int:
        if type(piece) is Placed:
            return of_schedule(piece.schedule)
        return _STATEMENT if type(piece) is Nested else _INSTRUCTION

    once = cache(lambda body: weigh(body, own))

    def with_copies(piece: Piece) -> int:
        if type(piece) is not Nested or isinstance(piece.operation, Subroutine):
            return own(piece)
        return _STATEMENT + int(_FOR_EACH_LEVEL * sum(map(once, piece.bodies)))

    needed = weigh(listing, with_copies)
    if (available := available_memory()) is not None and needed > available:
        raise PQFError(
            f"The compiled circuit needs about {needed / 1e9:.2g} GB of memory, and only "
            f"{available / 1e9:.2g} GB is there. Set compact=True, or write it to a file with "
            "'qiskit-pqf compile', or call qiskit_pqf.estimate for the cost alone."
        )


def _statements(lines: Sequence[Line]) -> int:
    nested = (1 + _statements((*each.then, *each.otherwise)) for each in lines if type(each) is If)
    return sum(nested) + sum(type(each) is Run and each.flag is not None for each in lines)


def available_memory(root: Path = Path("/")) -> int | None:
    """Return the bytes that this process can still take, or None if Linux does not say."""
    return min(_bounds(root), default=None)


def _bounds(root: Path) -> Iterator[int]:
    """Yield what the machine, the process's limits and each of its control groups leave."""

    def number(path: Path, label: str = "") -> int:
        found = re.search(rf"^{label}\s*(\d+)( kB)?", path.read_text(), re.MULTILINE)
        if found is None:
            raise LookupError(label)
        return int(found[1]) * (1024 if found[2] else 1)

    machine, own = root / "proc/meminfo", root / "proc/self"
    with suppress(OSError, LookupError):
        yield number(machine, "MemAvailable:") + number(machine, "SwapFree:")
    for limit, used in (("Max address space", "VmSize:"), ("Max data size", "VmData:")):
        with suppress(OSError, LookupError):
            yield max(_RESERVED, number(own / "limits", limit) - number(own / "status", used))
    for group, limit, used, cached in _groups(root):
        with suppress(OSError, LookupError):
            files = (number(group / "memory.stat", f"{cached}{k}active_file ") for k in ("", "in"))
            yield max(0, number(group / limit) - number(group / used) + sum(files))


def _groups(root: Path) -> Iterator[tuple[Path, str, str, str]]:
    """Yield each group's folder, its files for limit and use, and its statistics' prefix."""
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            for part in (path := Path(name.lstrip("/")), *path.parents):
                if not controllers:
                    yield root / "sys/fs/cgroup" / part, "memory.max", "memory.current", ""
                elif "memory" in controllers.split(","):
                    folder = root / "sys/fs/cgroup/memory" / part
                    yield folder, "memory.limit_in_bytes", "memory.usage_in_bytes", "total_"
