"""The gates that tools use without defining them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from qiskit.circuit import Barrier, Delay, Gate, Operation, QuantumCircuit, library

from qiskit_pqf.circuits._private import standard_tag
from qiskit_pqf.files.reading.semantics._definitions import defined_gate


@dataclass(frozen=True)
class GateKind:
    """What a gate's name stands for.

    Attributes:
        make: Builds the operation from its angles.
        at: The offset of the file's own definition; -1 for a known gate.
        depth: How deep definitions nest in it.
        standard: Qiskit's own tag for it, from which an instruction is built faster.
        phases: Gives, from the angles, the global phases that the operation lacks.
    """

    make: Callable[..., Operation]
    angles: int
    qubits: int
    at: int = -1
    depth: int = 0
    standard: object = None
    phases: Callable[..., tuple[float, ...]] | None = None

    def phases_at(self, angles: Sequence[float]) -> list[float]:
        """Return those of `phases` that are not zero."""
        return [] if self.phases is None else [phase for phase in self.phases(*angles) if phase]


def _composite(name: str, angles: int, qubits: int, add: Callable[..., object]) -> GateKind:
    def make(*values: float) -> Gate:
        add(definition := QuantumCircuit(qubits), *values)
        return defined_gate(name, values, definition.qubits, definition.data)

    return GateKind(make, angles, qubits)


def _phase_on(state: str) -> GateKind:
    """Return Braket's phase on one basis state, whose first digit is the first qubit."""

    def add(circuit: QuantumCircuit, θ: float) -> None:
        zeros = [qubit for qubit, digit in enumerate(state) if digit == "0"]
        circuit.x(zeros)
        circuit.cp(θ, 0, 1)
        circuit.x(zeros)

    return _composite(f"cphaseshift{state}", 1, 2, add)


def _add_pswap(circuit: QuantumCircuit, θ: float) -> None:
    circuit.cx(0, 1)
    circuit.p(θ, 1)
    circuit.cx(0, 1)
    circuit.swap(0, 1)


def _add_gpi(circuit: QuantumCircuit, φ: float) -> None:
    circuit.rz(-2 * φ, 0)
    circuit.x(0)


def _add_ms(circuit: QuantumCircuit, φ0: float, φ1: float, θ: float) -> None:
    circuit.rz(-φ0, 0)
    circuit.rz(-φ1, 1)
    circuit.rxx(θ, 0, 1)
    circuit.rz(φ0, 0)
    circuit.rz(φ1, 1)


def _add_xxyyzz(circuit: QuantumCircuit, α: float, β: float, γ: float) -> None:
    circuit.rxx(α, 0, 1)
    circuit.ryy(β, 0, 1)
    circuit.rzz(γ, 0, 1)


_QISKIT = {
    name: GateKind(gate.base_class, len(gate.params), gate.num_qubits, standard=standard_tag(gate))
    for name, gate in library.get_standard_gate_name_mapping().items()
    if isinstance(gate, Gate)
}


def _synonyms(pairs: str) -> dict[str, GateKind]:
    return {name: _QISKIT[known] for name, known in (pair.split("=") for pair in pairs.split())}


KNOWN: dict[str, GateKind] = {
    **_QISKIT,
    # OpenQASM itself, and the longer qelib1.inc that Qiskit once shipped.
    **_synonyms("U=u CX=cx phase=p cphase=cp gphase=global_phase rc3x=rcccx c3sqrtx=c3sx"),
    "c3x": GateKind(library.C3XGate, 0, 4),
    "c4x": GateKind(library.C4XGate, 0, 5),
    "u0": GateKind(lambda _: library.IGate(), 1, 1),
    "delay": GateKind(lambda length: Delay(int(length)), 1, 1),
    # Braket.
    **_synonyms("i=id si=sdg ti=tdg vi=sxdg cnot=cx ccnot=ccx phaseshift=p cphaseshift=cp"),
    **_synonyms("xx=rxx yy=ryy zz=rzz prx=r"),
    **{f"cphaseshift{state}": _phase_on(state) for state in ("00", "01", "10")},
    "xy": GateKind(lambda θ: library.XXPlusYYGate(-θ), 1, 2),
    "pswap": _composite("pswap", 1, 2, _add_pswap),
    # pytket's hqslib1.inc.
    **_synonyms("Rz=rz U1q=r RZZ=rzz"),
    "ZZ": GateKind(lambda: library.RZZGate(math.pi / 2), 0, 2),
    **{
        f"{name}{width}": GateKind(partial(Barrier, width), 0, width)
        for name in ("order", "group")
        for width in range(2, 21)
    },
    "Rxxyyzz": _composite("Rxxyyzz", 3, 2, _add_xxyyzz),
}

KNOWN_IN_VERSION_3: dict[str, GateKind] = KNOWN | {
    "U": replace(KNOWN["U"], phases=lambda θ, φ, λ: (θ / 2,)),
    "u2": replace(KNOWN["u2"], phases=lambda φ, λ: (-φ / 2, -λ / 2)),
    "u3": replace(KNOWN["u3"], phases=lambda θ, φ, λ: (-φ / 2, -λ / 2)),
}
"""The specification makes ``U`` periodic in 2π, and gives ``u2`` and ``u3`` the determinant 1."""

BRAKET_ONLY: dict[str, GateKind] = {
    **_synonyms("v=sx cv=csx"),
    "gpi": _composite("gpi", 1, 1, _add_gpi),
    "gpi2": GateKind(lambda φ: library.RGate(math.pi / 2, φ), 1, 1),
    "ms": _composite("ms", 3, 2, _add_ms),
}
"""Other tools give these names other meanings, which `CLASHES` states."""

CLASHES = {
    "v": "Braket means sx by it, and pytket rx(pi/2)",
    "cv": "Braket means a controlled sx by it, and pytket crx(pi/2)",
    **dict.fromkeys(("gpi", "gpi2"), "Braket gives its angle in radians, and IonQ in turns"),
    "ms": "Braket gives it three angles in radians, IonQ three in turns, and Qiskit one",
}
