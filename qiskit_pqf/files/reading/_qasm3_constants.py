"""Constant expressions of OpenQASM 3, of which Qiskit's importer knows only ``+ - * /``."""

import copy
import math
import operator
from collections.abc import Callable, Mapping
from typing import Any

from openqasm3 import ast

Number = int | float

BUILT_IN: dict[str, Number] = {
    **dict.fromkeys(("pi", "π"), math.pi),
    **dict.fromkeys(("tau", "τ"), math.tau),
    **dict.fromkeys(("euler", "ℇ"), math.e),
}

_FUNCTIONS: dict[str, Callable[[Number], Number]] = {
    "sqrt": math.sqrt,
    "sin": math.sin,
    "cos": math.cos,
    "tan": math.tan,
    "arcsin": math.asin,
    "arccos": math.acos,
    "arctan": math.atan,
    "exp": math.exp,
    "log": math.log,
}


def _divide(left: Number, right: Number) -> Number:
    if isinstance(left, float) or isinstance(right, float):
        return left / right
    if left % right:
        raise ValueError(
            f"{left}/{right} is a division of integers, which OpenQASM 3 rounds. "
            f"Write {left}.0/{right} for the fraction, or the whole number that you mean"
        )
    return left // right


def _power(base: Number, exponent: Number) -> Number:
    # The float overflows at once where the integer would take for ever.
    rounded = math.pow(base, exponent)
    is_whole = isinstance(base, int) and isinstance(exponent, int) and exponent >= 0
    return base**exponent if is_whole else rounded


_OPERATORS: dict[str, Callable[[Number, Number], Number]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _divide,
    "**": _power,
}


def literal(value: Number) -> ast.Expression:
    """Return the node for `value`."""
    if not math.isfinite(value):
        raise OverflowError
    return ast.IntegerLiteral(value) if isinstance(value, int) else ast.FloatLiteral(value)


def value_of(node: object) -> Number | None:
    """Return the number that `node` is, if it is one."""
    return node.value if isinstance(node, ast.IntegerLiteral | ast.FloatLiteral) else None


def fold(node: Any, constants: Mapping[str, Number]) -> Any:
    """Return a copy of `node`, or of a list of nodes, with each constant part as one number.

    Raises:
        ArithmeticError: If a number overflows, or is divided by zero.
        ValueError: If a value is not real, or is a fraction that the language would round.
    """
    if isinstance(node, list):
        return [fold(item, constants) for item in node]
    if not isinstance(node, ast.QASMNode):
        return node
    if isinstance(node, ast.Identifier):
        return literal(constants[node.name]) if node.name in constants else node
    if (value := value_of(node)) is not None:
        return literal(value)
    folded = copy.copy(node)
    for field, child in vars(node).items():
        if field != "name":
            setattr(folded, field, fold(child, constants))
    return _evaluate(folded)


def _evaluate(node: ast.QASMNode) -> ast.QASMNode:
    match node:
        case ast.UnaryExpression(op=op, expression=operand) if op.name == "-":
            if (value := value_of(operand)) is not None:
                return literal(-value)
        case ast.FunctionCall(name=name, arguments=[operand]) if name.name in _FUNCTIONS:
            if (value := value_of(operand)) is not None:
                return literal(_FUNCTIONS[name.name](value))
        case ast.BinaryExpression(op=op, lhs=lhs, rhs=rhs) if op.name in _OPERATORS:
            left, right = value_of(lhs), value_of(rhs)
            if left is not None and right is not None:
                return literal(_OPERATORS[op.name](left, right))
            if op.name in ("+", "-"):
                # The importer adds a float to a gate's parameter, but not an integer.
                node.lhs = lhs if left is None else literal(float(left))
                node.rhs = rhs if right is None else literal(float(right))
    return node
