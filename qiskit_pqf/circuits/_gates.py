"""The V and K gates as named Qiskit gates, and every gate of a protocol by its name."""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np
from qiskit.circuit import Gate, QuantumCircuit
from qiskit.circuit.library import (
    PhaseGate,
    RXGate,
    RYGate,
    RZGate,
    get_standard_gate_name_mapping,
)
from qiskit.circuit.singleton import SingletonGate, stdlib_singleton_key

from qiskit_pqf.bases._registry import NON_CLIFFORD_GATES


class NamedRotationGate(SingletonGate, create_default_singleton=False):  # type: ignore[call-arg]
    """A gate that stands for one exact rotation. Its definition holds the nearest float."""

    gate_name: ClassVar[str]

    def __init__(self, label: str | None = None) -> None:
        super().__init__(self.gate_name, 1, [], label=label)

    _singleton_lookup_key = stdlib_singleton_key()

    def _rotation(self) -> Gate:
        gate = NON_CLIFFORD_GATES[self.gate_name]
        kind = PhaseGate if gate.phase else (RXGate, RYGate, RZGate)[gate.axis]
        return kind(float(gate.angle))

    def _define(self) -> None:
        definition = QuantumCircuit(1, name=self.gate_name)
        definition.append(self._rotation(), [0])
        self.definition = definition

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        if copy is False:
            raise ValueError("unable to avoid copy while creating an array as requested")
        return np.array(self._rotation().to_matrix(), dtype=dtype)

    def inverse(self, annotated: bool = False) -> Gate:
        """Return the named gate that undoes this one."""
        name = self.gate_name
        return GATES[name.removesuffix("dg") if name.endswith("dg") else f"{name}dg"]


class VXGate(NamedRotationGate):
    """(I − 2iX)/√5."""

    gate_name = "vx"


class VYGate(NamedRotationGate):
    """(I − 2iY)/√5."""

    gate_name = "vy"


class VZGate(NamedRotationGate):
    """(I − 2iZ)/√5."""

    gate_name = "vz"


class VXdgGate(NamedRotationGate):
    """(I + 2iX)/√5."""

    gate_name = "vxdg"


class VYdgGate(NamedRotationGate):
    """(I + 2iY)/√5."""

    gate_name = "vydg"


class VZdgGate(NamedRotationGate):
    """(I + 2iZ)/√5."""

    gate_name = "vzdg"


class KGate(NamedRotationGate):
    """diag(1, e^(iπ/6))."""

    gate_name = "k"


class KdgGate(NamedRotationGate):
    """diag(1, e^(−iπ/6))."""

    gate_name = "kdg"


_STANDARD = get_standard_gate_name_mapping()

GATES: dict[str, Gate] = {
    **{name: _STANDARD[name] for name in ("h", "s", "sdg", "x", "y", "z", "cx", "t", "tdg")},
    **{kind.gate_name: kind() for kind in NamedRotationGate.__subclasses__()},
}
"""One immutable instance of each gate."""
