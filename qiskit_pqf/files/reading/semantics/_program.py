"""A whole program, statement by statement."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

from qiskit.circuit import QuantumCircuit, QuantumRegister, Qubit
from qiskit.circuit.exceptions import CircuitError

from qiskit_pqf.files.reading._limits import Fault
from qiskit_pqf.files.reading.semantics import _braket as braket
from qiskit_pqf.files.reading.semantics import _classical as classical
from qiskit_pqf.files.reading.semantics import _control as control
from qiskit_pqf.files.reading.semantics import _loops as loops
from qiskit_pqf.files.reading.semantics import _quantum as quantum
from qiskit_pqf.files.reading.semantics import _subroutines as subroutines
from qiskit_pqf.files.reading.semantics._blocks import Flow, Item, add_items, joined
from qiskit_pqf.files.reading.semantics._gates import define_gate
from qiskit_pqf.files.reading.semantics._plain import plain_items
from qiskit_pqf.files.reading.semantics._state import State
from qiskit_pqf.files.reading.semantics._storage import discard
from qiskit_pqf.files.reading.semantics._values import Measured, bits_of, result_of
from qiskit_pqf.files.reading.syntax import _nodes as nodes
from qiskit_pqf.files.reading.syntax._statements import Parser

_REMEMBERED = 1 << 17
_LONGEST_JOINED = 10_000
_SMALL_COST = 1000
"""A larger statement is worked out each time, so that it meets the limit before it is built."""


class Program(State):
    """Carries out the statements of `code`, which has no comments and no include of the user's."""

    def __init__(self, code: str, version: int, bindings: Mapping[str, float]) -> None:
        super().__init__(code, version, bindings)
        # Loops, gates and subroutines come back to the same text.
        self._parsed = lru_cache(1 << 12)(self._parse)
        self.is_from_braket = version == 3 and braket.is_from_braket(code)

    def read(self) -> QuantumCircuit:
        """Return the circuit.

        Raises:
            Fault: If the program is malformed, is not supported or is past a limit.
        """
        for statement in Parser(self.code, self.version).statements():
            self.execute(statement)
            try:
                add_items(self.circuit, self._finished())
            except RecursionError:
                raise Fault("this is nested too deeply.", statement.at) from None
            except CircuitError as error:
                raise Fault(f"{error.message.rstrip('.')}.", statement.at) from None
        if self.physical_qubits:
            self._name_physical_qubits()
        return add_items(self.circuit, self.out)

    def _name_physical_qubits(self) -> None:
        name = "physical"
        while name in self.globals.names:
            name += "_"
        self.circuit.add_register(QuantumRegister(name=name, bits=self.physical_qubits))
        self.warn_once(
            "physical",
            f"The physical qubit $k becomes {name}[k], in a register of "
            f"{len(self.physical_qubits)} ordinary qubits. Nothing is laid out for a device.",
        )

    def _finished(self) -> list[Item]:
        """Take the items so far, but for a last one that the next statement may extend."""
        if not self.has_guards:
            return self.taken(0)
        items = joined(self.taken(0))
        last = items[-1] if items else None
        if isinstance(last, Flow) and last.guard and len(last.bodies[0]) < _LONGEST_JOINED:
            self.out.append(items.pop())
        return items

    def execute(self, statement: nodes.Statement) -> None:
        """Carry out one statement, and give whatever goes wrong its place."""
        try:
            _HANDLERS[type(statement)](self, statement)
        except Fault as fault:
            fault.at = statement.at if fault.at is None else fault.at
            raise
        except OverflowError:
            raise Fault("a number here is too large for a float.", statement.at) from None
        except ZeroDivisionError:
            raise Fault("this divides by zero.", statement.at) from None
        except RecursionError:
            raise Fault("this is nested too deeply, or calls itself.", statement.at) from None
        except CircuitError as error:
            raise Fault(f"{error.message.rstrip('.')}.", statement.at) from None

    def call(self, name: str, arguments: list[nodes.Expression]) -> Any:
        """Carry out a subroutine, and return its result."""
        return subroutines.call(self, self.subroutines[name], arguments)

    def parse(self, start: int, stop: int) -> nodes.Statement:
        """Return the one statement between two offsets."""
        return self._parsed(start, stop)

    def _parse(self, start: int, stop: int) -> nodes.Statement:
        parser = Parser(self.code, self.version, start, stop)
        statement = parser.statement()
        return statement if parser.kind == "end" else parser.refuse("a statement")

    def _run(self, run: nodes.UnparsedRun) -> None:
        """Work each distinct statement out once, for as long as names keep their meaning."""
        scope, out, stop = self.scope, self.out, run.at
        if len(scope.meanings) > _REMEMBERED:
            scope.meanings.clear()
        for text in self.code[run.at : run.stop - 1].split(";"):
            stop += len(text) + 1
            meanings = scope.meanings
            known = meanings.get(text)
            if known is None and (items := plain_items(self, text)) is not None:
                known = meanings[text] = (items, 1)
            if known is not None:
                out += known[0]
                self.operations += known[1]
                continue
            start, effects, operations = len(out), self.effects, self.operations
            self.execute(self._parsed(stop - len(text) - 1, stop))
            cost = self.operations - operations
            if effects == self.effects and meanings is scope.meanings and cost <= _SMALL_COST:
                meanings[text] = (out[start:], cost)
        self.spend(0)

    def _block(self, block: nodes.CodeBlock) -> None:
        with self.inside():
            for statement in block.statements:
                self.execute(statement)

    def _include(self, _: nodes.Include) -> None:
        self.has_include = True

    def _call(self, node: nodes.FunctionCall) -> None:
        if node.name in self.subroutines:
            if node.modifiers:
                raise Fault(
                    f"'{node.name}' is a subroutine, and takes no modifier. Make it a gate."
                )
            result = self.call(node.name, node.arguments + node.operands)
            if isinstance(result, Measured):
                discard(self, result)
        elif node.name in self.defined:
            quantum.apply_gate(self, node)
        elif node.name in braket.FEED_FORWARD:
            braket.feed_forward(self, node)
        elif node.name == "nop" and self.version == 3 and not (node.modifiers or node.arguments):
            for operand in node.operands:
                bits_of(self, operand, Qubit)
        else:
            quantum.apply_gate(self, node)

    def _discard(self, node: nodes.Discard) -> None:
        discard(self, result_of(self, node.value, False))


_HANDLERS: dict[type, Callable[[Program, Any], None]] = {
    nodes.UnparsedRun: Program._run,
    nodes.CodeBlock: Program._block,
    nodes.Include: Program._include,
    nodes.Pragma: braket.apply_pragma,
    nodes.Declaration: classical.declare,
    nodes.Alias: classical.alias,
    nodes.Assignment: classical.assign,
    nodes.GateDefinition: define_gate,
    nodes.SubroutineDefinition: subroutines.define_subroutine,
    nodes.Discard: Program._discard,
    nodes.FunctionCall: Program._call,
    nodes.Directive: quantum.apply_directive,
    nodes.Box: control.box,
    nodes.IfStatement: control.branch,
    nodes.Switch: control.switch,
    nodes.While: loops.while_loop,
    nodes.For: loops.for_loop,
    nodes.Jump: control.jump,
}
