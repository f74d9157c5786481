"""Qiskit's Boolean oracles, read from their expressions and never from their truth tables."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from typing import TypeAlias

from qiskit.circuit import Gate
from qiskit.circuit.library import BitFlipOracleGate, PhaseOracleGate

from qiskit_pqf.circuits._private import built_definition
from qiskit_pqf.compiler.analysis._parities import ONE, Parity, wire
from qiskit_pqf.compiler.frontend._evidence import same_circuit
from qiskit_pqf.compiler.ir._builder import Builder, H, Refusal
from qiskit_pqf.compiler.ir._program import Block
from qiskit_pqf.compiler.library.logic._formulas import Formulas
from qiskit_pqf.compiler.library.logic._oracles import Oracle

_Gate: TypeAlias = PhaseOracleGate | BitFlipOracleGate


class Oracles:
    """Lowers the oracles of one circuit."""

    def __init__(self) -> None:
        self._defined: list[_Gate] = []

    def lower(self, gate: _Gate) -> Block:
        """Return |x⟩ → (−1)^f(x)·|x⟩, or |x, y⟩ → |x, y ⊕ f(x)⟩: that under the control of H·y."""
        if built_definition(gate) is not None and all(gate is not own for own in self._defined):
            self._defined.append(gate)
        if isinstance(gate, PhaseOracleGate):
            return _oracle(gate, 0).circuit()
        oracle, out = _oracle(gate, 1), Builder(gate.num_qubits)
        out.gate(H, oracle.variables)
        out.call(oracle.circuit(), (oracle.variables, *range(oracle.variables)))
        out.gate(H, oracle.variables)
        return out

    def inverse(self, gate: Gate) -> Block | None:
        """Lower what ``inverse()`` leaves of an earlier oracle: a plain gate with no expression."""
        for known in self._defined:
            is_named = gate.name == f"{known.name}_dg"
            if is_named and same_circuit(gate.definition, known.definition.inverse()):
                return self.lower(known)
        return None


def _oracle(gate: _Gate, controls: int) -> Oracle:
    expression = gate.boolean_expression
    variables = {name: wire(qubit) for qubit, name in enumerate(expression.args)}
    statements = expression.expression_ast.body
    if len(statements) != 1 or not isinstance(statements[0], ast.Expr):
        raise Refusal("does not hold one Boolean expression. Give it one, such as 'a & ~b'.")
    formulas, values = Formulas(len(variables)), dict[ast.AST, Parity]()
    for node in _operands_first(statements[0].value):
        match node:
            case ast.Name(name):
                values[node] = variables[name]
            case ast.UnaryOp(ast.Not() | ast.Invert(), operand):
                values[node] = values[operand] ^ ONE
            case ast.BinOp(left, ast.BitXor(), right):
                values[node] = values[left] ^ values[right]
            case ast.BinOp(left, ast.BitAnd(), right):
                values[node] = formulas.conjoin(values[left], values[right])
            case ast.BinOp(left, ast.BitOr(), right):
                values[node] = formulas.conjoin(values[left] ^ ONE, values[right] ^ ONE) ^ ONE
            case _:
                raise Refusal(
                    f"has {ast.unparse(node)[:40]!r} in its expression, which Qiskit cannot "
                    "evaluate. Use only variables, brackets and the operators ~ & | ^."
                )
    return Oracle(len(variables), tuple(formulas.ands), values[statements[0].value], controls)


def _operands_first(root: ast.expr) -> Iterator[ast.AST]:
    """A long conjunction is too deep a tree for recursion."""
    nodes: list[ast.AST] = [root]
    for node in nodes:
        nodes += [child for child in ast.iter_child_nodes(node) if isinstance(child, ast.expr)]
    return reversed(nodes)
