"""Circuits that repeat and double their angles, and a check of what they compile to."""

import math
import random

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import SuzukiTrotter

from tests.sparse import Simulator, distance


def compiled(circuit, level=2, **config):
    return transpile(
        circuit,
        unitary_synthesis_method="pqf",
        unitary_synthesis_plugin_config=config,
        optimization_level=level,
        qubits_initially_zero=False,
    )


def random_state(width, seed):
    rng = np.random.default_rng(seed)
    amplitudes = rng.normal(size=1 << width) + 1j * rng.normal(size=1 << width)
    return dict(enumerate(amplitudes / np.linalg.norm(amplitudes)))


def miss(circuit, out, state, seed=0, *, up_to_phase=True):
    """Return how far one shot of `out` ends from where `circuit` does, added qubits included."""
    own = {}

    def record(clbit, chance):
        outcome = int(rng.random() < chance)
        own.setdefault(clbit, []).append(outcome)
        return outcome

    def replay(clbit, _):
        return own[clbit].pop(0) if clbit is not None and clbit < circuit.num_clbits else None

    rng = random.Random(seed)
    ideal = Simulator(circuit, 1e-13).run(state, record)
    shot = Simulator(out, 1e-13).run(state, replay, seed)
    return distance(shot.state, ideal.state, up_to_phase=up_to_phase)


def related_angle(rng, bases):
    """Return ±2ʲθ plus a Clifford angle, rounded as a float is."""
    angle = rng.choice(bases) * rng.choice([1, 1, 1, 2, 2, 4]) * rng.choice([1, -1])
    return angle + rng.choice([0, 0, 0, 1, 2, -1, 5]) * math.pi / 2


def add_layers(circuit, rng, bases, layers):
    """Append layers of rotations that mostly commute, between random Cliffords."""
    qubits = range(circuit.num_qubits)
    for _ in range(layers):
        letters = rng.choice(["z", "z", "x", "xyz"])
        for _ in range(rng.randrange(2, 3 * len(qubits))):
            letter, angle = rng.choice(letters), related_angle(rng, bases)
            first, second = rng.sample(qubits, 2)
            kind = rng.random()
            if kind < 0.35:
                getattr(circuit, f"r{letter}")(angle, first)
            elif kind < 0.8:
                getattr(circuit, f"r{letter}{letter}")(angle, first, second)
            elif kind < 0.9:
                circuit.cp(angle, first, second)
            else:
                circuit.rz(rng.choice([math.pi / 4, rng.uniform(-3, 3)]), first)
        for _ in range(rng.choice([0, 0, 2, 8])):
            name = rng.choice(["h", "s", "sdg", "x", "y", "cx", "cz", "swap"])
            getattr(circuit, name)(*rng.sample(qubits, 2 if name in ("cx", "cz", "swap") else 1))


def repeating_circuit(seed, *, dynamic=False):
    """Return a few qubits with one or two families of angles, and perhaps control flow."""
    rng = random.Random(seed)
    circuit = QuantumCircuit(rng.randrange(3, 6), 2 * dynamic)
    known = [0.3, rng.uniform(0, 3), math.pi / 8, math.pi / 32, 3 * math.pi / 16, math.pi / 5]
    bases = rng.sample(known, rng.choice([1, 1, 2]))
    for _ in range(rng.randrange(2, 5)):
        kind = rng.choice(["for", "if", "measure", "toffoli", "barrier"]) if dynamic else None
        qubits = rng.sample(range(circuit.num_qubits), 3)
        if kind == "for":
            with circuit.for_loop(range(rng.randrange(1, 4))):
                add_layers(circuit, rng, bases, 1)
                if rng.random() < 0.4:
                    circuit.measure(qubits[0], 1)
                    with circuit.if_test((circuit.clbits[1], 1)):
                        add_layers(circuit, rng, bases, 1)
                        circuit.break_loop()
                    circuit.mcx(qubits[:2], qubits[2])
        elif kind == "if":
            circuit.measure(qubits[0], 0)
            with circuit.if_test((circuit.clbits[0], 1)) as otherwise:
                add_layers(circuit, rng, bases, 1)
            with otherwise:
                add_layers(circuit, rng, bases, rng.randrange(2))
        elif kind == "measure":
            circuit.measure(qubits[0], 1)
        elif kind == "toffoli":
            circuit.ccx(*qubits)
            circuit.rz(related_angle(rng, bases), qubits[2])
            circuit.ccx(*qubits)
        elif kind == "barrier":
            circuit.barrier(qubits[:2])
        add_layers(circuit, rng, bases, rng.randrange(1, 3))
    return circuit


def grid(side):
    """Return the bonds of a square lattice on a torus."""
    sites = [(row, column) for row in range(side) for column in range(side)]
    across = [(r * side + c, r * side + (c + 1) % side) for r, c in sites]
    return across + [(r * side + c, (r + 1) % side * side + c) for r, c in sites]


def ising(width, bonds, steps, field=0.2):
    circuit = QuantumCircuit(width)
    for _ in range(steps):
        for bond in bonds:
            circuit.rzz(0.4, *bond)
        if field:
            circuit.rx(field, circuit.qubits)
    return circuit


def evolution(width, terms, steps, order=1):
    """Return Trotter steps of (letters, qubits, weight) terms, as one gate."""
    hamiltonian = SparsePauliOp.from_sparse_list(terms, width)
    formula = SuzukiTrotter(order=order, reps=steps)
    circuit = QuantumCircuit(width)
    circuit.append(PauliEvolutionGate(hamiltonian, 1.0, synthesis=formula), circuit.qubits)
    return circuit


def heisenberg(width, bonds, steps, order=1):
    terms = [(2 * letter, bond, 1.0) for bond in bonds for letter in "XYZ"]
    return evolution(width, terms, steps, order)


def hubbard(sites, bonds, steps):
    """Return the Hubbard model in the Jordan-Wigner encoding, with one spin after the other."""
    terms = []
    for spin in (0, sites):
        for low, high in map(sorted, bonds):
            qubits = range(spin + low, spin + high + 1)
            terms += [(end + "Z" * (len(qubits) - 2) + end, qubits, -0.5) for end in "XY"]
    for site in range(sites):
        terms += [("ZZ", (site, site + sites), 1.0), ("Z", (site,), -1), ("Z", (site + sites,), -1)]
    return evolution(2 * sites, terms, steps)
