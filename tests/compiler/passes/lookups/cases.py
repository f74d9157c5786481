"""Random tables of angles, and the check of a circuit that looks them up."""

import cmath
import math
import random
from contextlib import contextmanager
from unittest.mock import patch

from qiskit import QuantumCircuit
from qiskit.circuit import Reset, library

from qiskit_pqf.compiler.ir._builder import H, X
from qiskit_pqf.compiler.ir._program import Call, Contract, Op, Rotation
from qiskit_pqf.compiler.library._and import routine
from qiskit_pqf.compiler.passes import _arithmetic
from tests.compiler.library.arithmetic.cases import compiled, sampled_inputs
from tests.sparse import Simulator, distance, tagged

KINDS = ("diagonal", "X", "Y", "Z")
_BUDGETS = ({"epsilon": 1e-3}, {"epsilon": 1e-5}, {"epsilon": 1e-8}, {"total_epsilon": 1e-4})
_ROTATIONS = {"X": library.UCRXGate, "Y": library.UCRYGate, "Z": library.UCRZGate}


def table_gate(kind, angles):
    if kind == "diagonal":
        return library.DiagonalGate([cmath.exp(1j * angle) for angle in angles])
    return _ROTATIONS[kind](list(angles))


def applied(kind, angles, state):
    """Return the state after the gate, which is on the lowest qubits."""
    out = {}
    for key, value in state.items():
        if kind == "diagonal":
            out[key] = value * cmath.exp(1j * angles[key % len(angles)])
            continue
        half, sign = angles[key // 2 % len(angles)] / 2, 1 - 2 * (key % 2)
        other, factor = {"X": (key ^ 1, -1j), "Y": (key ^ 1, sign), "Z": (key, -1j * sign)}[kind]
        out[key] = out.get(key, 0) + value * math.cos(half)
        out[other] = out.get(other, 0) + value * factor * math.sin(half)
    return out


def random_angles(rng, address_bits, bits=None):
    """Return a table that is dense, sparse or in runs; with `bits`, of multiples of 2π/2^bits."""
    density, run = rng.choice([1, 1, 0.3]), rng.choice([1, 1, 3])

    def angle():
        if rng.random() > density:
            return 0.0
        return rng.uniform(-7, 7) if bits is None else math.tau * rng.getrandbits(bits) / 2**bits

    drawn = [angle() for _ in range(1 << address_bits)]
    return [drawn[index // run] for index in range(len(drawn))]


@contextmanager
def sampled_catalysts(rng):
    """Start each catalyst in a random basis state, and project it on the ideal one at the end.

    Where every reset gives 0, the data then ends as with real catalysts, in few amplitudes.
    """
    angles = {}

    def prepare(angle, qubit):
        angles[qubit] = angle
        return [Op(X, (qubit,))] * rng.getrandbits(1)

    def project(qubit):
        steps = [Rotation(angles[qubit], 0), Op(H, (0,)), Op(Reset(), (0,))]
        return Call(routine("project", 1, steps, Contract("a projection")), (qubit,))

    with patch.multiple(_arithmetic, prepare_catalyst=prepare, reset_catalyst=project):
        yield


def assert_within_error(out, start, expected, seed=0, *, is_sampled=False, tosses=(0, 1, None)):
    """Check the reported error with all outcomes 0, all 1, and tossed. Added qubits end in |0⟩."""
    rng, simulator = random.Random(seed), Simulator(out, 1e-13)
    for forced in tosses:

        def outcome(clbit, chance, forced=forced):
            if is_sampled and clbit is None:
                return 0
            return rng.getrandbits(1) if forced is None else forced

        shot = simulator.run(start, outcome)
        # For states this close, the trace distance is twice the Euclidean one.
        assert 2 * distance(shot.state, expected) <= out.metadata["pqf"]["error"] + 1e-11


def check_case(seed, kind):
    """Compile one or two random tables with a random workspace, check them, return the report."""
    rng = random.Random(f"{kind}{seed}")
    address_bits = rng.randint(3, 6)
    tables = [
        random_angles(rng, address_bits, rng.choice([None, None, 1, 2, 3, 6]))
        for _ in range(rng.randint(1, 2))
    ]
    circuit = QuantumCircuit(address_bits + (kind != "diagonal"))
    for angles in tables:
        circuit.append(table_gate(kind, angles), circuit.qubits)
    workspace = rng.choice([1, 2, 4, 7, 12, 20, 30, 45, 70, 200])
    with sampled_catalysts(rng):
        out = compiled(circuit, workspace=workspace, **rng.choice(_BUDGETS))
    assert out.metadata["pqf"]["workspace"] <= workspace
    start = expected = tagged(sampled_inputs(circuit.num_qubits, rng, 8), out.num_qubits)
    for angles in tables:
        expected = applied(kind, angles, expected)
    assert_within_error(out, start, expected, seed, is_sampled=True)
    return out.metadata["pqf"]
