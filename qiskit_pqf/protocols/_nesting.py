"""A protocol whose ``if`` blocks hold measurements and further blocks, on a single flag.

A shot then makes only the measurements on its own path. A flat schedule makes those of every branch
and of every digit of every coin.
"""

from __future__ import annotations

from functools import cached_property

from qiskit_pqf.protocols._nodes import Coin, Finish, Node, Round
from qiskit_pqf.protocols._plan import Plan
from qiskit_pqf.protocols._schedule import If, Line, Read, Run, Schedule, Stroke

_DATA, _ANCILLA, _FLAG = (0,), (1,), 0
_CNOT, _H, _X = Stroke(("cx",), (0, 1)), Stroke(("h",), _ANCILLA), Stroke(("x",), _ANCILLA)
_READ = Read(*_ANCILLA, _FLAG)


class NestedPlan(Plan):
    """A plan that needs an ancilla, laid out with nested blocks."""

    @cached_property
    def schedule(self) -> Schedule:
        """The circuit."""
        lines = _tree(self.root, 1.0)
        if self.after:
            lines.append(Run(None, (Stroke(self.after, _DATA),), 1.0, "clifford"))
        return Schedule(tuple(lines), 2, 1)


def nested(plan: Plan) -> Plan:
    """Return the same protocol with nested blocks."""
    if not plan.needs_ancilla:
        return plan
    return NestedPlan(plan.root, plan.after, plan.angle, plan.epsilon, plan.error)


def _tree(node: Node, reach: float, *clear: Stroke) -> list[Line]:
    """Return a node and all that follows it. The gates `clear` first put the ancilla in |0⟩."""
    lines = _node(node, reach, clear)
    while isinstance(node, Round):
        # A round that is skipped leaves the flag at 0, which skips the rest too.
        reach, node = reach * node.failure, node.on_failure
        lines.append(_if(_node(node, reach, (_X,)), reach))
    return lines


def _node(node: Node, reach: float, clear: tuple[Stroke, ...]) -> list[Line]:
    if isinstance(node, Finish):
        strokes = (*clear, Stroke(node.word, _DATA)) if node.word else clear
        return [Run(None, strokes, reach, "fallback")] if strokes else []
    if isinstance(node, Round):
        strokes = (*clear, _CNOT, Stroke(node.word, _ANCILLA), _CNOT)
        return [Run(None, strokes, reach, "round"), _READ]
    (p_heads, heads), (p_tails, tails) = node.sides
    sides = _tree(heads, reach * p_heads, _X), _tree(tails, reach * p_tails)
    return [*_toss(node, reach, clear), _if(sides[0], reach * p_heads, sides[1])]


def _toss(coin: Coin, reach: float, clear: tuple[Stroke, ...]) -> list[Line]:
    """Flip until the first 0, and leave that digit of the bias in the ancilla and the flag.

    H makes a fair flip of either state. The last digit is 1 and all after it are 0, so the last
    flip is the result itself.
    """
    lines: list[Line] = []
    for place, digit in enumerate(coin.binary_digits):
        flip: list[Line] = [Run(None, (_H,) if place else (*clear, _H), reach, "coin")]
        if place < coin.digits - 1:
            flip += [_READ, Run(None, (_X,), reach, "coin")] if digit == "1" else [_READ]
        lines += [_if(flip, reach)] if place else flip
        reach /= 2
    return [*lines, _READ]


def _if(then: list[Line], chance: float, otherwise: list[Line] | None = None) -> Line:
    first, *others = then
    if isinstance(first, Run) and not others and not otherwise:
        return first._replace(flag=_FLAG)
    return If(_FLAG, tuple(then), tuple(otherwise or ()), chance)
