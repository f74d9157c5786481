"""Every gate and circuit of `qiskit.circuit.library`, found by introspection.

Arguments are drawn by their names. A new gate with a new argument fails the test of the catalogue
until that argument is here.
"""

import inspect
import math

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Instruction, library
from qiskit.quantum_info import (
    Pauli,
    SparseObservable,
    SparsePauliOp,
    random_clifford,
    random_hermitian,
    random_statevector,
    random_unitary,
)
from qiskit.synthesis import LieTrotter, MatrixExponential, SuzukiTrotter


def _makes_operations(value):
    if inspect.isclass(value):
        return issubclass(value, Instruction | QuantumCircuit) and not inspect.isabstract(value)
    return inspect.isfunction(value) and value is not library.get_standard_gate_name_mapping


MAKERS = {name: value for name, value in sorted(vars(library).items()) if _makes_operations(value)}
GATES = [
    name for name, kind in MAKERS.items() if inspect.isclass(kind) and issubclass(kind, Instruction)
] + ["Clifford"]
CIRCUITS = [name for name in MAKERS if name not in GATES]


def angle(rng):
    """Return a generic angle, an exact one, a tiny one or one past a whole turn."""
    exact = rng.randint(-8, 8) * math.pi / rng.choice([1, 2, 4, 8])
    generic = rng.uniform(-math.pi, math.pi)
    return rng.choice([generic, generic, generic, exact, exact, exact + 1e-4, 0.3, 4 * generic])


def _seed(rng):
    return rng.getrandbits(32)


def state(rng, width):
    """Return a dense state, a sparse one, or one that falls off like a Gaussian."""
    size, kind = 1 << width, rng.randrange(4)
    values = random_statevector(size, seed=_seed(rng)).data
    if kind == 1:
        values = values.real
    elif kind == 2:
        values = np.zeros(size, complex)
        for index in rng.sample(range(size), rng.randint(1, 2)):
            values[index] = rng.choice([1, 1, -1, 1j])
    elif kind == 3:
        values = np.exp(-rng.uniform(1, 8) * np.linspace(-3, 3, size) ** 2)
    return values / np.linalg.norm(values)


def unitary(rng, width):
    """Return a random matrix, a Clifford one, a diagonal one or a permutation."""
    size, kind = 1 << width, rng.randrange(5)
    if kind == 0:
        return random_clifford(width, seed=_seed(rng)).to_matrix()
    if kind == 1:
        return np.diag(np.exp(1j * np.array([angle(rng) for _ in range(size)])))
    if kind == 2:
        return np.eye(size, dtype=complex)[rng.sample(range(size), size)]
    return random_unitary(size, seed=_seed(rng)).data


def _label(rng, width, letters="IXYZ"):
    label = [rng.choice(letters) for _ in range(width)]
    label[rng.randrange(width)] = rng.choice("XYZ")
    return "".join(label)


def _observable(rng, width):
    kind = rng.randrange(5)
    if kind == 0:
        return SparseObservable("".join(rng.choices("IXYZ01+-rl", k=width)))
    if kind == 1:
        return [_pauli_sum(rng, width), _pauli_sum(rng, width)]
    return _pauli_sum(rng, width) + SparsePauliOp("I" * width, angle(rng) * (kind == 2))


def _pauli_sum(rng, width):
    labels = [_label(rng, width) for _ in range(rng.randint(1, 3))]
    return SparsePauliOp(labels, [angle(rng) or 1.0 for _ in labels])


def _graph(rng, width, high=1):
    upper = np.triu([[rng.randint(0, high) for _ in range(width)] for _ in range(width)], 1)
    return upper + upper.T


def _linear(rng, width):
    matrix = np.eye(width, dtype=bool)
    for _ in range(2 * width if width > 1 else 0):
        first, second = rng.sample(range(width), 2)
        matrix[first] ^= matrix[second]
    return matrix


def _small_circuit(rng, width):
    circuit = QuantumCircuit(width, global_phase=angle(rng))
    circuit.ry(angle(rng), 0)
    circuit.p(angle(rng), width - 1)
    return circuit


def _signs(rng, width):
    return [rng.choice([1, -1]) for _ in range(1 << width)]


def _angles(rng, count):
    return [angle(rng) for _ in range(count)]


_BY_NAME = {
    **dict.fromkeys(
        ["theta", "phi", "lam", "gamma", "beta", "phase", "angle", "time", "v_x", "v_y", "v_z"],
        lambda rng, n: angle(rng),
    ),
    **dict.fromkeys(["slope", "offset"], lambda rng, n: angle(rng)),
    **dict.fromkeys(["num_qubits", "num_ctrl_qubits", "num_controls"], lambda rng, n: n),
    **dict.fromkeys(["num_variable_qubits", "feature_dimension"], lambda rng, n: n),
    **dict.fromkeys(["num_state_qubits", "num_evaluation_qubits"], lambda rng, n: min(n, 2)),
    **dict.fromkeys(["num_ancillas_zero", "num_ancillas_dirty"], lambda rng, n: rng.randrange(2)),
    **dict.fromkeys(["geq", "inverse", "up_to_diagonal"], lambda rng, n: rng.random() < 0.5),
    **dict.fromkeys(["mux_simp", "do_swaps", "neg_vals"], lambda rng, n: rng.random() < 0.5),
    **dict.fromkeys(["dirty_ancillas", "relative_phase"], lambda rng, n: rng.random() < 0.5),
    **dict.fromkeys(["oracle", "unitary", "unitary1", "unitary2"], _small_circuit),
    **dict.fromkeys(["operators", "cost_operator", "hamiltonian"], _pauli_sum),
    **dict.fromkeys(["f", "g"], _signs),
    "adjacency_matrix": _graph,
    "amount": lambda rng, n: rng.randrange(1 << n),
    "angle_list": lambda rng, n: _angles(rng, 1 << n - 1),
    "coeffs": lambda rng, n: _angles(rng, 3),
    "ctrl_state": lambda rng, n: rng.choice([None, None, 0, 1]),
    "data": lambda rng, n: unitary(rng, min(n, 3)),
    "diag": lambda rng, n: list(np.exp(1j * np.array(_angles(rng, 1 << min(n, 3))))),
    "domain": lambda rng, n: (0, 1),
    "expression": lambda rng, n: rng.choice(["a & ~b", "a ^ b | c", "(a | b) & ~c", "~a"]),
    "f_x": lambda rng, n: np.cos,
    "gate": lambda rng, n: rng.choice(
        [
            library.XGate(),
            library.HGate(),
            library.ZGate(),
            library.RYGate(angle(rng)),
            library.SXGate(),
            library.PhaseGate(angle(rng)),
            library.UGate(*_angles(rng, 3)),
        ]
    ),
    "gate_list": lambda rng, n: rng.choices([unitary(rng, 1) for _ in range(3)], k=1 << n - 1),
    "image": lambda rng, n: (0, 1),
    "interactions": lambda rng, n: _graph(rng, n, 7) + np.eye(n, dtype=int),
    "isometry": lambda rng, n: rng.choice(
        [state(rng, min(n, 3)), unitary(rng, min(n, 2))[:, : 1 << rng.randint(0, min(n, 2))]]
    ),
    "num_superpos_states": lambda rng, n: rng.randint(2, 1 << n),
    "num_target_qubits": lambda rng, n: rng.randint(1, 3),
    "operator": _observable,
    "params": lambda rng, n: rng.choice(
        [state(rng, min(n, 3))] * 4 + ["".join(rng.choices("01+-rl", k=n)), (1 << n) - 1]
    ),
    "pattern": lambda rng, n: rng.sample(range(n), n),
    "pauli": lambda rng, n: Pauli(rng.choice(["", "-"]) + _label(rng, n)),
    "reps": lambda rng, n: 1,
    "rot_axis": lambda rng, n: rng.choice("XYZ"),
    "scaling": lambda rng, n: 0.25,
    "seed": lambda rng, n: _seed(rng),
    "synthesis": lambda rng, n: rng.choice(
        [
            None,
            LieTrotter(reps=2),
            SuzukiTrotter(2),
            LieTrotter(wrap=True),
            MatrixExponential(),
            SuzukiTrotter(4),
            LieTrotter(preserve_order=False),
            LieTrotter(insert_barriers=True),
        ]
    ),
    "value": lambda rng, n: rng.randint(0, 4),
    "weights": lambda rng, n: [rng.randint(1, 2) for _ in range(min(n, 2))],
}

_PIECES = {"breakpoints": lambda rng, n: [0, 1]}
_LAYERS = {"rotation_blocks": lambda rng, n: "ry", "entanglement_blocks": lambda rng, n: "cz"}
_FORM = {
    "num_result_qubits": lambda rng, n: 2,
    "linear": lambda rng, n: [rng.randint(-2, 2) for _ in range(2)],
    "offset": lambda rng, n: rng.randint(0, 2),
}
_LINES = _PIECES | dict.fromkeys(["slopes", "offsets"], lambda rng, n: _angles(rng, 2))
_CURVES = _PIECES | {"coeffs": lambda rng, n: [_angles(rng, 2), _angles(rng, 2)]}
_BY_MAKER = {
    "GMS": {"theta": lambda rng, n: (_graph(rng, n, 3) * angle(rng)).tolist()},
    "HamiltonianGate": {"data": lambda rng, n: random_hermitian(1 << min(n, 2), seed=_seed(rng))},
    "LinearFunction": {"linear": _linear},
    "MCGupDiag": {"gate": lambda rng, n: unitary(rng, 1)},
    "MultiplierGate": {"num_result_qubits": lambda rng, n: min(max(n, 2), 4)},
    "NLocal": {
        "rotation_blocks": lambda rng, n: library.RYGate(0.3),
        "entanglement_blocks": lambda rng, n: library.CZGate(),
        "entanglement": lambda rng, n: "linear",
    },
    "PauliGate": {"label": _label},
    "StatePreparation": {"num_qubits": lambda rng, n: None},
    "Initialize": {"num_qubits": lambda rng, n: None},
    **dict.fromkeys(["n_local", "TwoLocal"], _LAYERS),
    **dict.fromkeys(["QuadraticForm", "QuadraticFormGate"], _FORM),
    "PiecewiseLinearPauliRotations": _LINES,
    "PiecewiseLinearPauliRotationsGate": _LINES,
    "PiecewisePolynomialPauliRotations": _CURVES,
    "PiecewisePolynomialPauliRotationsGate": _CURVES,
    "PiecewiseChebyshev": {"degree": lambda rng, n: 1},
    "PiecewiseChebyshevGate": {"degree": lambda rng, n: 1},
}


def make(name, rng, size):
    """Return an operation, or a bound circuit, on about `size` qubits."""
    if name == "Clifford":
        return random_clifford(size, seed=_seed(rng))
    maker, known = MAKERS[name], _BY_NAME | _BY_MAKER.get(name, {})
    # A singleton's own signature hides that of its constructor.
    names = inspect.signature(maker.__init__ if inspect.isclass(maker) else maker).parameters
    made = maker(**{key: known[key](rng, size) for key in names if key in known})
    if isinstance(made, QuantumCircuit):
        return made.assign_parameters(_angles(rng, made.num_parameters))
    return made
