"""The ``for`` loops of OpenQASM 3."""

from collections.abc import Iterator
from typing import Any

from openqasm3 import ast

from qiskit_pqf.files.reading._qasm3_constants import literal


def reads_counter(loop: ast.ForInLoop) -> bool:
    """Say whether the body of `loop` uses its counter."""
    return loop.identifier in _descendants(loop.block)


def needs_unrolling(loop: ast.ForInLoop) -> bool:
    """Say whether `loop` reads its counter, which Qiskit cannot use as an index, and can unroll."""
    jumps = ast.BreakStatement | ast.ContinueStatement
    if any(isinstance(node, jumps) for node in _descendants(loop.block)):
        return False
    return isinstance(loop.type, ast.IntType | ast.UintType) and reads_counter(loop)


def loop_values(node: Any) -> range | list[int]:
    """Return the values of a range or a set whose constants are folded."""
    match node:
        case ast.RangeDefinition():
            start, end, step = map(_integer, (node.start, node.end, node.step or literal(1)))
            return range(start, end + (1 if step > 0 else -1), step)
        case ast.DiscreteSet():
            return [_integer(value) for value in node.values]
    raise ValueError("a loop must run over a range or a set of integers")


def _integer(node: Any) -> int:
    if not isinstance(node, ast.IntegerLiteral):
        raise ValueError("a loop must run over constant integers")
    return node.value


def _descendants(node: Any) -> Iterator[Any]:
    if isinstance(node, list):
        for item in node:
            yield from _descendants(item)
    elif isinstance(node, ast.QASMNode):
        yield node
        yield from _descendants(list(vars(node).values()))
