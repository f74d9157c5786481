"""Qiskit's conditions and classical expressions in OpenQASM 3."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qiskit.circuit import Clbit
from qiskit.circuit.classical import expr, types

_LOOSEST_FIRST = (
    {"LOGIC_OR": "||"},
    {"LOGIC_AND": "&&"},
    {"BIT_OR": "|"},
    {"BIT_XOR": "^"},
    {"BIT_AND": "&"},
    {"EQUAL": "==", "NOT_EQUAL": "!="},
    {"LESS": "<", "LESS_EQUAL": "<=", "GREATER": ">", "GREATER_EQUAL": ">="},
    {"SHIFT_LEFT": "<<", "SHIFT_RIGHT": ">>"},
    {"ADD": "+", "SUB": "-"},
    {"MUL": "*", "DIV": "/"},
)
_BINARY = {
    name: (symbol, strength)
    for strength, symbols in enumerate(_LOOSEST_FIRST)
    for name, symbol in symbols.items()
}
_UNARY = {"BIT_NOT": "~", "LOGIC_NOT": "!", "NEGATE": "-"}
_PREFIX = len(_LOOSEST_FIRST)

Namer = Callable[[Any], str]
"""Gives the name of a bit, a register, a variable or a stretch."""


def condition_text(condition: expr.Expr | tuple[Any, int], name: Namer) -> str:
    """Return the condition of an ``if`` or a ``while``."""
    if not isinstance(condition, tuple):
        return expression_text(condition, name)
    target, value = condition
    if isinstance(target, Clbit):
        return name(target) if value else f"!{name(target)}"
    return f"{name(target)} == {int(value)}"


def expression_text(node: Any, name: Namer, floor: int = 0, is_sized: bool = False) -> str:
    """Return an expression, in brackets if its operator is weaker than `floor`.

    With `is_sized`, an integer shows its width, as what a shift or ``~`` gives depends on that.
    """
    if isinstance(node, expr.Var | expr.Stretch):
        return name(node.var if isinstance(node, expr.Var) and not node.standalone else node)
    if isinstance(node, expr.Value):
        return _literal(node, is_sized)
    if isinstance(node, expr.Cast):
        if node.implicit and not (is_sized and isinstance(node.type, types.Uint)):
            return expression_text(node.operand, name, floor)
        return f"{type_text(node.type)}({expression_text(node.operand, name)})"
    if isinstance(node, expr.Index):
        whole = expression_text(node.target, name, _PREFIX + 1, True)
        return f"{whole}[{expression_text(node.index, name)}]"
    if isinstance(node, expr.Unary):
        symbol, strength = _UNARY[node.op.name], _PREFIX
        text = symbol + expression_text(node.operand, name, strength, symbol == "~")
    else:
        symbol, strength = _BINARY[node.op.name]
        is_shift = symbol in ("<<", ">>")
        left = expression_text(node.left, name, strength, is_sized or is_shift)
        text = f"{left} {symbol} {expression_text(node.right, name, strength + 1)}"
    return f"({text})" if strength < floor else text


def type_text(kind: types.Type) -> str:
    """Return a type as a declaration or a cast names it."""
    if isinstance(kind, types.Uint):
        return f"uint[{kind.width}]"
    return {types.Bool: "bool", types.Float: "float[64]", types.Duration: "duration"}[kind.kind]


def duration_text(length: Any, unit: str, name: Namer) -> str:
    """Return the length of a delay or a box."""
    if isinstance(length, expr.Expr):
        return expression_text(length, name)
    if unit == "dt":
        return f"{int(length)}dt"
    return f"{length / 1000}ns" if unit == "ps" else f"{float(length)}{unit}"


def _literal(node: expr.Value, is_sized: bool) -> str:
    if node.type.kind is types.Duration:
        return duration_text(node.value.value(), node.value.unit(), str)
    if node.type.kind is types.Bool:
        return "true" if node.value else "false"
    if node.type.kind is types.Float:
        return repr(float(node.value))
    return f"{type_text(node.type)}({int(node.value)})" if is_sized else str(int(node.value))
