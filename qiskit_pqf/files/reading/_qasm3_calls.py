"""A short cut past the OpenQASM 3 grammar for plain gate calls.

The reference parser takes milliseconds for a statement, and a compiled circuit has hundreds of
them for each rotation. So each run of calls such as ``rz(0.3) q[1];`` reaches it as one stand-in.
"""

import re

from openqasm3 import ast

from qiskit_pqf.files.reading._statements import Statement, statements

_STANDARD_GATES = """U p x y z h s sdg t tdg sx rx ry rz cx cy cz cp crx cry crz ch swap ccx cswap
cu CX phase cphase id u1 u2 u3"""

_FLOAT = r"\s*-?[0-9]+\.[0-9]+(?:[eE][-+]?[0-9]{1,2})?\s*"
_OPERAND = r"([A-Za-z_]\w*)(?:\[([0-9]{1,9})\])?"
_CALL = re.compile(
    rf"(\w+)(?:\(({_FLOAT}(?:,{_FLOAT})*)\) *| +)({_OPERAND}(?:, *{_OPERAND})*) *", re.ASCII
)


class PlainCalls:
    """The program `code` with stand-ins, in which every other statement keeps its line."""

    def __init__(self, code: str) -> None:
        self._gates = {*_STANDARD_GATES.split(), *re.findall(r"\bgate\s+(\w+)", code)}
        self._runs: dict[str, list[Statement]] = {}
        self._prefix = "run"
        while self._prefix in code:
            self._prefix += str(len(self._prefix))
        # A pragma or an annotation takes the rest of its line, whatever that holds.
        self.code = code if re.search(r"pragma|@\w", code) else self._shorten(code)

    def expand(self, call: ast.QuantumGate) -> list[ast.QuantumGate]:
        """Return the calls that `call` stands for, or itself if it is no stand-in."""
        run = self._runs.get(call.name.name)
        return [call] if run is None else [_node(statement) for statement in run]

    def _shorten(self, code: str) -> str:
        parts = []
        run: list[Statement] = []
        previous_end = ";"
        for statement in statements(code):
            call = _CALL.fullmatch(statement.text) if statement.end == ";" else None
            # After "}" may come the one-statement body of a loop over a set.
            if call and call[1] in self._gates and previous_end != "}":
                parts.append("\n" * (statement.space + statement.text).count("\n"))
                if not run:
                    name = f"{self._prefix}_{len(self._runs)}"
                    self._runs[name] = run
                    parts.append(f"{name} q;")
                run.append(statement)
            else:
                run = []
                parts.append(statement.space + statement.text + statement.end)
            previous_end = statement.end
        return "".join(parts)


def _node(statement: Statement) -> ast.QuantumGate:
    call = _CALL.fullmatch(statement.text)
    assert call, "Only statements that match join a run."
    span = ast.Span(statement.line, 0, statement.line, 0)
    angles = [ast.FloatLiteral(float(text)) for text in call[2].split(",")] if call[2] else []
    qubits: list[ast.Identifier | ast.IndexedIdentifier] = []
    for name, index in re.findall(_OPERAND, call[3]):
        whole = ast.Identifier(name)
        qubits.append(
            ast.IndexedIdentifier(whole, [[ast.IntegerLiteral(int(index))]]) if index else whole
        )
    node = ast.QuantumGate([], ast.Identifier(call[1]), list(angles), qubits)
    node.span = span
    return node
