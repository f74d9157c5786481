"""What a piece of a circuit spends, as one vector, and what that comes to under an objective.

The volume is that of the FLASQ model (Huggins et al., arXiv:2511.08508) with its conservative
constants, in blocks of one logical qubit for d rounds. `docs/costs.md` describes the machine.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

AND_GATES = 4
"""The T gates of an AND into a clean qubit."""

WHOLE_GATES = 2
"""What a Toffoli gate is worth where it stays whole: one CCZ state can be turned into two T states
(Gidney and Fowler, arXiv:1812.01238)."""

TOFFOLI_GATES = 7
"""The T gates of a Toffoli gate with no clean qubit, before any of them merge."""

CONTROL_GATES = 8
"""The T gates of each further control with no clean qubit: an AND, and its undoing by gates."""

_REACTION = 1.0
"""The reaction time, in steps of d rounds."""

_CULTIVATION = 2.0
"""The blocks that growing one T state takes, with the model's margin of a half."""

T_VOLUME = _CULTIVATION + _REACTION + 6
CNOT_VOLUME = 5.0
"""For each unit of distance. There is no layout yet, so a gate's qubits are taken as neighbours."""

AND_VOLUME = AND_GATES * _CULTIVATION + 2 * _REACTION + 64 + 2 * CNOT_VOLUME
TOFFOLI_VOLUME = AND_GATES * _CULTIVATION + 5 * _REACTION + 68 + 2 * CNOT_VOLUME

GATE_VOLUMES = {"h": 7.0, "s": 5.5, "sdg": 5.5, "cx": CNOT_VOLUME, "t": T_VOLUME, "tdg": T_VOLUME}
"""Pauli gates, measurements and resets are free."""

_SEQUENCE_ENDS = 2 * GATE_VOLUMES["h"] + 2 * GATE_VOLUMES["s"]
_HOLDING = 2
_ROUND = 2 * CNOT_VOLUME + 10


def sequence_volume(count: float, *, on_ancilla: bool) -> float:
    """Return the volume of a rotation with this mean number of T gates.

    The Clifford gates between T gates only turn their axes, so the model charges those at the ends.
    A mean below 1 is that of a coin that mostly does nothing.
    """
    each = T_VOLUME + _HOLDING * on_ancilla
    return count * each + min(1.0, count) * (_SEQUENCE_ENDS + _ROUND * on_ancilla)


class Resources(NamedTuple):
    """The means of what one run spends. The first three are T, V or K gates.

    Attributes:
        rotation_gates: Those that approximate rotations.
        toffoli_gates: Those that spell ANDs and Toffoli gates.
        exact_gates: All others.
        ands: The ANDs into a clean qubit.
        toffolis: The other Toffoli and CCZ gates.
        whole: How many of those two kinds are emitted as ``ccx`` or ``ccz``.
        measurements: The measurements of ancillas and workspace qubits.
        cliffords: The Clifford gates, CNOTs included.
        two_qubit_gates: The CNOTs.
        volume: The space-time volume of the gates, in blocks.
    """

    rotation_gates: float = 0
    toffoli_gates: float = 0
    exact_gates: float = 0
    ands: int = 0
    toffolis: int = 0
    whole: int = 0
    measurements: float = 0
    cliffords: float = 0
    two_qubit_gates: float = 0
    volume: float = 0

    @property
    def gates(self) -> float:
        """All the T, V or K gates."""
        return self.rotation_gates + self.toffoli_gates + self.exact_gates

    def plus(self, other: Resources, times: float = 1) -> Resources:
        """Return these and `times` runs of `other`."""
        return Resources._make([a + times * b for a, b in zip(self, other, strict=True)])

    def price(self, objective: str) -> float:
        """Return what a choice compares, in T gates. Depth is no sum, so the count stands in."""
        if objective == "volume":
            return self.volume / T_VOLUME
        return self.gates + WHOLE_GATES * self.whole


def greatest(branches: Iterable[Resources]) -> Resources:
    """Return the most of each resource in any branch. The T gates are all those of one branch."""
    branches = list(branches)
    most = Resources._make(map(max, zip(*branches, strict=True)))
    return Resources._make((*max(branches, key=lambda each: each.gates)[:3], *most[3:]))
