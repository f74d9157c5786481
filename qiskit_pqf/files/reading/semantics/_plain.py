"""A short cut past the parser for the statements that fill long files.

It knows one gate on single qubits, and one measurement. It declines all else, and whatever is
wrong, so that only the parser refuses a statement.
"""

import math
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from qiskit.circuit import CircuitInstruction, Clbit, Measure, Qubit
from qiskit.circuit.exceptions import CircuitError

from qiskit_pqf.files.reading._limits import Fault
from qiskit_pqf.files.reading.semantics._blocks import Item, Phase
from qiskit_pqf.files.reading.semantics._gates import find_gate
from qiskit_pqf.files.reading.semantics._known_gates import KNOWN
from qiskit_pqf.files.reading.semantics._state import State
from qiskit_pqf.files.reading.semantics._values import angle_of, evaluate
from qiskit_pqf.files.reading.syntax import _nodes as nodes
from qiskit_pqf.files.reading.syntax._expressions import ExpressionParser

_GATE = re.compile(r"\s*(\w+)\s*(?:\((.*)\)|(?<=\s))([^()]+)", re.DOTALL)
_MEASURE_INTO = re.compile(r"\s*measure\s(?P<qubit>[^-]*)->(?P<bit>.*)", re.DOTALL)
_ASSIGN_MEASURED = re.compile(r"(?P<bit>[^=]*)=\s*measure\s(?P<qubit>.*)", re.DOTALL)
_OPERAND = re.compile(r"\s*(?:([^\W\d]\w*)(?:\[([0-9]{1,9})\])?|(\$[0-9]+))\s*")
_NUMBER = r"[0-9]{1,15}(?:\.[0-9]*)?(?:[eE](?:-[0-9]+|\+?[0-9]{1,2}))?"
_PRODUCT = re.compile(rf" *(-?)({_NUMBER}|pi)(?: *\* *({_NUMBER}|pi))?(?: */ *([0-9]{{1,15}}))? *")
_MEASURE = Measure()


def plain_items(state: State, text: str) -> Sequence[Item] | None:
    """Return what the statement `text` applies, or None to leave it to the parser."""
    try:
        return _measurement(state, text) if "measure" in text else _gate(state, text)
    except (ArithmeticError, CircuitError, RecursionError):
        return None
    except Fault as fault:
        # One with a place is from the body of a gate, which must not be carried out twice.
        if fault.at is None:
            return None
        raise


def _gate(state: State, text: str) -> Sequence[Item] | None:
    match = _GATE.fullmatch(text)
    if match is None:
        return None
    name, angles, operands = match.groups()
    if name in state.subroutines or not (name in KNOWN or name in state.gates):
        return None
    kind, known = find_gate(state, name), state.scope.meanings.get
    # A key in a tuple is an operand, and not a statement.
    qubits = [known((part, Qubit)) or _operand(state, part, Qubit) for part in operands.split(",")]
    values = _angles(state, angles) if angles else ()
    if len(values) != kind.angles or len(qubits) != kind.qubits:
        return None
    if kind.qubits > 1 and len(set(qubits)) < kind.qubits:
        return None
    if kind.standard is None:
        return (CircuitInstruction(kind.make(*values), qubits),)
    instruction = CircuitInstruction.from_standard(kind.standard, qubits, values)
    if kind.phases is None or state.is_from_braket:
        return (instruction,)
    return instruction, *map(Phase, kind.phases_at(values))


def _measurement(state: State, text: str) -> Sequence[Item] | None:
    match = _MEASURE_INTO.fullmatch(text) or (
        state.version == 3 and _ASSIGN_MEASURED.fullmatch(text)
    )
    if not match:
        return None
    qubit, bit = _operand(state, match["qubit"], Qubit), _operand(state, match["bit"], Clbit)
    return (CircuitInstruction(_MEASURE, [qubit], [bit]),)


def _operand(state: State, text: str, kind: type) -> Any:
    if match := _OPERAND.fullmatch(text):
        name = match[1] or match[3]
        value = evaluate(state, nodes.Index(name, [int(match[2])]) if match[2] else name)
        if isinstance(value, kind):
            state.scope.meanings[text, kind] = value
            return value
    raise Fault("this is not one qubit or bit.")


def _angles(state: State, text: str) -> Sequence[float]:
    values = [None] if state.redefines_pi else [_product(part) for part in text.split(",")]
    if None in values:
        return [angle_of(state, node) for node in _parsed_angles(text, state.version)]
    return values  # type: ignore[return-value]


def _product(text: str) -> float | None:
    """Return an angle of the form -a*b/c, unless it is arithmetic on integers alone."""
    match = _PRODUCT.fullmatch(text)
    if match is None:
        return None
    sign, first, second, divisor = match.groups()
    if (second or divisor) and first.isdigit() and (second or first).isdigit():
        return None
    value = math.pi if first == "pi" else float(first)
    if second:
        value *= math.pi if second == "pi" else float(second)
    if divisor:
        value /= float(divisor)
    return -value if sign else value


@lru_cache(1 << 12)
def _parsed_angles(text: str, version: int) -> list[nodes.Expression]:
    parser = ExpressionParser(f"({text})", version)
    try:
        angles = parser.arguments()
        return angles if parser.kind == "end" else parser.refuse("a qubit")
    except Fault as fault:
        raise Fault(str(fault)) from None
