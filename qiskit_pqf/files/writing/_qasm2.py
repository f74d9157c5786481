"""Write OpenQASM 2, where an ``if`` holds one statement and compares a whole register."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from qiskit.circuit import Barrier, BoxOp, Clbit, ControlFlowOp, ForLoopOp, IfElseOp
from qiskit.circuit.classical import expr, types

from qiskit_pqf._errors import PQFError
from qiskit_pqf.circuits._emit import FLAG_NAME
from qiskit_pqf.compiler.backend._pieces import Listing, Nested, Piece, Placed, size_of
from qiskit_pqf.files.writing._document import Document
from qiskit_pqf.files.writing._gates import Gates
from qiskit_pqf.files.writing._names import Names
from qiskit_pqf.files.writing._statements import Statements
from qiskit_pqf.protocols._schedule import If

_FLAT_ONLY = "it has no if inside another if, so it needs the flat form of nested_ifs=False"

_IN_WORDS = {
    "while_loop": "while loop",
    "switch_case": "switch",
    "break_loop": "break",
    "continue_loop": "continue",
    "store": "assignment",
    "delay": "delay",
}


class _Qasm2Statements(Statements):
    def measure(self, qubit: str, clbit: str) -> str:
        return f"measure {qubit} -> {clbit};"

    def read(self, qubit: str, flag: str) -> str:
        return self.measure(qubit, f"{flag}[0]")

    def if_flag(self, flag: str, then: list[str], otherwise: list[str]) -> Iterable[str]:
        return [f"if({flag}==1) {statement}" for statement in then]


class _Test(NamedTuple):
    """Whether the register with these clbits of the circuit holds a value, or else does not."""

    clbits: tuple[int, ...]
    value: int
    is_equal: bool = True


class _Qasm2Scope(NamedTuple):
    """The circuit's bits that a body's stand for, and the test that it runs under."""

    qubits: Sequence[int]
    clbits: Sequence[int]
    test: _Test | None = None


def qasm2_text(document: Document, max_gates: int) -> Iterator[str]:
    """Return the program in parts, which are made as they are read.

    Raises:
        PQFError: At once, if the circuit has no such form, or its loops unroll past `max_gates`.
    """
    listing = document.listing
    if listing.shell.num_vars or listing.shell.num_stretches:
        raise _no_form("it has no variables")
    names = Names(document, 2)
    whole = _Qasm2Scope(range(len(names.qubits)), range(len(names.clbits)))
    if (size := size_of(listing, unrolled=True)) > max_gates:
        raise PQFError(
            f"OpenQASM 2 has no loops, and written out the result would hold {size:,} "
            f"instructions, past the limit of max_gates={max_gates:,}. Use format='qasm3'."
        )
    gates = Gates(names, _no_form)
    statements = _Qasm2Statements(gates, document.runs)
    for piece, _ in _flatten(listing, whole, names):
        if type(piece) is Placed:
            statements.note(piece.schedule)
        else:
            statements.text(piece, names.qubits, names.clbits, "")

    def parts() -> Iterator[str]:
        yield 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
        yield document.comment()
        yield from gates.definitions
        yield from statements.definitions()
        yield from names.declarations
        for piece, (qubits, clbits, test) in _flatten(listing, whole, names):
            piece = piece._replace(
                qubits=tuple([qubits[index] for index in piece.qubits]),
                clbits=tuple([clbits[index] for index in piece.clbits]),
            )
            prefix = "" if test is None else f"if({names.registers[test.clbits]}=={test.value}) "
            # A flag goes by the name of its register, which is what an if takes.
            bits = names.owners if type(piece) is Placed else names.clbits
            yield statements.text(piece, names.qubits, bits, prefix)

    return parts()


def _flatten(
    listing: Listing, scope: _Qasm2Scope, names: Names
) -> Iterator[tuple[Piece, _Qasm2Scope]]:
    """Yield each plain piece, with loops unrolled and barriers left out."""
    for piece in listing.pieces():
        if isinstance(piece, Nested):
            yield from _flatten_flow(piece, listing, scope, names)
        elif not isinstance(piece, Placed) and piece.operation.name in _IN_WORDS:
            raise _lacks(piece.operation.name)
        elif isinstance(piece, Placed) and If in map(type, piece.schedule.lines):
            raise _no_form(_FLAT_ONLY)
        elif isinstance(piece, Placed) and piece.clbits and scope.test is not None:
            raise _no_form(
                "it has no if inside another if, and a rotation needs one unless the if around it "
                "holds only gates and nested_ifs=False"
            )
        elif isinstance(piece, Placed) or not isinstance(piece.operation, Barrier):
            # Cirq reads no barrier.
            yield piece, scope


def _flatten_flow(
    flow: Nested, outer: Listing, scope: _Qasm2Scope, names: Names
) -> Iterator[tuple[Piece, _Qasm2Scope]]:
    operation = flow.operation
    inner = scope._replace(
        qubits=[scope.qubits[index] for index in flow.qubits],
        clbits=[scope.clbits[index] for index in flow.clbits],
    )
    if isinstance(operation, ForLoopOp | BoxOp) or not isinstance(operation, ControlFlowOp):
        for _ in range(flow.times):
            yield from _flatten(flow.bodies[0], inner, names)
        return
    if not isinstance(operation, IfElseOp):
        raise _lacks(operation.name)
    is_ours = scope.test is not None and names.registers[scope.test.clbits].startswith(FLAG_NAME)
    if scope.test is not None:
        raise _no_form(_FLAT_ONLY if is_ours else "it has no if inside another if")
    numbers = dict(zip(outer.shell.clbits, scope.clbits, strict=False))
    test, is_stale = _test(operation.condition, numbers), False
    if test.clbits not in names.registers:
        raise _no_form(
            f"an if compares a whole register, and {names.clbits[test.clbits[0]]} is only a part "
            "of one"
        )
    for side, body in enumerate(flow.bodies):
        tested = _negated(test) if side else test
        for piece, where in _flatten(body, inner._replace(test=tested), names):
            if not tested.is_equal:
                raise _no_form("it has no else and no != for a register of several bits")
            if is_stale and names.registers[test.clbits].startswith(FLAG_NAME):
                raise _no_form(_FLAT_ONLY)
            if is_stale:
                raise _no_form(
                    f"each gate tests {names.registers[test.clbits]} anew, and this if measures "
                    "into it before its end"
                )
            is_stale = any(where.clbits[index] in test.clbits for index in piece.clbits)
            yield piece, where


def _test(condition: expr.Expr | tuple, numbers: Mapping[Clbit, int]) -> _Test:
    """Return the condition as one comparison with a number."""
    match condition:
        case (bits, value):
            return _Test(_clbits(expr.lift(bits), numbers), int(value))
        case expr.Unary(op=expr.Unary.Op.LOGIC_NOT):
            return _negated(_test(condition.operand, numbers))
        case expr.Cast(type=types.Bool()):
            return _test(condition.operand, numbers)
        case expr.Binary(op=expr.Binary.Op.EQUAL | expr.Binary.Op.NOT_EQUAL):
            left, right = condition.left, condition.right
            bits, value = (right, left) if isinstance(left, expr.Value) else (left, right)
            if isinstance(value, expr.Value):
                test = _Test(_clbits(bits, numbers), int(value.value))
                return test if condition.op == expr.Binary.Op.EQUAL else _negated(test)
    return _negated(_Test(_clbits(condition, numbers), 0))


def _clbits(node: expr.Expr, numbers: Mapping[Clbit, int]) -> tuple[int, ...]:
    if isinstance(node, expr.Cast) and len(bits := _clbits(node.operand, numbers)) == 1:
        return bits
    if isinstance(node, expr.Index) and isinstance(node.index, expr.Value):
        return (_clbits(node.target, numbers)[node.index.value],)
    if isinstance(node, expr.Var) and not node.standalone:
        return tuple(numbers[b] for b in ([node.var] if isinstance(node.var, Clbit) else node.var))
    raise _no_form("an if can only ask whether a register equals a number")


def _negated(test: _Test) -> _Test:
    if len(test.clbits) > 1 or test.value > 1:
        return test._replace(is_equal=not test.is_equal)
    return test._replace(value=1 - test.value)


def _lacks(name: str) -> PQFError:
    return _no_form(f"it has no {_IN_WORDS.get(name, name)}")


def _no_form(reason: str) -> PQFError:
    return PQFError(f"The circuit cannot be written in OpenQASM 2: {reason}. Use format='qasm3'.")
