"""A condition as the values that satisfy it, so that two spellings of it compare equal."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from typing import Any

from qiskit.circuit import CASE_DEFAULT, ClassicalRegister, Clbit, SwitchCaseOp
from qiskit.circuit.classical import expr, types

from qiskit_pqf.verification.core._paulis import ones
from qiskit_pqf.verification.core._program import Condition, union
from qiskit_pqf.verification.core._work import Stuck

_WIDEST = 12
"""An expression is evaluated on every value of its bits."""

_BINARY: dict[str, Callable[[int, int], int]] = {
    "BIT_AND": operator.and_,
    "BIT_OR": operator.or_,
    "BIT_XOR": operator.xor,
    "LOGIC_AND": operator.and_,
    "LOGIC_OR": operator.or_,
    "EQUAL": operator.eq,
    "NOT_EQUAL": operator.ne,
    "LESS": operator.lt,
    "LESS_EQUAL": operator.le,
    "GREATER": operator.gt,
    "GREATER_EQUAL": operator.ge,
    "SHIFT_LEFT": operator.lshift,
    "SHIFT_RIGHT": operator.rshift,
    "ADD": operator.add,
    "SUB": operator.sub,
    "MUL": operator.mul,
}


def condition_of(condition: Any, bit: Mapping[Clbit, int]) -> Condition:
    """Return the condition of an ``if`` or a ``while``."""
    if isinstance(condition, tuple):
        return _among(condition[0], [int(condition[1])], bit)
    is_equality = isinstance(condition, expr.Binary) and condition.op.name == "EQUAL"
    if is_equality and isinstance(condition.right, expr.Value):
        return _among(condition.left, [int(condition.right.value)], bit)
    return _among(condition, [1], bit)


def cases_of(switch: SwitchCaseOp, bit: Mapping[Clbit, int]) -> list[Condition | None]:
    """Return the condition of each case, and None for the default."""
    return [
        None if CASE_DEFAULT in values else _among(switch.target, list(map(int, values)), bit)
        for values, _ in switch.cases_specifier()
    ]


def _among(target: Any, values: list[int], bit: Mapping[Clbit, int]) -> Condition:
    if not isinstance(target, expr.Expr) or isinstance(target, expr.Var):
        places = _places(target, bit)
        fitting = (value for value in values if not value >> len(places))
        spread = (sum(1 << places[index] for index in ones(value)) for value in fitting)
        return Condition(union(1 << place for place in places), frozenset(spread))
    places = sorted({place for var in expr.iter_vars(target) for place in _places(var, bit)})
    if len(places) > _WIDEST:
        raise Stuck(f"a condition computes with more than {_WIDEST} bits")
    states = [0]
    for place in places:
        states += [state | 1 << place for state in states]
    true = frozenset(state for state in states if _evaluate(target, state, bit) in values)
    for place in places:
        if all(state ^ 1 << place in true for state in true):
            true = frozenset(state for state in true if not state >> place & 1)
            states[-1] ^= 1 << place
    return Condition(states[-1], true)


def _places(target: Any, bit: Mapping[Clbit, int]) -> list[int]:
    target = target.var if isinstance(target, expr.Var) else target
    if not isinstance(target, Clbit | ClassicalRegister):
        raise Stuck("a condition reads a classical variable, which the checker does not follow")
    return [bit[target]] if isinstance(target, Clbit) else [bit[own] for own in target]


def _evaluate(node: Any, state: int, bit: Mapping[Clbit, int]) -> int:
    if not isinstance(node.type, types.Bool | types.Uint):
        raise Stuck(f"a condition computes with the type {node.type}")
    if isinstance(node, expr.Var):
        return sum((state >> place & 1) << k for k, place in enumerate(_places(node, bit)))
    if isinstance(node, expr.Value):
        value = int(node.value)
    elif isinstance(node, expr.Cast):
        value = _evaluate(node.operand, state, bit)
    elif isinstance(node, expr.Index):
        value = _evaluate(node.target, state, bit) >> _evaluate(node.index, state, bit) & 1
    elif isinstance(node, expr.Unary) and node.op.name in ("BIT_NOT", "LOGIC_NOT"):
        value = _evaluate(node.operand, state, bit)
        value = not value if isinstance(node.type, types.Bool) else ~value
    elif isinstance(node, expr.Binary) and node.op.name in _BINARY:
        left, right = _evaluate(node.left, state, bit), _evaluate(node.right, state, bit)
        value = _BINARY[node.op.name](left, right)
    else:
        raise Stuck(f"a condition holds {node}, which the checker does not evaluate")
    return int(bool(value)) if isinstance(node.type, types.Bool) else value % (1 << node.type.width)
