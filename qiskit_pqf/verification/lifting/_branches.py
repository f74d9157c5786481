"""Every branch of a gadget on an ancilla, wire 0, and a data qubit, wire 1."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import gmpy2
from gmpy2 import mpc, mpfr

from qiskit_pqf.verification.core._angles import HALF, QUARTER, Real, phasor
from qiskit_pqf.verification.core._program import (
    CX,
    H,
    IfElse,
    LongRun,
    Measure,
    Op,
    ProductPhase,
    Program,
    Reset,
    Turn,
    liveness,
)
from qiskit_pqf.verification.core._qubit import Pair, Y, Z, axis_of, nearest_pair, rotations
from qiskit_pqf.verification.core._work import Work
from qiskit_pqf.verification.lifting._mixtures import Mixture, rounding

_MOST_BRANCHES = 400
_DATA_ENTRIES = (0, 4, 2, 6)


class _Refused(Exception):
    """The operations are no gadget."""


class _Kraus(NamedTuple):
    """The bits, the probability, and the 4×2 Kraus operator at the norm of an isometry.

    The index of an entry is ancilla + 2·(data out) + 4·(data in).
    """

    bits: int
    weight: Real
    entries: list[Real]


class Branches:
    """The branches so far. Those that agree in their live bits and their operator are one.

    Attributes:
        has_coin: Whether some measurement was random and yet did nothing to the data.
    """

    def __init__(self, branches: list[_Kraus], has_coin: bool) -> None:
        self._branches, self.has_coin = branches, has_coin
        self._tiny = mpfr(rounding() / 2**12) ** 2

    @classmethod
    def at_start(cls) -> Branches:
        """Return the identity, with the ancilla in |0⟩."""
        return cls([_Kraus(0, mpfr(1), [mpc(index in (0, 6)) for index in range(8)])], False)

    def after(self, ops: Program, work: Work) -> Branches | None:
        """Return the branches after operations that leave no bit live; None if there is no way."""
        if liveness(ops, 0)[0]:
            return None
        result = Branches([], self.has_coin)
        try:
            result._branches = result._run(self._branches, ops, 0, work)
        except _Refused:
            return None
        return result

    def is_closed(self) -> bool:
        """Say whether the ancilla is in |0⟩ on every branch."""
        return all(_norm(branch.entries[1::2]) < self._tiny for branch in self._branches)

    def mixture(self, near: float) -> Mixture | None:
        """Return what the closed gadget does to the data, if each branch is a unitary."""
        found = []
        for _, weight, entries in self._branches:
            a, b, c, d = (entries[index] for index in _DATA_ENTRIES)
            gap = [_norm([a, c]) - _norm([b, d]), a.conjugate() * b + c.conjugate() * d]
            if _norm(list(map(mpc, gap))) > self._tiny:
                return None
            found.append((weight, nearest_pair(a, b, c, d)))
        return Mixture(found, self.has_coin, near)

    def _run(self, branches: list[_Kraus], ops: Program, live: int, work: Work) -> list[_Kraus]:
        for op, after in zip(ops, liveness(ops, live)[1:], strict=True):
            work.spend(25 * len(branches))
            if isinstance(op, IfElse):
                mask, values = op.condition.mask, op.condition.values
                sides = [[b for b in branches if (b.bits & mask in values) == t] for t in (1, 0)]
                branches = []
                for side, body in zip(sides, op.bodies, strict=True):
                    branches += self._run(side, body, after, work) if side else []
            elif isinstance(op, Measure | Reset):
                branches = [new for branch in branches for new in self._measured(branch, op)]
            else:
                branches = [b._replace(entries=_applied(op, b.entries)) for b in branches]
                continue
            branches = self._merged(branches, after)
        return branches

    def _measured(self, branch: _Kraus, op: Measure | Reset) -> list[_Kraus]:
        if op.axis[1] != 1:
            raise _Refused
        found, parts, zero = [], [], mpc(0)
        for outcome in (0, 1):
            part = branch.entries[outcome::2]
            if (share := _norm(part) / 2) < self._tiny:
                continue
            scale, entries = gmpy2.rec_sqrt(share), [zero] * 8
            parts.append([entry * scale for entry in part])
            entries[outcome * isinstance(op, Measure) :: 2] = parts[-1]
            bit = 1 << op.bit if isinstance(op, Measure) else 0
            found.append(_Kraus(branch.bits & ~bit | bit * outcome, branch.weight * share, entries))
        self.has_coin |= len(parts) == 2 and self._are_parallel(*parts)
        return found

    def _merged(self, branches: list[_Kraus], live: int) -> list[_Kraus]:
        groups: dict[int, list[_Kraus]] = {}
        for bits, weight, entries in branches:
            group = groups.setdefault(bits & live, [])
            for index, other in enumerate(group):
                if self._are_parallel(entries, other.entries):
                    group[index] = other._replace(weight=other.weight + weight)
                    break
            else:
                group.append(_Kraus(bits & live, weight, entries))
        branches = [branch for group in groups.values() for branch in group]
        if len(branches) > _MOST_BRANCHES:
            raise _Refused
        return branches

    def _are_parallel(self, first: Sequence[Real], second: Sequence[Real]) -> bool:
        if first == second:
            return True
        ratio = sum(a * b.conjugate() for a, b in zip(first, second, strict=True) if a and b) / 2
        if abs(ratio) < 0.999:
            return False
        return bool(_norm([a - ratio * b for a, b in zip(first, second, strict=True)]) < self._tiny)


def _norm(entries: Sequence[Real]) -> Real:
    return sum(map(gmpy2.norm, entries))


def _applied(op: Op, entries: list[Real]) -> list[Real]:
    if isinstance(op, CX):
        return [entries[k ^ (k >> op.control & 1) << op.target] for k in range(8)]
    if isinstance(op, ProductPhase):
        phase = phasor(2 * op.angle.value)
        return [e * phase if k & op.mask == op.mask else e for k, e in enumerate(entries)]
    pair: Pair
    if isinstance(op, LongRun):
        step, pair = 1 << op.wire, (op.u, op.v)
    elif isinstance(op, H):
        step, pair = 1 << op.wire, rotations([(Z, HALF), (Y, QUARTER)])
    elif isinstance(op, Turn) and not op.angle.terms:
        step = op.axis[0] | op.axis[1]
        pair = rotations([(axis_of(op.axis), op.angle.value)])
    else:
        raise _Refused
    (u, v), result = pair, list(entries)
    u_star, v_star = u.conjugate(), v.conjugate()
    for low in range(8):
        if not low & step and (entries[low] or entries[low + step]):
            a, b = entries[low], entries[low + step]
            result[low], result[low + step] = u * a - v_star * b, v * a + u_star * b
    return result
