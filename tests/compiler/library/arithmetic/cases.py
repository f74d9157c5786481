"""Arithmetic gates, each with what it does to a basis state, and the check of a compiled one."""

import math
import random
from collections.abc import Callable
from typing import NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, InverseModifier, Operation, library
from qiskit.converters import circuit_to_dag

from qiskit_pqf import PQFSynthesis
from tests.sparse import Simulator, distance, tagged

KINDS = ("half", "full", "modular", "multiplier", "comparator", "weighted")


class Case(NamedTuple):
    """A gate that adds `addend` of its first `inputs` qubits to the number in the others."""

    gate: Operation
    inputs: int
    addend: Callable[[int], int]

    def image(self, state):
        """Return the basis state that the gate makes of `state`."""
        added = self.addend(state % (1 << self.inputs)) << self.inputs
        return (state + added) % (1 << self.gate.num_qubits)

    def inverse(self, *, annotated):
        gate = (
            AnnotatedOperation(self.gate, InverseModifier()) if annotated else self.gate.inverse()
        )
        return Case(gate, self.inputs, lambda x: -self.addend(x))

    def control(self, count, state, *, annotated):
        gate = self.gate.control(count, ctrl_state=state, annotated=annotated)
        return Case(
            gate,
            self.inputs + count,
            lambda x: self.addend(x >> count) * (x % (1 << count) == state),
        )


def adder(kind, size):
    if kind == "full":
        return Case(library.FullAdderGate(size), size + 1, lambda x: x % 2 + x // 2)
    gate = library.HalfAdderGate if kind == "half" else library.ModularAdderGate
    return Case(gate(size), size, lambda x: x)


def multiplier(size, result=None):
    gate = library.MultiplierGate(size, result)
    return Case(gate, 2 * size, lambda x: math.prod(divmod(x, 1 << size)))


def comparator(size, value, geq=True):
    gate = library.IntegerComparatorGate(size, value, geq)
    return Case(gate, size, lambda x: int((x >= value) == geq))


def weighted(weights):
    gate = library.WeightedSumGate(len(weights), list(weights))
    return Case(gate, len(weights), lambda x: sum(w for k, w in enumerate(weights) if x >> k & 1))


def random_case(rng, kind, largest):
    """Return a gate of a random size, perhaps inverted and under controls."""
    size = rng.randint(1, largest)
    if kind == "multiplier":
        case = multiplier(size, rng.randint(size, 2 * size))
    elif kind == "comparator":
        case = comparator(size, rng.randint(-1, (1 << size) + 1), rng.random() < 0.5)
    elif kind == "weighted":
        case = weighted([rng.randrange(1 << rng.randint(0, 6)) for _ in range(size)])
    else:
        case = adder(kind, size)
    # Qiskit takes long to build the plain forms of a large gate, and has none for a weighted sum.
    annotated = size > 2 or kind == "weighted" or rng.random() < 0.5
    if rng.random() < 0.3:
        case = case.inverse(annotated=annotated)
    if count := rng.choice([0, 0, 1, 2, 3]):
        case = case.control(count, rng.randrange(1 << count), annotated=annotated or count > 1)
    return case


def alone(gate):
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    return circuit


def compiled(circuit, **options):
    """Return the pass's circuit with its gates in the order in which they were written.

    The order of ``transpile`` starts many Toffoli gates at once, and each doubles a sparse state.
    """
    dag = PQFSynthesis(**{"qubits_initially_zero": False, **options}).run(circuit_to_dag(circuit))
    out = QuantumCircuit(dag.qubits, dag.clbits, *dag.cregs.values(), metadata=dag.metadata)
    out.global_phase = dag.global_phase
    for step in dag.op_nodes():
        out.append(step.op, step.qargs, step.cargs, copy=False)
    return out


def sampled_inputs(width, rng, count):
    """Return all basis states if they are few; else some, with long runs that carry far."""
    if 1 << width <= count:
        return range(1 << width)
    chances = [0.5, 0.5, 0.9, 0.1]
    return [
        sum((rng.random() < chances[k % 4]) << bit for bit in range(width)) for k in range(count)
    ]


def assert_maps(out, inputs, image, outcomes=(0, 1, "fair"), tolerance=1e-7):
    """Check a superposition of `inputs`, with its phase. Added qubits must end in |0⟩."""
    simulator, width = Simulator(out, tolerance / 100), out.num_qubits
    start, expected = tagged(inputs, width), tagged(map(image, inputs), width)
    for forced in outcomes:
        assert distance(simulator.run(start, forced).state, expected) < tolerance


def check_case(seed, kind, largest=6):
    """Compile a random gate with a random workspace, and check it."""
    rng = random.Random(f"{kind}{seed}")
    case = random_case(rng, kind, largest)
    width, workspace = case.gate.num_qubits, rng.choice([0, 1, 2, 3, 5, 9, 20, 200])
    into_zero = rng.random() < 0.3
    circuit = QuantumCircuit(width)
    if into_zero:
        circuit.reset(range(case.inputs, width))
    circuit.append(case.gate, circuit.qubits)
    out = compiled(circuit, optimization_level=rng.choice([0, 1, 2]), workspace=workspace)
    assert out.metadata["pqf"]["workspace"] <= workspace
    assert_maps(out, sampled_inputs(case.inputs if into_zero else width, rng, 32), case.image)
