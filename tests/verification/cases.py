"""Circuits too wide for a matrix, so that each is decided by the method that it is there for."""

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import library
from qiskit.circuit.classical import expr
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import SuzukiTrotter

from tests.compiler.passes.hamming_weight.circuits import chain, ising


def compiled(circuit, arguments=(), **config):
    """Return the result of the one call, which is right on every input unless told otherwise."""
    arguments = {"qubits_initially_zero": False, "seed_transpiler": 0} | dict(arguments)
    return transpile(
        circuit, unitary_synthesis_method="pqf", unitary_synthesis_plugin_config=config, **arguments
    )


def holding(operation):
    circuit = QuantumCircuit(operation.num_qubits)
    circuit.append(operation, circuit.qubits)
    return circuit


def layers(width=24, steps=1):
    return ising(width, chain(width), steps)


def distinct(width=24):
    """Return rotations by distinct angles, some of which are runs to be resynthesised."""
    rng, circuit = np.random.default_rng(0), QuantumCircuit(width)
    for qubit in range(width - 1):
        circuit.rzz(rng.uniform(0, 6), qubit, qubit + 1)
    for qubit in range(0, width, 6):
        circuit.u(*rng.uniform(0, 6, 3), qubit)
        circuit.rx(rng.uniform(0, 6), qubit)
    return circuit


def blocks(width=24):
    """Return exchange terms in three CNOTs each, which the compiler writes by their Cartan form."""
    circuit = QuantumCircuit(width)
    exchange = SparsePauliOp(["XX", "YY", "ZZ"]).to_matrix()
    for qubit in [*range(0, width - 1, 2), 1, 3]:
        circuit.append(library.HamiltonianGate(exchange, 0.2), [qubit, qubit + 1])
    return transpile(circuit, basis_gates=["u", "cx"], optimization_level=1)


def evolution(steps, width=24):
    terms = [("ZZ", pair, 0.7) for pair in chain(width)] + [("X", [k], 0.3) for k in range(width)]
    operator = SparsePauliOp.from_sparse_list(terms, width)
    return holding(library.PauliEvolutionGate(operator, 9.0, synthesis=SuzukiTrotter(reps=steps)))


def table(address=5, width=20):
    rng, circuit = np.random.default_rng(0), QuantumCircuit(address + width)
    for entry in range(1 << address):
        for bit in np.flatnonzero(rng.random(width) < 0.2):
            circuit.mcx(list(range(address)), address + int(bit), ctrl_state=entry)
    return circuit


def dynamic(width=24):
    circuit = QuantumCircuit(width, 4)
    circuit.ry(0.3, range(width))
    circuit.cx(range(width - 1), range(1, width))
    circuit.measure([0, 1], [0, 1])
    with circuit.if_test((0, 1)) as otherwise:
        circuit.rz(0.4, 5)
        circuit.ccx(5, 6, 7)
    with otherwise:
        circuit.rx(0.7, 5)
    with circuit.switch(circuit.cregs[0]) as case:
        with case(1, 2):
            circuit.rzz(0.3, 3, 4)
        with case(case.DEFAULT):
            circuit.ry(0.3, 3)
    with circuit.while_loop((1, 1)):
        circuit.ry(0.9, 1)
        circuit.measure(1, 1)
    with circuit.for_loop(range(3)):
        circuit.ry(0.5, 8)
        circuit.measure(8, 2)
        with circuit.if_test(expr.logic_and(circuit.clbits[2], expr.logic_not(circuit.clbits[0]))):
            circuit.break_loop()
        circuit.rx(0.1, 9)
    circuit.reset(3)
    circuit.rzz(0.6, 10, 11)
    circuit.measure([10, 11], [2, 3])
    return circuit
