"""Write OpenQASM 3.

Qiskit's exporter needs the whole circuit, writes a nested gate out at each use, and lets keywords
through as names. Ours reads the pieces twice: once to learn what must be declared, once to write.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import repeat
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


class _Qasm3Statements(Statements):
    def measure(self, qubit: str, clbit: str) -> str:
        return f"{clbit} = measure {qubit};"

    def if_flag(self, flag: str, then: list[str], otherwise: list[str]) -> Iterable[str]:
        lines = [f"if ({flag}) {{{{", *(INDENT + statement for statement in then)]
        if otherwise:
            lines += ["}} else {{", *(INDENT + statement for statement in otherwise)]
        return [*lines, "}}"]


class _Qasm3Scope(NamedTuple):
    """The names of a body's qubits, the circuit's numbers for its clbits, and its indentation.

    `bit_names` has the name for each number. Inside a ``def``, both are its own.
    """

    qubits: Sequence[str]
    clbits: Sequence[int]
    indent: str
    bit_names: Sequence[str]


def qasm3_text(document: Document) -> Iterator[str]:
    """Return the program in parts, which are made as they are read.

    Raises:
        PQFError: At once, if the circuit has no such form.
    """
    writer = _Qasm3Writer(document)
    for _ in writer.body(is_rehearsal=True):
        pass

    def parts() -> Iterator[str]:
        yield from writer.head()
        yield from writer.body(is_rehearsal=False)

    return parts()


class _Qasm3Writer:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._names = Names(document, 3)
        self._gates = Gates(self._names, _no_form)
        self._statements = _Qasm3Statements(self._gates, document.runs)
        self._variables: dict[expr.Var | expr.Stretch, str] = {}
        self._switch = ""
        self._defs: dict[Listing, tuple[str, Nested]] = {}
        self._local = cache(lambda stem, index: self._names.claim(f"{stem}{index}"))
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
        self._is_rehearsal = False
        for name, call in self._defs.values():
            yield from self._def(name, call)

    def body(self, is_rehearsal: bool) -> Iterator[str]:
        """Yield the statements. A rehearsal skips the text of schedules, which is nearly all."""
        self._is_rehearsal, names = is_rehearsal, self._names
        whole = _Qasm3Scope(names.qubits, range(len(names.clbits)), "", names.clbits)
        return self._block(self._document.listing, whole)

    def _block(self, listing: Listing, scope: _Qasm3Scope) -> Iterator[str]:
        shell, indent = listing.shell, scope.indent
        name = partial(self._name, shell, scope.clbits)
        clbits = [scope.bit_names[index] for index in scope.clbits]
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
                inner = scope._replace(
                    qubits=qubits, clbits=[scope.clbits[k] for k in piece.clbits]
                )
                yield from self._flow(piece, inner, name)
            elif not isinstance(piece, Placed) and isinstance(piece.operation, _NOT_GATES):
                qubits = [scope.qubits[index] for index in piece.qubits]
                yield f"{indent}{_directive(piece.operation, qubits, name)};\n"
            else:
                yield self._statements.text(piece, scope.qubits, clbits, indent)

    def _flow(self, flow: Nested, scope: _Qasm3Scope, name: Namer) -> Iterator[str]:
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
        elif getattr(operation, "is_defined", False):
            yield f"{indent}{self._defined(flow)}({', '.join(scope.qubits)});\n"
            return
        else:
            yield from self._block(flow.bodies[0], scope)
            return
        for head, body in zip(heads, flow.bodies, strict=False):
            yield f"{indent}{head} {{\n"
            yield from self._block(body, scope._replace(indent=indent + INDENT))
        yield f"{indent}}}\n"

    def _defined(self, call: Nested) -> str:
        """Return the name of a subroutine's ``def``. Bits go by value, so it has its own flags."""
        if (body := call.bodies[0]) not in self._defs:
            for _ in self._def_body(call):
                pass
            self._defs[body] = (self._names.claim(call.operation.name), call)
        return self._defs[body][0]

    def _def(self, name: str, call: Nested) -> Iterator[str]:
        qubits = map(self._local, repeat("a"), range(len(call.qubits)))
        yield f"def {name}({', '.join(f'qubit {qubit}' for qubit in qubits)}) {{\n"
        for index in range(len(call.clbits)):
            yield f"{INDENT}bit {self._local('flag', index)};\n"
        yield from self._def_body(call)
        yield "}\n"

    def _def_body(self, call: Nested) -> Iterator[str]:
        qubits = [self._local("a", index) for index in range(len(call.qubits))]
        flags = [self._local("flag", index) for index in range(len(call.clbits))]
        return self._block(call.bodies[0], _Qasm3Scope(qubits, range(len(flags)), INDENT, flags))

    def _cases(self, flow: Nested, scope: _Qasm3Scope, name: Namer) -> Iterator[str]:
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
