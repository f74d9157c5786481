"""Circuits whose cheapest form is known."""

from qiskit import QuantumCircuit
from qiskit.circuit.library import grover_operator


def holding(*operations):
    circuit = QuantumCircuit(max(operation.num_qubits for operation in operations))
    for operation in operations:
        circuit.append(operation, range(operation.num_qubits))
    return circuit


def grover(width, iterations, marked):
    oracle = QuantumCircuit(width)
    zeros = [qubit for qubit in range(width) if not marked >> qubit & 1]
    oracle.x(zeros)
    oracle.h(0)
    oracle.mcx(list(range(1, width)), 0)
    oracle.h(0)
    oracle.x(zeros)
    circuit = QuantumCircuit(width)
    circuit.h(range(width))
    for _ in range(iterations):
        circuit.compose(grover_operator(oracle), inplace=True)
    return circuit


def cuccaro_adder(bits):
    """The qubits are a, b, the carry out and the carry in (quant-ph/0410184)."""
    circuit = QuantumCircuit(2 * bits + 2)
    stages = [(k - 1 if k else 2 * bits + 1, bits + k, k) for k in range(bits)]
    for carry, b, a in stages:
        circuit.cx(a, b)
        circuit.cx(a, carry)
        circuit.ccx(carry, b, a)
    circuit.cx(bits - 1, 2 * bits)
    for carry, b, a in reversed(stages):
        circuit.x(b)
        circuit.cx(carry, b)
        circuit.ccx(carry, b, a)
        circuit.x(b)
        circuit.cx(a, carry)
        circuit.cx(a, b)
    return circuit


def vedral_adder(bits, majority=False):
    """The qubits are a, b, the carry out and the other carries (quant-ph/9511018)."""
    circuit, carry = QuantumCircuit(3 * bits + 1), QuantumCircuit(4)
    carry.ccx(1, 2, 3)
    if majority:
        carry.ccx(0, 1, 3)
        carry.ccx(0, 2, 3)
    carry.cx(1, 2)
    if not majority:
        carry.ccx(0, 2, 3)
    carries = [*range(2 * bits + 1, 3 * bits + 1), 2 * bits]
    stages = [(carries[k], k, bits + k, carries[k + 1]) for k in range(bits)]
    for stage in stages:
        circuit.compose(carry, stage, inplace=True)
    circuit.cx(carries[-2], 2 * bits - 1)
    for stage in reversed(stages[:-1]):
        circuit.compose(carry.inverse(), stage, inplace=True)
        circuit.cx(stage[1], stage[2])
        circuit.cx(stage[0], stage[2])
    return circuit
