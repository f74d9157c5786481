"""Judges for prepared blocks. They share no arithmetic with the package."""

import mpmath
import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Clbit, Qubit
from qiskit.quantum_info import Operator

from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.compiler.config._options import parse_options
from qiskit_pqf.compiler.driver._choice import reduced
from qiskit_pqf.compiler.ir._fold import walk
from qiskit_pqf.compiler.ir._program import Call, ControlFlow, FeedForward, Rotation

MP = mpmath.MPContext()
MP.prec = 400


def prepared(circuit, level=2, basis="clifford+t", **options):
    """Return the circuit lowered and reduced, with the usual options."""
    return reduced(circuit, parse_options({"basis": basis, "optimization_level": level} | options))


def value(angle):
    """Return an exact angle as an mpmath number."""
    parts = (angle.radians, angle.pis, angle.atans)
    radians, pis, atans = (MP.mpf(int(q.numerator)) / int(q.denominator) for q in parts)
    return radians + pis * MP.pi + atans * MP.atan(2)


def as_circuit(block):
    """Return a block as a circuit, with each rotation as an rz gate.

    The workspace follows the block's own qubits. Last come the qubit that gadgets borrow and the
    flag of measured steps, each only if it is used.
    """
    parts = list(walk(block))
    borrows = any(routine.contract.borrows for part in parts for routine in part.callees)
    measures = any(isinstance(step, FeedForward) for part in parts for step in part.steps)
    return _with_bits(block, [Qubit()] * borrows, [Clbit()] * measures)


def _with_bits(block, ancilla, flag):
    circuit = block.shell.copy() if block.shell.num_qubits else QuantumCircuit(block.num_qubits)
    circuit.global_phase += float(value(block.phase) % (2 * MP.pi))
    circuit.add_bits([*(Qubit() for _ in range(block.workspace)), *ancilla, *flag])
    _append(circuit, block.steps, circuit.qubits, ancilla, flag)
    return circuit


def _append(circuit, steps, wires, ancilla, flag):
    for step in steps:
        if isinstance(step, Rotation):
            circuit.rz(float(value(step.angle) % (4 * MP.pi)), wires[step.qubit])
            continue
        qubits = [wires[qubit] for qubit in step.qubits]
        if isinstance(step, Call):
            circuit.global_phase += float(value(step.block.phase) % (2 * MP.pi))
            _append(circuit, step.block.steps, qubits + ancilla, ancilla, flag)
        elif isinstance(step, FeedForward):
            circuit.measure(qubits[0], flag[0])
            with circuit.if_test((flag[0], 1)):
                _append(circuit, step.fixup, qubits, ancilla, flag)
        elif isinstance(step, ControlFlow):
            bodies = [_with_bits(body, ancilla, flag) for body in step.bodies]
            flow = step.operation.replace_blocks(bodies)
            circuit.append(flow, qubits + ancilla, [*step.clbits, *flag])
        else:
            circuit.append(step.operation, qubits, step.clbits)


def angles(block):
    """Return the angle of each rotation, those in bodies and gadgets included."""
    found = []
    for step in block.steps:
        if isinstance(step, Rotation):
            found.append(step.angle)
        elif isinstance(step, ControlFlow):
            found += [angle for body in step.bodies for angle in angles(body)]
        elif isinstance(step, Call):
            found += angles(step.block)
    return found


def inexact(block, basis="clifford+t"):
    """Return the number of rotations that must be approximated."""
    return sum(BASES[basis].exact_count(angle) is None for angle in angles(block))


def miss(block, ideal):
    """Return the operator-norm distance in doubles, global phase included."""
    return np.linalg.norm(Operator(as_circuit(block)).data - Operator(ideal).data, 2)


def precise(block):
    """Return the matrix of a unitary block to 400 bits, without its global phase."""
    size = 1 << block.num_qubits
    rows = [[MP.mpc(row == column) for column in range(size)] for row in range(size)]
    for step in block.steps:
        if isinstance(step, Rotation):
            half = MP.expj(value(step.angle) / 2)
            qubit, gate = step.qubit, [[1 / half, 0], [0, half]]
        elif step.operation.name == "cx":
            control, target = step.qubits
            rows = [rows[k ^ (k >> control & 1) << target] for k in range(size)]
            continue
        elif step.operation.name == "h":
            root = MP.sqrt(0.5)
            qubit, gate = step.qubits[0], [[root, root], [root, -root]]
        else:
            qubit, gate = step.qubits[0], step.operation.to_matrix().tolist()
        for low in range(size):
            if not low >> qubit & 1:
                pairs = list(zip(rows[low], rows[low | 1 << qubit], strict=True))
                rows[low], rows[low | 1 << qubit] = (
                    [left * a + right * b for a, b in pairs] for left, right in gate
                )
    return MP.matrix(rows)


def diamond(first, second):
    """Return the diamond distance of two nearby unitaries: the spread of the eigenphases."""
    product = first.H * second
    product /= product[0, 0] / abs(product[0, 0])
    generator = np.array(((product - product.H) / 2j).tolist(), dtype=complex)
    assert MP.mnorm(product - MP.eye(product.rows), 1) < 0.1, "the unitaries are far apart"
    return float(np.ptp(np.linalg.eigvalsh(generator)))


def nearest_unitary(matrix):
    """Return the polar factor of a matrix of floats, to 400 bits."""
    unitary = MP.matrix(np.asarray(matrix).tolist())
    for _ in range(5):
        unitary = unitary * (3 * MP.eye(unitary.cols) - unitary.H * unitary) / 2
    return unitary


def holding(operation, spare=0):
    """Return a circuit that applies one operation."""
    circuit = QuantumCircuit(operation.num_qubits + spare)
    circuit.append(operation, range(operation.num_qubits))
    return circuit
