"""Gates given by floats: the counted error is a true bound, and nothing small is dropped."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.circuit import library as lib
from qiskit.quantum_info import (
    Operator,
    random_clifford,
    random_hermitian,
    random_unitary,
)

from tests.compiler.blocks import (
    MP,
    angles,
    diamond,
    holding,
    inexact,
    miss,
    nearest_unitary,
    precise,
    prepared,
)


def nudged(gate, size):
    """Return the gate's matrix times a tiny generic rotation."""
    kick = lib.HamiltonianGate(random_hermitian(2**gate.num_qubits, seed=3), size)
    return Operator(gate).data @ kick.to_matrix()


MATRICES = {
    **{f"random {n}": random_unitary(2**n, seed=n).data for n in (1, 2, 3)},
    **{f"rzz({size})": lib.RZZGate(size).to_matrix() for size in (1e-7, 1e-13)},
    **{f"rxx({size})": lib.RXXGate(size).to_matrix() for size in (1e-5, 1e-7, 1e-11)},
    "rz(1e-13)": lib.RZGate(1e-13).to_matrix(),
    "ry(1e-13)": lib.RYGate(1e-13).to_matrix(),
    "few digits": random_unitary(4, seed=9).data.round(9),
    "ccx": lib.CCXGate().to_matrix(),
    "cswap": lib.CSwapGate().to_matrix(),
    "product": np.kron(random_unitary(2, seed=1).data, random_unitary(4, seed=2).data),
    **{
        f"near {gate.name} by {size}": nudged(gate, size)
        for gate in (lib.HGate(), lib.CXGate(), lib.SwapGate(), lib.CCXGate())
        for size in (1e-6, 1e-9, 1e-12)
    },
}


@pytest.mark.parametrize("name", MATRICES)
@pytest.mark.parametrize("epsilon", [1e-10, 1e-30])
def test_the_error_of_a_unitary_is_bounded_and_small(name, epsilon):
    matrix = MATRICES[name]
    block = prepared(holding(lib.UnitaryGate(matrix)), epsilon=epsilon).block
    assert diamond(precise(block), nearest_unitary(matrix)) <= block.error + 1e-100
    assert block.error < max(3e-13, epsilon / 4)
    assert miss(block, np.array(nearest_unitary(matrix).tolist(), complex)) < 1e-10


def test_a_one_qubit_unitary_is_good_to_any_epsilon():
    matrix = random_unitary(2, seed=4).data
    block = prepared(holding(lib.UnitaryGate(matrix)), epsilon=1e-80).block
    assert diamond(precise(block), nearest_unitary(matrix)) <= block.error < 1e-80


def test_a_four_qubit_unitary():
    circuit = holding(lib.UnitaryGate(random_unitary(16, seed=4)))
    block = prepared(circuit, 1).block
    assert miss(block, circuit) <= block.error < 1e-11
    assert inexact(block) < 1.2 * 4**4


@pytest.mark.parametrize(
    ("gate", "rotations", "t_gates"),
    [
        (lib.HGate(), 0, 0),
        (lib.TGate(), 0, 1),
        (lib.RXGate(0.3), 1, 0),
        (lib.CXGate(), 0, 0),
        (lib.CSGate(), 0, 3),
        (lib.CHGate(), 0, 2),
        (lib.RXXGate(0.3), 1, 0),
        (lib.RZZGate(5.0), 1, 0),
        (lib.CRYGate(0.3), 2, 0),
        (lib.CCZGate(), 0, 7),
        (lib.CCXGate(), 0, 7),
        (random_clifford(3, seed=5), 0, 0),
    ],
)
def test_a_matrix_costs_what_its_gate_costs(gate, rotations, t_gates):
    circuit = holding(lib.UnitaryGate(gate.to_matrix()))
    block = prepared(circuit).block
    assert (inexact(block), len(angles(block))) == (rotations, rotations + t_gates)
    assert miss(block, circuit) < 1e-13


@pytest.mark.parametrize("width", [1, 2])
def test_a_controlled_unitary_keeps_its_phase(width):
    matrix = nudged(lib.RZZGate(0.4) if width == 2 else lib.SGate(), 1e-8)
    gate = lib.UnitaryGate(matrix).control(1, annotated=False)
    ideal, inner = MP.eye(2 << width), nearest_unitary(matrix)
    for row, column in np.ndindex(matrix.shape):
        ideal[2 * row + 1, 2 * column + 1] = inner[row, column]
    block = prepared(holding(gate)).block
    assert diamond(precise(block), ideal) <= block.error < 1e-11


class MatrixOnly(Gate):
    def __array__(self, dtype=None, copy=None):
        return random_unitary(4, seed=8).data


BLOCKS = [random_unitary(2, seed=seed).data for seed in range(4)]


@pytest.mark.parametrize(
    "gate",
    [
        lib.DiagonalGate(np.exp(1j * np.arange(8) ** 2)),
        lib.HamiltonianGate(random_hermitian(4, seed=1), 0.8),
        lib.UCGate(BLOCKS),
        lib.UCGate(BLOCKS[:1]),
        lib.UCGate(BLOCKS, up_to_diagonal=True),
        lib.UCGate(BLOCKS[:2] * 2),
        lib.UCGate([BLOCKS[k] for k in (0, 1, 0, 1, 2, 3, 2, 3)]),
        MatrixOnly("mine", 2, []),
    ],
    ids=lambda gate: gate.name,
)
def test_other_numerical_gates(gate):
    assert miss(prepared(holding(gate)).block, holding(gate)) < 1e-12


def test_a_tiny_multiplexed_angle_is_kept():
    circuit = QuantumCircuit(2)
    circuit.append(lib.UCRYGate([0.0, 1e-11]), [0, 1])
    assert inexact(prepared(circuit, epsilon=1e-15).block) == 2
