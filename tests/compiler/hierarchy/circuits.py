"""Nested circuits, and the same written out by code that shares nothing with the compiler."""

import random

from qiskit import QuantumCircuit
from qiskit.circuit import (
    AnnotatedOperation,
    ControlModifier,
    ForLoopOp,
    Gate,
    InverseModifier,
    PowerModifier,
    library,
)
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import SuzukiTrotter

from tests.compiler.blocks import holding


def named(name, definition):
    gate = Gate(name, definition.num_qubits, [])
    gate.definition = definition
    return gate


def calling(*gates):
    circuit = QuantumCircuit(max(gate.num_qubits for gate in gates), name="main")
    for gate in gates:
        circuit.append(gate, range(gate.num_qubits), copy=False)
    return circuit


def looped(body, times):
    circuit = QuantumCircuit(body.num_qubits, body.num_clbits)
    circuit.for_loop(range(times), None, body, circuit.qubits, circuit.clbits)
    return circuit


def power(gate, exponent):
    return AnnotatedOperation(gate, PowerModifier(exponent))


def steps(reps=1, sites=6):
    terms = [("ZZ", [k, k + 1], 1.0) for k in range(sites - 1)]
    terms += [("X", [k], 0.75) for k in range(sites)]
    hamiltonian = SparsePauliOp.from_sparse_list(terms, sites)
    return library.PauliEvolutionGate(hamiltonian, reps / 16, synthesis=SuzukiTrotter(2, reps))


def doubling(gate, levels, *, turns=False):
    """Return gates that each call the last twice; if it `turns`, once on other qubits."""
    for level in range(levels):
        body = calling(gate)
        body.append(gate, [*body.qubits[turns:], *body.qubits[:turns]], copy=False)
        gate = named(f"level{level}", body)
    return gate


def spellings(bits):
    """Return 2^bits Trotter steps in each spelling."""
    step = repeated = named("step", holding(steps()))
    for _ in range(bits):
        repeated = repeated.repeat(2)
    return {
        "loop": looped(holding(step), 2**bits),
        "loops": looped(looped(holding(step), 2), 2 ** (bits - 1)),
        "power": calling(power(step, 2**bits)),
        "negative power": calling(power(step, -(2**bits))),
        "reps": calling(steps(2**bits)),
        "repeat": calling(repeated),
        "nested": calling(doubling(step, bits)),
        "loop in a definition": calling(named("all", looped(holding(step), 2**bits))),
    }


def random_nested(seed, width=4):
    """Return a circuit of gates that call, invert, control and repeat earlier ones."""
    rng, gates = random.Random(seed), []
    angles = [0.3, 0.3, 0.6, -0.3, 1.1]

    def leaf():
        angle = rng.choice(angles)
        plain = [library.HGate(), library.TGate(), library.SGate(), library.CXGate()]
        turns = [library.RZGate, library.RXGate, library.RZZGate, library.CPhaseGate]
        wide = [library.CCXGate(), library.CCXGate(), library.HalfAdderGate(1)]
        return rng.choice([*plain, *wide, *(kind(angle) for kind in turns)])

    def use():
        if not gates or rng.random() < 0.45:
            return leaf()
        ways = [InverseModifier(), PowerModifier(rng.choice([2, 3, -2])), ControlModifier(1, 0)]
        modifiers = [way for way in ways if rng.random() < 0.3]
        rng.shuffle(modifiers)
        gate = rng.choice(gates)
        return AnnotatedOperation(gate, modifiers) if modifiers else gate

    def body(size, length):
        circuit = QuantumCircuit(size, global_phase=rng.choice([0, 0.4]))
        while len(circuit.data) < length:
            if (gate := use()).num_qubits <= size:
                qubits = rng.sample(range(size), gate.num_qubits)
                for _ in range(rng.choice([1, 1, 1, 2])):
                    circuit.append(gate, qubits, copy=False)
        if rng.random() < 0.3:
            outer = QuantumCircuit(size)
            outer.append(gate := leaf() if size > 2 else library.TGate(), range(gate.num_qubits))
            circuit = outer.compose(circuit).compose(outer.inverse())
        return circuit

    for level in range(3):
        gates.append(named(f"g{level}", body(rng.randint(2, width - 1), rng.randint(2, 4))))
    circuit = body(width, 4)
    if rng.random() < 0.4:
        circuit.compose(looped(body(width, 2), rng.choice([2, 8, 9])), inplace=True)
    return circuit


def flattened(circuit):
    """Return the circuit with no loop, power or definition. A control goes on each gate."""
    out = QuantumCircuit(circuit.num_qubits, global_phase=circuit.global_phase)
    for item in circuit.data:
        qubits = [circuit.find_bit(qubit).index for qubit in item.qubits]
        out.compose(_written_out(item.operation), qubits, inplace=True)
    return out


def _written_out(gate):
    if isinstance(gate, ForLoopOp):
        return _times(flattened(gate.blocks[0]), len(gate.params[0]))
    if not isinstance(gate, AnnotatedOperation):
        return flattened(gate.definition) if type(gate) is Gate else holding(gate)
    out = _written_out(gate.base_op)
    for modifier in gate.modifiers:
        if isinstance(modifier, ControlModifier):
            out = _controlled(out)
        else:
            exponent = getattr(modifier, "power", -1)
            out = _times(out.inverse() if exponent < 0 else out, abs(exponent))
    return out


def _times(circuit, number):
    out = QuantumCircuit(circuit.num_qubits)
    for _ in range(number):
        out.compose(circuit, inplace=True)
    return out


def _controlled(circuit):
    out = QuantumCircuit(1 + circuit.num_qubits)
    out.x(0)
    out.p(circuit.global_phase, 0)
    for item in circuit.data:
        qubits = [1 + circuit.find_bit(qubit).index for qubit in item.qubits]
        out.append(item.operation.control(1, annotated=False), [0, *qubits])
    out.x(0)
    return out
