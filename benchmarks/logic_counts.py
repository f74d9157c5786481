"""Count a table of bits, a state preparation and a qubitised walk, beside Qualtran.

    pip install qualtran
    python benchmarks/logic_counts.py

Each side gets the same error. An AND, a Toffoli gate and a controlled swap of Qualtran's count as 4
T gates, and a rotation as one of ours. Its phase-gradient state is given to it for nothing. Qubits
are all that are in use at once. We get three workspaces, and our circuits are plain Qiskit.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import cirq
import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliGate, StatePreparation, ZGate
from qualtran import Bloq
from qualtran.bloqs.block_encoding.lcu_block_encoding import SelectBlockEncoding
from qualtran.bloqs.data_loading.qroam_clean import QROAMClean
from qualtran.bloqs.data_loading.qrom import QROM
from qualtran.bloqs.data_loading.select_swap_qrom import SelectSwapQROM
from qualtran.bloqs.multiplexers.select_pauli_lcu import SelectPauliLCU
from qualtran.bloqs.qubitization import QubitizationWalkOperator
from qualtran.bloqs.state_preparation import (
    StatePreparationAliasSampling,
    StatePreparationViaRotations,
)
from qualtran.resource_counting import QECGatesCost, QubitCount, get_cost_value

from qiskit_pqf import estimate
from qiskit_pqf._tables import text_table

ERROR = 1e-6
WORKSPACES = (10, 64, 128)

HYDROGEN = {
    "IIII": -0.098864,
    **dict.fromkeys(["IIIZ", "IIZI"], 0.171198),
    **dict.fromkeys(["IZII", "ZIII"], -0.222786),
    "IIZZ": 0.168622,
    "ZZII": 0.174348,
    **dict.fromkeys(["IZIZ", "ZIZI"], 0.120545),
    **dict.fromkeys(["ZIIZ", "IZZI"], 0.165867),
    **dict.fromkeys(["XYYX", "YXXY"], 0.045322),
    **dict.fromkeys(["XXYY", "YYXX"], -0.045322),
}
"""H₂ at 0.7414 Å in the STO-3G basis, in hartree, as in the tutorial on a qubitised walk."""


class Task(NamedTuple):
    """Our circuit, whether it may take its qubits as zero, and Qualtran's ways to do the same."""

    name: str
    circuit: QuantumCircuit
    starts_at_zero: bool
    bloqs: dict[str, Bloq]


def table(words: np.ndarray, outputs: int) -> Task:
    """Return a table as one multi-controlled X for each bit that is 1."""
    bits = len(words).bit_length() - 1
    circuit = QuantumCircuit(bits + outputs)
    for address, word in enumerate(words):
        for place in (place for place in range(outputs) if word >> place & 1):
            circuit.mcx(list(range(bits)), bits + place, ctrl_state=address)
    bloqs = {
        "QROM": QROM.build_from_data(words),
        "SelectSwapQROM": SelectSwapQROM.build_from_data(words),
        "QROAMClean, which leaves garbage": QROAMClean.build_from_data(words),
    }
    return Task(f"table, {len(words):,} x {outputs} bits", circuit, False, bloqs)


def state(amplitudes: np.ndarray, *, inverse: bool) -> Task:
    """Return the preparation of a state. Qualtran's angles have the bits that the error needs."""
    gate = StatePreparation(amplitudes, inverse=inverse)
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    bits = math.ceil(math.log2(2 * math.pi * (gate.num_qubits + 1) / ERROR))
    bloq = StatePreparationViaRotations(tuple(amplitudes), bits, uncompute=inverse)
    name = f"state, {len(amplitudes):,} amplitudes" + ", inverse" * inverse
    return Task(name, circuit, not inverse, {"StatePreparationViaRotations": bloq})


def walk(name: str, terms: dict[str, float]) -> Task:
    """Return one step of the walk: SELECT, and the reflection about the prepared state."""
    bits, width = (len(terms) - 1).bit_length(), len(next(iter(terms)))
    weights = np.abs(list(terms.values())) / np.abs(list(terms.values())).sum()
    prepare = StatePreparation(np.sqrt(np.pad(weights, (0, 2**bits - len(terms)))))
    circuit, index = QuantumCircuit(bits + width), list(range(bits))
    for address, (label, coefficient) in enumerate(terms.items()):
        term = QuantumCircuit(width, global_phase=math.pi * (coefficient < 0))
        term.append(PauliGate(label), term.qubits)
        gate = term.to_gate().control(bits, ctrl_state=address, annotated=True)
        circuit.append(gate, circuit.qubits)
    circuit.append(prepare.inverse(), index)
    circuit.x(index)
    circuit.append(ZGate().control(bits - 1, annotated=True), index)
    circuit.x(index)
    circuit.append(prepare, index)
    select = SelectPauliLCU(bits, width, [cirq.DensePauliString(label) for label in terms])
    sampling = StatePreparationAliasSampling.from_probabilities(
        weights, precision=ERROR / len(terms)
    )
    bloq = QubitizationWalkOperator(SelectBlockEncoding(select, sampling))
    return Task(f"walk, {name}", circuit, False, {"QubitizationWalkOperator": bloq})


def tasks() -> Iterator[Task]:
    """Yield each task. All data but the molecule's are random."""
    rng = np.random.default_rng(0)
    yield table(rng.integers(256, size=1024), 8)
    amplitudes = rng.normal(size=256) + 1j * rng.normal(size=256)
    for inverse in (False, True):
        yield state(amplitudes / np.linalg.norm(amplitudes), inverse=inverse)
    yield walk("H2", HYDROGEN)
    labels = ("".join(rng.choice(list("IXYZ"), 12)) for _ in range(256))
    yield walk("256 Pauli strings", {label: rng.normal() for label in labels})


def main() -> None:
    """Print the expected T count and the qubits of each side."""
    rotation = QuantumCircuit(1)
    rotation.rz(0.3, 0)
    per_rotation = round(estimate(rotation, epsilon=ERROR).expected_count)
    rows = []
    for name, circuit, starts_at_zero, bloqs in tasks():
        for workspace in WORKSPACES:
            report = estimate(
                circuit,
                workspace=workspace,
                total_epsilon=ERROR,
                qubits_initially_zero=starts_at_zero,
            )
            figures = f"{report.expected_count:,.0f}", str(report.qubits)
            rows.append([name, f"qiskit-pqf, workspace={workspace}", *figures])
        for method, bloq in bloqs.items():
            count = get_cost_value(bloq, QECGatesCost()).total_t_count(ts_per_rotation=per_rotation)
            figures = f"{count:,}", str(get_cost_value(bloq, QubitCount()))
            rows.append([name, f"Qualtran, {method}", *figures])
    print(text_table(rows, [f"error {ERROR:g}", "by", "T", "qubits"]))


if __name__ == "__main__":
    main()
