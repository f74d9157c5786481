"""Qiskit's Boolean oracles, read from their expressions and never from their truth tables."""

from __future__ import annotations

import ast
from collections.abc import Iterator

from qiskit.circuit.library import BitFlipOracleGate, PhaseOracleGate

from qiskit_pqf.compiler.analysis._parities import ONE, Parity, wire
from qiskit_pqf.compiler.ir._builder import Builder, H, Refusal
from qiskit_pqf.compiler.ir._program import Block
from qiskit_pqf.compiler.library.logic._formulas import Formulas
from qiskit_pqf.compiler.library.logic._oracles import Oracle


def phase_oracle(gate: PhaseOracleGate) -> Block:
    """Return |x⟩ → (−1)^f(x)·|x⟩."""
    return _oracle(gate, 0).circuit()


def bit_flip_oracle(gate: BitFlipOracleGate) -> Block:
    """Return |x, y⟩ → |x, y ⊕ f(x)⟩, which is the phase oracle under the control of H·y."""
    oracle, out = _oracle(gate, 1), Builder(gate.num_qubits)
    out.gate(H, oracle.variables)
    out.call(oracle.circuit(), (oracle.variables, *range(oracle.variables)))
    out.gate(H, oracle.variables)
    return out


def _oracle(gate: PhaseOracleGate | BitFlipOracleGate, controls: int) -> Oracle:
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
