"""A lowered gate, on its own qubits 0, 1, …, and the few moves that build one."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple, Protocol, TypeAlias

from qiskit.circuit import Operation

from qiskit_pqf.algebra._angles import ZERO, Angle
from qiskit_pqf.circuits._gates import GATES
from qiskit_pqf.compiler.program._steps import Fixed, Rotation, Step

AXIS_X, AXIS_Y, AXIS_Z = range(3)

H, S, SDG, X, Y, Z, CX = (GATES[name] for name in ("h", "s", "sdg", "x", "y", "z", "cx"))

INVERSES: dict[int, Operation] = {
    **{id(gate): gate for gate in (H, X, Y, Z, CX)},
    id(S): SDG,
    id(SDG): S,
}
"""The inverse of each Clifford gate that lowering emits, by the identity of its one instance."""

_TO_Z = ((H,), (SDG, H), ())
_QUARTER_TURNS = (None, S, Z, SDG)


class Refusal(Exception):
    """An operation cannot be lowered. The message continues "<gate> on <qubits> …"."""


class Controlled(NamedTuple):
    """Rz(angle), or X if `angle` is None, on the last qubit when all the others are 1.

    It stays whole until we know which idle qubits it can borrow.
    """

    angle: Angle | None
    qubits: tuple[int, ...]


class Call(NamedTuple):
    """Another fragment, by reference: nested definitions are sized before they are expanded."""

    fragment: Fragment
    qubits: tuple[int, ...]
    clbits: tuple[int, ...] = ()


class Meaning(Hashable, Protocol):
    """What a fragment does, exactly and with its phase, as a value that can be hashed."""

    def inverse(self) -> Meaning:
        """Return the meaning of the inverse."""

    def under_controls(self, count: int) -> Fragment:
        """Return a circuit that does this when `count` further qubits, which come first, are 1."""


Leaf: TypeAlias = Step | Controlled
Node: TypeAlias = Leaf | Call


@lru_cache(maxsize=1 << 16)
def _shared(name: str, qubits: tuple[int, ...]) -> Fixed:
    return Fixed(GATES[name], qubits)


class Fragment:
    """The operator e^(i·phase) times the product of `nodes`.

    Attributes:
        nodes: What is applied, in order.
        phase: Its own global phase; called fragments hold theirs. A control makes it visible.
        error: Twice a bound on the operator-norm distance, phase included, that its own numerics
            add. That bounds the diamond distance, with or without a control.
        size: About how many steps it expands to.
        meaning: What it does, such as an addition, if a workspace offers another way; or None.
            Lowering leaves a call of such a fragment whole.
    """

    __slots__ = ("error", "meaning", "nodes", "phase", "size")

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self.phase = ZERO
        self.error = 0.0
        self.size = 0
        self.meaning: Meaning | None = None

    def add(self, node: Step) -> None:
        """Append one step as it is."""
        self.nodes.append(node)
        self.size += 1

    def gate(self, gate: Operation, *qubits: int) -> None:
        """Append one of the Clifford gates above."""
        self.add(_shared(gate.name, qubits))

    def call(self, other: Fragment, qubits: Sequence[int], clbits: Sequence[int] = ()) -> None:
        """Append `other`, which must not change afterwards."""
        self.nodes.append(Call(other, tuple(qubits), tuple(clbits)))
        self.size += other.size + 1

    def rz(self, angle: Angle, qubit: int) -> None:
        """Append Rz(angle), as a Clifford gate if it is one."""
        if not angle.is_clifford():
            self.add(Rotation(angle, qubit))
        elif angle:
            self.phase -= angle * 0.5
            if gate := _QUARTER_TURNS[angle.quarter_turns() % 4]:
                self.gate(gate, qubit)

    def p(self, angle: Angle, qubit: int) -> None:
        """Append diag(1, e^(i·angle))."""
        self.rz(angle, qubit)
        self.phase += angle * 0.5

    def to_z(self, axis: int, qubit: int) -> None:
        """Append the Clifford that turns `axis` into Z."""
        for gate in _TO_Z[axis]:
            self.gate(gate, qubit)

    def from_z(self, axis: int, qubit: int) -> None:
        """Undo `to_z`."""
        for gate in reversed(_TO_Z[axis]):
            self.gate(INVERSES[id(gate)], qubit)

    def rotate(self, axis: int, angle: Angle, qubit: int) -> None:
        """Append a rotation about X, Y or Z."""
        self.rotate_string(angle, [(axis, qubit)])

    def rotate_string(
        self, angle: Angle, paulis: Sequence[tuple[int, int]], controls: Sequence[int] = ()
    ) -> None:
        """Append exp(−i·angle·P/2) for the Pauli string of (axis, qubit) pairs `paulis`."""
        if not angle:
            return
        if not paulis:
            self.controlled_phase(angle * -0.5, controls)
            return
        qubits = [qubit for _, qubit in paulis]
        ladder = list(pairwise(qubits))
        for axis, qubit in paulis:
            self.to_z(axis, qubit)
        for pair in ladder:
            self.gate(CX, *pair)
        self.controlled_rz(angle, (*controls, qubits[-1]))
        for pair in reversed(ladder):
            self.gate(CX, *pair)
        for axis, qubit in reversed(paulis):
            self.from_z(axis, qubit)

    def controlled_x(self, qubits: Sequence[int]) -> None:
        """Append X on the last qubit, controlled on the others."""
        if len(qubits) <= 2:
            self.gate(X if len(qubits) == 1 else CX, *qubits)
        else:
            self._controlled(None, qubits)

    def controlled_rz(self, angle: Angle, qubits: Sequence[int]) -> None:
        """Append Rz(angle) on the last qubit, controlled on the others."""
        if len(qubits) == 1:
            self.rz(angle, qubits[0])
        elif angle:
            self._controlled(angle, qubits)

    def controlled_phase(self, angle: Angle, qubits: Sequence[int]) -> None:
        """Append the phase e^(i·angle) on the state in which all of `qubits` are 1."""
        if qubits and angle.is_clifford() and angle.pis.denominator == 1:
            if angle.pis % 2 and len(qubits) == 1:
                self.gate(Z, qubits[0])
            elif angle.pis % 2:
                self.gate(H, qubits[-1])
                self.controlled_x(qubits)
                self.gate(H, qubits[-1])
            return
        for count in range(len(qubits), 0, -1):
            self.controlled_rz(angle, qubits[:count])
            angle *= 0.5
        self.phase += angle

    def _controlled(self, angle: Angle | None, qubits: Sequence[int]) -> None:
        self.nodes.append(Controlled(angle, tuple(qubits)))
        self.size += 4 if len(qubits) == 2 else 15 * (len(qubits) - 2)


def qubits_of(node: Node) -> tuple[int, ...]:
    """Return the qubits that `node` acts on."""
    return (node.qubit,) if isinstance(node, Rotation) else node.qubits
