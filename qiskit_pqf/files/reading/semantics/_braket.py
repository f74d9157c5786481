"""What only Braket writes: matrices in pragmas, and feed-forward by numbered keys."""

import re
from functools import partial

from qiskit.circuit import CircuitInstruction, Clbit, IfElseOp, Qubit
from qiskit.circuit.library import UnitaryGate

from qiskit_pqf.files.reading._limits import Fault
from qiskit_pqf.files.reading.semantics._blocks import Flow
from qiskit_pqf.files.reading.semantics._quantum import apply_gate, broadcast
from qiskit_pqf.files.reading.semantics._state import State
from qiskit_pqf.files.reading.semantics._storage import measure, new_bits
from qiskit_pqf.files.reading.semantics._values import bits_of, integer_of
from qiskit_pqf.files.reading.syntax import _nodes as nodes
from qiskit_pqf.files.reading.syntax._expressions import ExpressionParser

FEED_FORWARD = {"measure_ff": 1, "cc_prx": 3}
"""The number of arguments of each. The last is the key."""

_UNITARY = re.compile(r"braket\s+unitary\s*\(([^()]*)\)(.*)")
_HARMLESS = re.compile(r"braket\s+(?:result|verbatim)\b")
_MATRIX_ROW = re.compile(r"\[([^\[\]]*)\]")
_HEAD = re.compile(r"\s*OPENQASM 3\.0;(?:\s*input float \w+;)*\s*bit\[[0-9]+\] b;")
_NEVER_WRITTEN = re.compile(r"\b(?:include|gate|def)\b")


def is_from_braket(code: str) -> bool:
    """Say whether a program is laid out as Braket's exports are. Its ``U`` is then Qiskit's."""
    has_marks = "#pragma braket" in code or (_HEAD.match(code) and "] = measure " in code)
    return bool(has_marks) and not _NEVER_WRITTEN.search(code)


def apply_pragma(state: State, node: nodes.Pragma) -> None:
    """Apply Braket's matrix gate. A pragma of any other tool is a hint that we have no use for."""
    if not node.text.startswith("braket") or _HARMLESS.match(node.text):
        return
    unitary = _UNITARY.match(node.text)
    if unitary is None:
        what = " ".join(node.text.split()[:2])
        raise Fault(f"the pragma '{what}' is not a gate, so it cannot be compiled. Remove it.")
    try:
        parser = ExpressionParser(unitary[2], state.version)
        operands = parser.listed(lambda: parser.indexed(parser.name()), "")
        rows = _MATRIX_ROW.findall(unitary[1].replace(" ", "").replace("im", "j"))
        gate = UnitaryGate([[complex(entry) for entry in row.split(",")] for row in rows])
    except (Fault, ValueError):
        raise Fault("this pragma needs a unitary matrix, and then its qubits.") from None
    qubits = [qubit for operand in operands for qubit in bits_of(state, operand, Qubit)]
    if len(qubits) != gate.num_qubits:
        raise Fault(f"this matrix acts on {gate.num_qubits} qubit(s), not {len(qubits)}.")
    # Braket's first qubit is the most significant, and Qiskit's the least.
    state.out += (CircuitInstruction(gate, row) for row in broadcast(qubits[::-1]))


def feed_forward(state: State, node: nodes.FunctionCall) -> None:
    """Measure into the bit of a key, or apply ``prx`` if that bit is set."""
    wanted = FEED_FORWARD[node.name]
    if node.modifiers or len(node.arguments) != wanted or len(node.operands) != 1:
        raise Fault(f"'{node.name}' takes {wanted} argument(s), one qubit and no modifier.")
    key, bits = integer_of(state, node.arguments[-1]), state.feedback_bits
    if node.name == "measure_ff":
        if key not in bits:
            bits[key] = new_bits(state, Clbit, None, None)
        measure(state, bits_of(state, node.operands[0], Qubit), [bits[key]])
        return
    if key not in bits:
        raise Fault(f"no measure_ff before this has the key {key}.")
    start = len(state.out)
    apply_gate(state, node._replace(name="prx", arguments=node.arguments[:2]))
    state.out.append(Flow(partial(IfElseOp, (bits[key], True)), [state.taken(start)], [bits[key]]))
