"""Circuits whose angles do not repeat, and the judges of what they compile to."""

import itertools
import math
from unittest import mock

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import library
from qiskit.quantum_info import SparsePauliOp, Statevector, random_statevector

from qiskit_pqf.compiler.passes.multiplexing import _prices
from tests.sparse import Simulator, distance


def layer(width, seed=0):
    circuit = QuantumCircuit(width)
    for qubit, angle in enumerate(np.random.default_rng(seed).uniform(-7, 7, width)):
        circuit.rz(angle, qubit)
    return circuit


def spin_glass(spins, layers=1):
    rng, circuit = np.random.default_rng(0), QuantumCircuit(spins)
    for _ in range(layers):
        for pair in itertools.combinations(range(spins), 2):
            circuit.rzz(rng.normal(), *pair)
        if layers > 1:
            circuit.rx(rng.uniform(0.1, 1), range(spins))
    return circuit


def double_excitation(angle):
    labels = ("XXXY", "XXYX", "XYYY", "YXYY", "XYXX", "YXXX", "YYXY", "YYYX")
    circuit = QuantumCircuit(4)
    for label, sign in zip(labels, [1] * 4 + [-1] * 4, strict=True):
        circuit.append(library.PauliEvolutionGate(SparsePauliOp(label), sign * angle / 8), range(4))
    return circuit


def random_circuit(rng, width, size):
    """Return runs of commuting rotations, Cliffords, and angles that are exact, tiny or huge."""
    circuit = QuantumCircuit(width)
    while len(circuit) < size:
        for _ in range(rng.choice([0, 1, 4, 8])):
            name = rng.choice(["h", "s", "sdg", "x", "y", "z", "t", "cx", "cx", "cz"])
            getattr(circuit, name)(*rng.sample(range(width), 1 + name.startswith("c")))
        letters = [rng.choice("XYZ") for _ in range(width)]
        for _ in range(rng.choice([1, 3, 6, 14])):
            qubits = rng.sample(range(width), rng.randint(1, width))
            angle = rng.choices([rng.uniform(-40, 40), math.pi / 8, 0.3, 1e-7], [12, 1, 2, 1])[0]
            string = SparsePauliOp("".join(letters[qubit] for qubit in reversed(qubits)))
            circuit.append(library.PauliEvolutionGate(string, angle), qubits)
    return circuit


def resets(circuit):
    """Return the resets of qubits that have been used. With no catalyst, each ends a batch."""
    found, used = 0, set()
    for step in circuit.data:
        found += step.name == "reset" and step.qubits[0] in used
        found += sum(map(resets, getattr(step.operation, "blocks", ())))
        used.update(step.qubits)
    return found


def assert_acts_as(out, source, seed=0, *, up_to_phase=True):
    """Compare on a random state of all the qubits, with the workspace back in |0⟩."""
    start = random_statevector(1 << source.num_qubits, seed)
    expected = dict(enumerate(Statevector(start).evolve(source).data))
    shot = Simulator(out, cutoff=1e-14).run(dict(enumerate(start.data)), "fair", seed)
    gap = distance(shot.state, expected, up_to_phase=up_to_phase)
    assert gap <= out.metadata["pqf"]["error"] + 1e-11


def without_multiplexing():
    """Return a context in which no batch can run, so that another pass can be tested alone."""
    return mock.patch.object(_prices, "CLIFFORD_T", None)
