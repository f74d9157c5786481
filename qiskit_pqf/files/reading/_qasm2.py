"""OpenQASM 2, through Qiskit's parser."""

import dataclasses
import math
import re
from functools import lru_cache

from qiskit import QuantumCircuit, qasm2
from qiskit.circuit.library import IGate

from qiskit_pqf._errors import PQFError
from qiskit_pqf.files.reading._limits import Expansion, LineError
from qiskit_pqf.files.reading._statements import statements

_OPERATION = re.compile(r"(?:if\s*\([^()]*\)\s*)?(\w*)\s*(?:\((.*)\))?(.*)", re.DOTALL)
_REGISTER = re.compile(r"(\w+)\s*\[\s*([0-9]+)\s*\]")
_NAME = re.compile(r"\w+")
_HUGE_INDEX = re.compile(r"\[\s*[0-9]{19}")
_MAY_OVERFLOW = re.compile(r"\^|\*\*|exp|[eE]\+?[0-9]{3}|[0-9]{100}")
_PARAMETER = re.compile(r"\b(?!(?:pi|sin|cos|tan|asin|acos|atan|exp|ln|sqrt)\b)[A-Za-z_]")
_NOT_INCLUDED = re.compile(r"cannot use non-builtin custom instruction ('\w+') before definition")
_PLACE = re.compile(r"<input>:(\d+),\d+: (.*)", re.DOTALL)


def load_qasm2(code: str) -> QuantumCircuit:
    """Return the circuit of `code`, which has no comments and includes no file of the user's."""
    defined = set(_survey(code).defined_gates)
    # Qiskit would put its own gate in place of the file's definition of the same name.
    assumed = [gate for gate in _legacy_gates() if gate.name not in defined]
    try:
        return qasm2.loads(
            code,
            include_path=(),
            custom_instructions=assumed,
            custom_classical=qasm2.LEGACY_CUSTOM_CLASSICAL,
        )
    except qasm2.QASM2ParseError as error:
        if place := _PLACE.match(error.message):
            cause = _NOT_INCLUDED.sub(r'\1 is not defined. First include "qelib1.inc"', place[2])
            raise LineError(int(place[1]), f"{cause}.") from None
        raise


def _legacy_gates() -> list[qasm2.CustomInstruction]:
    """Return the gates of the longer qelib1.inc that Qiskit once shipped."""
    # Qiskit's u0(n) expands to n identities, with no limit on n.
    return [
        dataclasses.replace(gate, constructor=lambda _: IGate()) if gate.name == "u0" else gate
        for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS
    ]


def _survey(code: str) -> Expansion:
    """Check `code` against the limits. What is malformed is left for the parser to name."""
    expansion = Expansion()
    gate, gate_line = None, 0
    calls: list[str] = []
    for _, text, end, line in statements(code):
        match = _OPERATION.match(text)
        assert match, "Every part of the pattern is optional."
        name, angles, operands = match.groups()
        if _HUGE_INDEX.search(operands):
            raise LineError(line, "this index or size is too large.")
        if angles and (cause := _overflow(angles)):
            raise LineError(line, cause)
        if name == "gate" and (named := _NAME.match(operands)):
            gate, gate_line, calls = named[0], line, []
        elif gate and end == "}":
            expansion.define(gate, calls, gate_line)
            gate = None
        elif gate:
            calls.append(name)
        elif name in ("qreg", "creg") and (register := _REGISTER.match(operands)):
            expansion.declare(register[1], int(register[2]), line)
        else:
            expansion.apply(name, map(str.strip, re.split(",|->", operands)), line)
    return expansion


@lru_cache(maxsize=1024)
def _overflow(angles: str) -> str | None:
    """Say why one of `angles` is too large, where the parser would quietly make it infinite."""
    for angle in angles.split(","):
        if _MAY_OVERFLOW.search(angle) and not _PARAMETER.search(angle.replace(".e", ".0e")):
            from qiskit_pqf.algebra._angle_text import parse_angle

            try:
                if math.isinf(float(parse_angle(angle.strip().replace("ln", "log")))):
                    return f"the angle {angle.strip()!r} is too large for a float."
            except PQFError as error:
                return str(error)
    return None
