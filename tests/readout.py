import numpy as np
from qiskit import QuantumCircuit


def fourier_readout(size, number):
    """Return a circuit that writes `number` in phases, and reads it by a Fourier transform."""
    circuit = QuantumCircuit(size, size)
    for qubit in range(size):
        circuit.h(qubit)
        circuit.p(2 * np.pi * number / 2 ** (qubit + 1), qubit)
    circuit.barrier()
    for qubit in range(size):
        for lower in range(qubit):
            circuit.cp(-np.pi / 2 ** (qubit - lower), lower, qubit)
        circuit.h(qubit)
    circuit.measure(range(size), range(size))
    return circuit
