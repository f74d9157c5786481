"""Nested and repeated algorithms as plain Qiskit circuits, for `hierarchy.py` to cost."""

import random

from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, ControlModifier, Gate, PowerModifier
from qiskit.circuit.library import ModularAdderGate, PauliEvolutionGate, QFTGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import SuzukiTrotter


def named(name: str, definition: QuantumCircuit) -> Gate:
    """Return what ``to_gate`` does, without its copy of every gate inside."""
    gate = Gate(name, definition.num_qubits, [])
    gate.definition = definition
    return gate


def holding(operation: Gate | AnnotatedOperation) -> QuantumCircuit:
    """Return a circuit of one operation."""
    circuit = QuantumCircuit(operation.num_qubits)
    circuit.append(operation, circuit.qubits, copy=False)
    return circuit


def ising(sites: int) -> SparsePauliOp:
    """Return a chain in a transverse field."""
    terms = [("ZZ", [k, k + 1], 1.0) for k in range(sites - 1)]
    return SparsePauliOp.from_sparse_list(terms + [("X", [k], 0.7) for k in range(sites)], sites)


def hubbard(side: int, repulsion: float = 4.0) -> SparsePauliOp:
    """Return the Fermi-Hubbard model on an open square, by Jordan and Wigner's encoding."""
    sites = side * side
    terms = [("ZZ", [k, k + sites], repulsion / 4) for k in range(sites)]
    for stride in (1, side):
        for parity in (0, 1):
            starts = [k for k in range(sites) if k // stride % side in range(parity, side - 1, 2)]
            for first in (spin + k for spin in (0, sites) for k in starts):
                span = list(range(first, first + stride + 1))
                terms += [(end + "Z" * (stride - 1) + end, span, -0.5) for end in "XY"]
    return SparsePauliOp.from_sparse_list(terms, 2 * sites)


def trotter(hamiltonian: SparsePauliOp, steps: int = 1, time: float = 0.05) -> Gate:
    """Return second-order steps, each of this time."""
    return PauliEvolutionGate(hamiltonian, time * steps, synthesis=SuzukiTrotter(2, reps=steps))


def in_a_loop(step: Gate | AnnotatedOperation, times: int) -> QuantumCircuit:
    """Return a ``for`` loop of one gate."""
    circuit = QuantumCircuit(step.num_qubits)
    circuit.for_loop(range(times), None, holding(step), circuit.qubits, [])
    return circuit


def spellings(hamiltonian: SparsePauliOp, bits: int) -> dict[str, QuantumCircuit]:
    """Return 2^bits Trotter steps in each way that Qiskit has to say so. `bits` is even."""
    step = nested = repeated = named("step", holding(trotter(hamiltonian)))
    for level in range(bits):
        twice = holding(nested)
        twice.append(nested, twice.qubits, copy=False)
        nested = named(f"level_{level}", twice)
    for _ in range(bits // 2):
        repeated = repeated.repeat(4)
    return {
        "for loop": in_a_loop(step, 2**bits),
        "annotated power": holding(AnnotatedOperation(step, PowerModifier(2**bits))),
        "reps": holding(trotter(hamiltonian, 2**bits)),
        "repeat": holding(repeated),
        "nested gates": holding(nested),
        "loop in a definition": holding(named("evolve", in_a_loop(step, 2**bits))),
    }


def nested_file(levels: int, operands: str = "a, b, c") -> str:
    """Return OpenQASM whose gates each call the last twice, the second time on `operands`."""
    lines = ['OPENQASM 3.0; include "stdgates.inc";']
    lines.append("gate g0 a, b, c { rx(0.1) a; cx a, b; rz(0.2) b; cx b, c; ry(0.3) c; cx c, a; }")
    for k in range(levels):
        lines.append(f"gate g{k + 1} a, b, c {{ g{k} a, b, c; g{k} {operands}; }}")
    return "\n".join([*lines, f"qubit[3] q; g{levels} q[0], q[1], q[2];"])


def phase_estimation(step: Gate, bits: int, *, as_loops: bool = False) -> QuantumCircuit:
    """Return textbook phase estimation, with annotated powers or with ``for`` loops."""
    circuit = QuantumCircuit(bits + step.num_qubits, name="phase_estimation")
    circuit.h(range(bits))
    once = AnnotatedOperation(step, ControlModifier(1))
    for bit in range(bits):
        qubits = [bit, *range(bits, circuit.num_qubits)]
        if as_loops:
            circuit.for_loop(range(2**bit), None, holding(once), qubits, [])
        else:
            circuit.append(once.power(2**bit), qubits, copy=False)
    circuit.append(QFTGate(bits).inverse(annotated=True), range(bits))
    return circuit


def multiplication(bits: int, factor: int) -> Gate:
    """Return |c, x, 0, 0⟩ → |c, x·factor^c mod 2^bits, 0, 0⟩, by adding constants."""
    circuit, adder = QuantumCircuit(2 + 3 * bits), ModularAdderGate(bits)
    x, total, constant = (list(range(2 + k * bits, 2 + (k + 1) * bits)) for k in range(3))

    def add_multiple(value: int) -> None:
        for place in range(bits):
            ones = [1 + k for k in range(bits) if value << place >> k & 1]
            add = QuantumCircuit(1 + 2 * bits)
            add.cx(0, ones)
            add.append(adder, range(1, add.num_qubits), copy=False)
            add.cx(0, ones)
            circuit.ccx(0, x[place], 1)
            circuit.append(named("add_constant", add), [1, *constant, *total], copy=False)
            circuit.ccx(0, x[place], 1)

    add_multiple(factor)
    for pair in zip(x, total, strict=True):
        circuit.cswap(0, *pair)
    add_multiple(-pow(factor, -1, 2**bits) % 2**bits)
    return named("multiply", circuit)


def modular_exponentiation(bits: int, *, reuses: bool) -> QuantumCircuit:
    """Return 2·bits controlled multiplications: each by its own factor, or all by one gate."""
    generator, count = random.Random(bits), 2 * bits
    circuit = QuantumCircuit(count + 1 + 3 * bits, name="modular_exponentiation")
    circuit.h(range(count))
    circuit.x(count + 1)
    gate = None
    for control in range(count):
        if gate is None or not reuses:
            gate = multiplication(bits, generator.getrandbits(bits) | 1)
        circuit.append(gate, [control, *range(count, circuit.num_qubits)], copy=False)
    return circuit
