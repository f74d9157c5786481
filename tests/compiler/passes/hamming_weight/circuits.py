"""Trotter circuits of the kinds that adders serve."""

from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import SuzukiTrotter


def grid(side):
    """Return the bonds of a square lattice on a torus."""
    sites = [(row, column) for row in range(side) for column in range(side)]
    across = [(r * side + c, r * side + (c + 1) % side) for r, c in sites]
    return across + [(r * side + c, (r + 1) % side * side + c) for r, c in sites]


def chain(width):
    """Return the bonds of a line: the even ones, and then the odd."""
    return [(site, site + 1) for start in (0, 1) for site in range(start, width - 1, 2)]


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
