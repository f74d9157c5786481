"""The calls into the Rust kernel. Each gives what Python would, or None to leave it to Python."""

from collections.abc import Generator, Sequence
from contextlib import closing
from functools import cache
from typing import Any, NamedTuple

from qiskit_pqf._kernel import kernel
from qiskit_pqf.algebra._angles import QUARTER_TURN, Angle
from qiskit_pqf.bases._cliffords import Word
from qiskit_pqf.protocols._nodes import Coin, Finish, Node, Round
from qiskit_pqf.protocols._options import RotationOptions

_POINT = 252
"""The kernel takes an angle from −8 to 8, times 2^252, in 32 bytes."""


class Checked(NamedTuple):
    """A tree, and its error as computed from its gates."""

    root: Node
    error: float


def kernel_takes(options: RotationOptions) -> bool:
    """Say whether the kernel is in use and has this search, basis and error."""
    module = kernel()
    return (
        module is not None
        and options.search == "lattice"
        and options.basis in module.BASES
        and options.epsilon >= module.LEAST_EPSILON
    )


def kernel_plan(angle: Angle, options: RotationOptions) -> Checked | None:
    """Return the tree for a folded angle that is not exact."""
    return _checked(_calls().synthesize(_packed(angle), options)) if kernel_takes(options) else None


def kernel_plans(
    angles: Sequence[Angle], options: RotationOptions, threads: int
) -> Generator[Checked | None, None, None]:
    """Yield `kernel_plan` of each angle, while threads work ahead. Closing this stops them."""
    if not kernel_takes(options):
        yield from (None for _ in angles)
        return
    with closing(_calls().batch(b"".join(map(_packed, angles)), options, threads)) as outcomes:
        for outcome in outcomes:
            yield _checked(outcome)


def kernel_error(root: Node, after: Word, angle: Angle, epsilon: float) -> float | None:
    """Return `protocol_error` at the precision that `epsilon` needs."""
    return None if kernel() is None else _calls().error(root, after, _packed(angle), epsilon)


@cache
def _calls() -> Any:
    return kernel().Kernel(Finish, Round, Coin)


def _packed(angle: Angle) -> bytes:
    scaled = angle.scaled(_POINT)
    if abs(scaled) >> (_POINT + 3):
        scaled = (angle - QUARTER_TURN * (angle.quarter_turns() // 4 * 4)).scaled(_POINT)
    return scaled.to_bytes(32, "little", signed=True)


def _checked(outcome: tuple[Node, float] | str) -> Checked | None:
    """A text is the kernel's reason for declining."""
    return None if isinstance(outcome, str) else Checked(*outcome)
