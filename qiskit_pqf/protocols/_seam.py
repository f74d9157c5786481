"""The calls into the Rust kernel. Each gives what Python would, or None to leave it to Python."""

from collections.abc import Generator, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

from qiskit_pqf._kernel import kernel
from qiskit_pqf.algebra._angles import QUARTER_TURN, Angle
from qiskit_pqf.bases._alternating import Alternating
from qiskit_pqf.bases._cliffords import Word
from qiskit_pqf.protocols._folding import Folded
from qiskit_pqf.protocols._nodes import Coin, Finish, Node, Round
from qiskit_pqf.protocols._options import RotationOptions
from qiskit_pqf.protocols.multiplexing._table import Table, WireGate

_POINT = 252
"""The kernel takes an angle from −8 to 8, times 2^252, in 32 bytes."""


class Checked(NamedTuple):
    """A tree, and its error as computed from its gates."""

    root: Node
    error: float


class Products(NamedTuple):
    """An alternating product of `length` rotations for each of some angles."""

    length: int
    products: list[Alternating]


def kernel_takes(options: RotationOptions) -> bool:
    """Say whether the kernel is in use and has this search, basis and error."""
    module = kernel()
    return (
        module is not None
        and options.search == "lattice"
        and options.basis in module.BASES
        and options.epsilon >= module.LEAST_EPSILON
    )


def kernel_plan(folded: Folded, options: RotationOptions) -> Checked | None:
    """Return the tree that, with `folded.after`, does an angle that is not exact."""
    return _checked(_calls().synthesize(_job(folded), options)) if kernel_takes(options) else None


class KernelBatch:
    """Each angle with its `kernel_plan`, in order. Threads work ahead from now until `close`.

    The thread that iterates counts as one of `threads`: it works whenever it would wait.
    """

    def __init__(self, angles: Sequence[Folded], options: RotationOptions, threads: int) -> None:
        self._angles = angles
        self._running = _calls().batch(list(map(_job, angles)), options, threads)

    def __iter__(self) -> Iterator[tuple[Folded, Checked | None]]:
        return zip(self._angles, map(_checked, self._running), strict=True)

    def cut_short(self) -> Sequence[Folded]:
        """Drop the angles that no thread has begun, and return the others."""
        self._angles = self._angles[: self._running.cut_short()]
        return self._angles

    def close(self) -> None:
        """Stop the threads, each after the angle that it is on."""
        self._running.close()


def kernel_error(root: Node, after: Word, angle: Angle, epsilon: float) -> float | None:
    """Return `protocol_error` at the precision that `epsilon` needs."""
    return None if kernel() is None else _calls().error(root, after, _packed(angle), epsilon)


def kernel_products(
    jobs: Sequence[tuple[Sequence[Angle], float]], threads: int
) -> Generator[Products | None, None, None]:
    """Yield the products for each list of angles and its error. Closing it stops the threads."""
    if kernel() is None:
        yield from (None for _ in jobs)
        return
    packed = [(list(map(_packed, angles)), epsilon) for angles, epsilon in jobs]
    running = _calls().tables(packed, threads)
    try:
        for outcome in running:
            if isinstance(outcome, str):
                yield None
                continue
            length, found = outcome
            products = [Alternating(int.from_bytes(signs, "little"), k) for signs, k in found]
            yield Products(length, products)
    finally:
        running.close()


def kernel_sequence_error(table: Table, gates: Sequence[WireGate], phase: int) -> float | None:
    """Return `sequence_error` at the precision that the table needs."""
    if kernel() is None:
        return None
    angles = list(map(_packed, table.angles))
    return _calls().sequence_error(angles, table.has_target, table.epsilon, gates, phase)


@cache
def _calls() -> Any:
    return kernel().Kernel(Finish, Round, Coin)


def _job(folded: Folded) -> tuple[bytes, bytes, bool, int]:
    original, angle, negated, quarter_turns = folded
    return _packed(original), _packed(angle), negated, quarter_turns


def _packed(angle: Angle) -> bytes:
    scaled = angle.scaled(_POINT)
    if abs(scaled) >> (_POINT + 3):
        # Only multiples of 4π leave the sign of Rz alone, and a table's entries need theirs.
        scaled = (angle - QUARTER_TURN * ((angle.quarter_turns() + 4) // 8 * 8)).scaled(_POINT)
    return scaled.to_bytes(32, "little", signed=True)


def _checked(outcome: tuple[Node, float] | str) -> Checked | None:
    """A text is the kernel's reason for declining."""
    return None if isinstance(outcome, str) else Checked(*outcome)
