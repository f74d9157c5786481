"""OpenQASM 3, through the reference parser and Qiskit's importer."""

import contextlib
import io
import re
from typing import Any

import openqasm3
from openqasm3 import ast
from openqasm3.parser import QASM3ParsingError
from qiskit import QuantumCircuit
from qiskit_qasm3_import.converter import ConvertVisitor
from qiskit_qasm3_import.state import LocalScope

from qiskit_pqf.files.reading._limits import MAX_BITS, LineError
from qiskit_pqf.files.reading._qasm3_calls import PlainCalls
from qiskit_pqf.files.reading._qasm3_constants import BUILT_IN
from qiskit_pqf.files.reading._qasm3_loops import loop_values, reads_counter
from qiskit_pqf.files.reading._qasm3_simplify import Simplifier, on_line_of


def load_qasm3(code: str) -> QuantumCircuit:
    """Return the circuit of `code`, which has no comments and includes no file of the user's."""
    for qubit in re.finditer(r"\$([0-9]+)", code):
        if len(qubit[1]) > 18 or int(qubit[1]) >= MAX_BITS:
            line = code.count("\n", 0, qubit.start()) + 1
            raise LineError(line, f"this qubit is past the limit of {MAX_BITS:,}.")
    calls = PlainCalls(code)
    body = Simplifier(calls).block(_parse(calls.code).statements, BUILT_IN)
    return _Converter().convert(ast.Program(body)).circuit


def _parse(code: str) -> ast.Program:
    try:
        # The parser also prints its errors.
        with contextlib.redirect_stderr(io.StringIO()):
            return openqasm3.parse(code)
    except QASM3ParsingError as error:
        if place := re.match(r"L(\d+):C\d+: (.*)", str(error)):
            raise LineError(int(place[1]), f"{place[2]}.") from None
        reason = error.__cause__.args[0] if error.__cause__ and error.__cause__.args else None
        if token := getattr(reason, "offendingToken", None):
            raise LineError(token.line, f"{token.text!r} is out of place in OpenQASM 3.") from None
        raise


class _Converter(ConvertVisitor):
    def visit(self, node: Any, context: Any = None) -> Any:
        with on_line_of(node):
            return super().visit(node, context)

    def visit_ForInLoop(self, node: Any, context: Any) -> Any:
        if reads_counter(node):
            return super().visit_ForInLoop(node, context)
        # The importer would plant the counter in the body, and the loop would then be unrolled.
        values = loop_values(node.set_declaration)
        with context.circuit.for_loop(values), LocalScope(context) as inner:
            for statement in node.block:
                self.visit(statement, inner)
        return context
