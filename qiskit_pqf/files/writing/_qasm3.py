"""Write OpenQASM 3.

Qiskit's exporter needs the whole circuit, writes a nested gate out at each use, and lets keywords
through as names. Ours reads the pieces twice: once to learn what must be declared, once to write.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from qiskit.circuit import (
    CASE_DEFAULT,
    BoxOp,
    BreakLoopOp,
    ClassicalRegister,
    Clbit,
    ContinueLoopOp,
    Delay,
    ForLoopOp,
    IfElseOp,
    QuantumCircuit,
    Store,
    SwitchCaseOp,
    WhileLoopOp,
)
from qiskit.circuit.classical import expr

from qiskit_pqf._errors import PQFError
from qiskit_pqf.compiler.backend._pieces import Listing, Nested, Placed
from qiskit_pqf.files.writing._document import Document
from qiskit_pqf.files.writing._expressions import (
    Namer,
    condition_text,
    duration_text,
    expression_text,
    type_text,
)
from qiskit_pqf.files.writing._gates import Gates, loop_head
from qiskit_pqf.files.writing._names import Names
from qiskit_pqf.files.writing._statements import INDENT, Statements

_NOT_GATES = (Store, Delay, BreakLoopOp, ContinueLoopOp)


class _Statements(Statements):
    def measure(self, qubit: str, clbit: str) -> str:
        return f"{clbit} = measure {qubit};"

    def if_flag(self, flag: str, then: list[str], otherwise: list[str]) -> Iterable[str]:
        lines = [f"if ({flag}) {{{{", *(INDENT + statement for statement in then)]
        if otherwise:
            lines += ["}} else {{", *(INDENT + statement for statement in otherwise)]
        return [*lines, "}}"]


class _Scope(NamedTuple):
    """The names of a body's qubits, the circuit's numbers for its clbits, and its indentation."""

    qubits: Sequence[str]
    clbits: Sequence[int]
    indent: str


def qasm3_text(document: Document) -> Iterator[str]:
    """Return the program in parts, which are made as they are read.

    Raises:
        PQFError: At once, if the circuit has no such form.
    """
    writer = _Writer(document)
    for _ in writer.body(is_rehearsal=True):
        pass

    def parts() -> Iterator[str]:
        yield from writer.head()
        yield from writer.body(is_rehearsal=False)

    return parts()


class _Writer:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._names = Names(document, 3)
        self._gates = Gates(self._names, _no_form)
        self._statements = _Statements(self._gates, document.runs)
        self._variables: dict[expr.Var | expr.Stretch, str] = {}
        self._switch = ""
        self._is_rehearsal = True

    def head(self) -> Iterator[str]:
        """Yield the declarations, which a rehearsal of the body has gathered."""
        circuit = self._document.circuit
        yield 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
        yield self._document.comment()
        yield from self._gates.definitions
        for variable in (*circuit.iter_input_vars(), *circuit.iter_captured_vars()):
            yield f"input {type_text(variable.type)} {self._variable(variable)};\n"
        yield from self._names.declarations
        if self._switch:
            yield f"int {self._switch};\n"
        yield from self._statements.definitions()

    def body(self, is_rehearsal: bool) -> Iterator[str]:
        """Yield the statements. A rehearsal skips the text of schedules, which is nearly all."""
        self._is_rehearsal, names = is_rehearsal, self._names
        whole = _Scope(names.qubits, range(len(names.clbits)), "")
        return self._block(self._document.listing, whole)

    def _block(self, listing: Listing, scope: _Scope) -> Iterator[str]:
        shell, indent = listing.shell, scope.indent
        name = partial(self._name, shell, scope.clbits)
        clbits = [self._names.clbits[index] for index in scope.clbits]
        for variable in shell.iter_declared_vars():
            yield f"{indent}{type_text(variable.type)} {name(variable)};\n"
        for stretch in shell.iter_declared_stretches():
            yield f"{indent}stretch {name(stretch)};\n"
        if listing.phase:
            yield f"{indent}gphase({listing.phase!r});\n"
        for piece in listing.pieces():
            if type(piece) is Placed and self._is_rehearsal:
                self._statements.note(piece.schedule)
            elif type(piece) is Nested:
                qubits = [scope.qubits[index] for index in piece.qubits]
                inner = _Scope(qubits, [scope.clbits[index] for index in piece.clbits], indent)
                yield from self._flow(piece, inner, name)
            elif not isinstance(piece, Placed) and isinstance(piece.operation, _NOT_GATES):
                qubits = [scope.qubits[index] for index in piece.qubits]
                yield f"{indent}{_directive(piece.operation, qubits, name)};\n"
            else:
                yield self._statements.text(piece, scope.qubits, clbits, indent)

    def _flow(self, flow: Nested, scope: _Scope, name: Namer) -> Iterator[str]:
        operation, indent = flow.operation, scope.indent
        if isinstance(operation, SwitchCaseOp):
            yield from self._cases(flow, scope, name)
            return
        if isinstance(operation, IfElseOp):
            heads = [f"if ({condition_text(operation.condition, name)})", "} else"]
        elif isinstance(operation, WhileLoopOp):
            heads = [f"while ({condition_text(operation.condition, name)})"]
        elif isinstance(operation, ForLoopOp):
            heads = [loop_head(operation)]
        elif isinstance(operation, BoxOp):
            heads = [_box_head(operation, name)]
        else:
            yield from self._block(flow.bodies[0], scope)
            return
        for head, body in zip(heads, flow.bodies, strict=False):
            yield f"{indent}{head} {{\n"
            yield from self._block(body, scope._replace(indent=indent + INDENT))
        yield f"{indent}}}\n"

    def _cases(self, flow: Nested, scope: _Scope, name: Namer) -> Iterator[str]:
        operation, indent = flow.operation, scope.indent
        # A switch takes only an integer, and this is how Qiskit makes one of bits.
        self._switch = self._switch or self._names.claim("switch_dummy")
        yield f"{indent}{self._switch} = {expression_text(expr.lift(operation.target), name)};\n"
        yield f"{indent}switch ({self._switch}) {{\n"
        for (values, _), body in zip(operation.cases_specifier(), flow.bodies, strict=True):
            if any(value is CASE_DEFAULT for value in values):
                yield f"{indent}{INDENT}default {{\n"
            else:
                yield f"{indent}{INDENT}case {', '.join(str(int(x)) for x in values)} {{\n"
            yield from self._block(body, scope._replace(indent=indent + 2 * INDENT))
            yield f"{indent}{INDENT}}}\n"
        yield f"{indent}}}\n"

    def _name(self, shell: QuantumCircuit, clbits: Sequence[int], thing: Any) -> str:
        if isinstance(thing, Clbit):
            return self._names.clbits[clbits[shell.find_bit(thing).index]]
        if isinstance(thing, ClassicalRegister):
            return self._names.register(tuple(clbits[shell.find_bit(bit).index] for bit in thing))
        return self._variable(thing)

    def _variable(self, variable: expr.Var | expr.Stretch) -> str:
        if variable not in self._variables:
            self._variables[variable] = self._names.claim(variable.name)
        return self._variables[variable]


def _directive(operation: Any, qubits: Sequence[str], name: Namer) -> str:
    if isinstance(operation, Store):
        return " = ".join(expression_text(side, name) for side in operation.params)
    if isinstance(operation, Delay):
        return f"delay[{duration_text(operation.params[0], operation.unit, name)}] {qubits[0]}"
    return "break" if isinstance(operation, BreakLoopOp) else "continue"


def _box_head(box: BoxOp, name: Namer) -> str:
    if box.annotations:
        raise _no_form("a box has an annotation")
    return "box" if box.duration is None else f"box[{duration_text(box.duration, box.unit, name)}]"


def _no_form(reason: str) -> PQFError:
    return PQFError(f"The circuit cannot be written in OpenQASM 3: {reason}. Use format='qpy'.")
