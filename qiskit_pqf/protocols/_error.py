"""The error of a protocol, computed from its gate sequences alone.

Error is the diamond norm of the difference of two channels, not halved.
"""

from collections.abc import Iterator
from typing import NamedTuple

import gmpy2

from qiskit_pqf.algebra._angles import ZERO, Angle
from qiskit_pqf.algebra._precision import Complex, Real, float_above, precision
from qiskit_pqf.bases._basis import Z
from qiskit_pqf.bases._cliffords import Word
from qiskit_pqf.protocols._multiply import ROTATIONS, multiply, rounding_error
from qiskit_pqf.protocols._nodes import Coin, Finish, Node


class Branch(NamedTuple):
    """One way for a protocol to end.

    Attributes:
        probability: How likely it is, whatever the state of the data.
        u: With `v`, the unitary [[u, −v*], [v, u*]] by which it differs from the target.
        v: See `u`.
        slack: A bound on what rounding has done to `u` and to `v`, and relatively to `probability`.
    """

    probability: Real
    u: Complex
    v: Complex
    slack: Real

    @property
    def error(self) -> Real:
        """A bound on the distance of this branch from the target."""
        return 2 * gmpy2.sqrt(self.u.imag**2 + gmpy2.norm(self.v)) + 4 * self.slack


def protocol_error(root: Node, after: Word, angle: Angle, bits: int) -> float:
    """Return a bound on the distance from Rz(angle) of the tree and then the Z-rotations `after`.

    It holds for every branch if the tree has no coin, and otherwise for the average channel.
    """
    remaining = angle - _z_angle(after)
    if isinstance(root, Finish) and _is_diagonal(root.word):
        miss = remaining - _z_angle(root.word)
        if miss.is_clifford() and miss.quarter_turns() % 4 == 0:
            return 0.0
    with precision(bits):
        found = list(branches(root, remaining.phasor(bits), bits))
        if _has_coin(root):
            return float_above(average_error(found))
        return float_above(max(branch.error for branch in found))


def branches(node: Node, target: Complex, bits: int) -> Iterator[Branch]:
    """Yield every branch of a tree that aims at diag(target, target*)."""
    unit = rounding_error(bits)
    stack = [(node, target.conjugate(), gmpy2.mpfr(1), unit)]
    while stack:
        node, undo, reach, slack = stack.pop()
        if isinstance(node, Coin):
            heads = gmpy2.mpfr(node.bias) / (1 << node.digits)
            stack.append((node.heads, undo, reach * heads, slack + unit))
            stack.append((node.tails, undo, reach * (1 - heads), slack + unit))
            continue
        u, v = multiply(node.word, bits)
        if isinstance(node, Finish):
            yield Branch(reach, u * undo, v * undo, slack + unit)
            continue
        # Outcome 0 applies diag(u, u*) and outcome 1 diag(v, −v*), which is diag(iv, (iv)*).
        success, failure = abs(u), abs(v)
        yield Branch(
            reach * success**2, u * undo / success, gmpy2.mpc(0), slack + 4 * unit / success
        )
        undo *= 1j * v / failure
        stack.append((node.on_failure, undo, reach * failure**2, slack + 4 * unit / failure))


def average_error(found: list[Branch]) -> Real:
    """Return a bound on the distance from the identity of the branches' average channel.

    Split each unitary into its diagonal D and the rest O. The terms DρD† less ρ multiply ρ entry by
    entry, by −w on the diagonal and b off it, with w = Σp|v|² and b = Σp(u² − 1): a map of norm
    max(w, |b|). The terms OρO† have norm w. The cross terms are bilinear in u and v, and their norm
    is at most twice the sum of the singular values of the real matrix Σp·uvᵀ.
    """
    w = sum(branch.probability * gmpy2.norm(branch.v) for branch in found)
    b = sum(branch.probability * (branch.u**2 - 1) for branch in found)
    top = sum(branch.probability * branch.u.real * branch.v for branch in found)
    bottom = sum(branch.probability * branch.u.imag * branch.v for branch in found)
    cross = max(abs(top + 1j * bottom), abs(top - 1j * bottom))
    slack = sum(branch.probability * branch.slack for branch in found)
    return max(w, abs(b)) + w + 2 * cross + 32 * slack


def _has_coin(node: Node) -> bool:
    while not isinstance(node, Finish | Coin):
        node = node.on_failure
    return isinstance(node, Coin)


def _is_diagonal(word: Word) -> bool:
    return all(name in ROTATIONS and ROTATIONS[name].axis == Z for name in word)


def _z_angle(word: Word) -> Angle:
    if not _is_diagonal(word):
        raise ValueError(f"{word} are not rotations about Z")
    return sum((ROTATIONS[name].angle for name in word), ZERO)
