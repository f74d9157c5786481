"""A whole program, statement by statement, with a short cut for plain gate statements."""

import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

from qiskit.circuit import CircuitInstruction, Clbit, QuantumCircuit, Qubit
from qiskit.circuit.exceptions import CircuitError

from qiskit_pqf.files.reading._limits import Fault
from qiskit_pqf.files.reading.semantics import _classical as classical
from qiskit_pqf.files.reading.semantics import _control as control
from qiskit_pqf.files.reading.semantics import _quantum as quantum
from qiskit_pqf.files.reading.semantics._blocks import Item, add_items
from qiskit_pqf.files.reading.semantics._gates import claim_name, define_gate, find_gate
from qiskit_pqf.files.reading.semantics._known_gates import KNOWN
from qiskit_pqf.files.reading.semantics._state import State
from qiskit_pqf.files.reading.semantics._values import Measured, angle_of, evaluate
from qiskit_pqf.files.reading.syntax import _nodes as nodes
from qiskit_pqf.files.reading.syntax._statements import Parser

_PLAIN_GATE = re.compile(r"\s*(\w+)\s*(\(.*\)|(?<=\s))([^()]+)", re.DOTALL)
_PLAIN_ANGLE = re.compile(r"\((-?[0-9]{1,20}\.[0-9]*(?:[eE]-[0-9]+)?)\)")
_PLAIN_QUBIT = re.compile(r"\s*(?:([^\W\d]\w*)(?:\[([0-9]{1,9})\])?|(\$[0-9]+))\s*")
_REMEMBERED = 1 << 17
_MOST_REMEMBERED_COST = 1000
"""A larger statement is worked out each time, so that it meets the limit before it is built."""


class Program(State):
    """Carries out the statements of `code`, which has no comments and no include of the user's."""

    def __init__(self, code: str, version: int, bindings: Mapping[str, float]) -> None:
        super().__init__(code, version, bindings)
        # Loops, gates and subroutines come back to the same text.
        self._parsed = lru_cache(1 << 12)(self._parse)
        self._parsed_angles = lru_cache(1 << 12)(self._parse_angles)

    def read(self) -> QuantumCircuit:
        """Return the circuit.

        Raises:
            Fault: If the program is malformed, is not supported or is past a limit.
        """
        for statement in Parser(self.code, self.version).statements():
            self.execute(statement)
            try:
                add_items(self.circuit, self.taken(0))
            except RecursionError:
                raise Fault("this is nested too deeply.", statement.at) from None
        return self.circuit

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
        return control.call(self, self.subroutines[name], arguments)

    def _parse(self, start: int, stop: int) -> nodes.Statement:
        parser = Parser(self.code, self.version, start, stop)
        statement = parser.statement()
        return statement if parser.kind == "end" else parser.refuse("a statement")

    def _run(self, run: nodes.Run) -> None:
        """Work each distinct statement out once, for as long as names keep their meaning."""
        scope, out, stop = self.scope, self.out, run.at
        for text in self.code[run.at : run.stop - 1].split(";"):
            stop += len(text) + 1
            meanings = scope.meanings
            known = meanings.get(text) or self._plain_gate(text)
            if known is not None:
                out += known[0]
                self.operations += known[1]
                continue
            start, effects, operations = len(out), self.effects, self.operations
            self.execute(self._parsed(stop - len(text) - 1, stop))
            if effects == self.effects and meanings is scope.meanings:
                self._remember(text, out[start:], self.operations - operations)
        self.spend(0)

    def _remember(self, text: str, items: list[Item], cost: int) -> Any:
        meanings = self.scope.meanings
        if len(meanings) > _REMEMBERED:
            meanings.clear()
        if cost <= _MOST_REMEMBERED_COST:
            meanings[text] = (items, cost)
        return items, cost

    def _plain_gate(self, text: str) -> Any:
        """Read one gate on single qubits, or return None and leave `text` to the parser."""
        match = _PLAIN_GATE.fullmatch(text)
        if match is None:
            return None
        name, angles, operands = match.groups()
        if name in self.subroutines or not (name in self.gates or name in KNOWN):
            return None
        try:
            kind, meanings = find_gate(self, name), self.scope.meanings
            # A key in a tuple is an operand, and not a statement.
            qubits = [meanings.get((part,)) or self._qubit(part) for part in operands.split(",")]
            if number := _PLAIN_ANGLE.fullmatch(angles):
                values = [float(number[1])]
            else:
                values = [angle_of(self, node) for node in self._parsed_angles(angles)]
            if (len(values), len(qubits)) != (kind.angles, kind.qubits) or kind.cost > 1:
                return None
            if len(qubits) > 1 and len(set(qubits)) < len(qubits):
                return None
            return self._remember(text, [CircuitInstruction(kind.make(*values), qubits)], 1)
        except (Fault, ArithmeticError, CircuitError, RecursionError) as error:
            if getattr(error, "at", None) is None:
                return None
            raise

    def _parse_angles(self, text: str) -> list[nodes.Expression]:
        parser = Parser(text or "()", self.version)
        try:
            angles = parser.arguments()
            return angles if parser.kind == "end" else parser.refuse("a qubit")
        except Fault as fault:
            raise Fault(str(fault)) from None

    def _qubit(self, text: str) -> Qubit:
        if match := _PLAIN_QUBIT.fullmatch(text):
            name = match[1] or match[3]
            value = evaluate(self, nodes.Index(name, int(match[2])) if match[2] else name)
            if isinstance(value, Qubit):
                self.scope.meanings[text,] = value
                return value
        raise Fault("this is not one qubit.")

    def _block(self, block: nodes.Block) -> None:
        with self.inside():
            for statement in block.statements:
                self.execute(statement)

    def _include(self, _: nodes.Include) -> None:
        self.has_include = True

    def _define_subroutine(self, node: nodes.Subroutine) -> None:
        claim_name(self, node.name, node.body)
        self.subroutines[node.name] = node
        self.scope.forget()

    def _call(self, node: nodes.Call) -> None:
        if node.name not in self.subroutines:
            return quantum.apply_gate(self, node)
        if node.modifiers:
            raise Fault(f"'{node.name}' is a subroutine, and takes no modifier. Make it a gate.")
        result = self.call(node.name, node.arguments + node.operands)
        if isinstance(result, Measured):
            bits = classical.new_bits(self, Clbit, f"unused_{self.effects}", len(result.qubits))
            classical.measure(self, result.qubits, bits)
        return None


_HANDLERS: dict[type, Callable[[Program, Any], None]] = {
    nodes.Run: Program._run,
    nodes.Block: Program._block,
    nodes.Include: Program._include,
    nodes.Pragma: quantum.apply_pragma,
    nodes.Declaration: classical.declare,
    nodes.Alias: classical.alias,
    nodes.Assignment: classical.assign,
    nodes.GateDefinition: define_gate,
    nodes.Subroutine: Program._define_subroutine,
    nodes.Call: Program._call,
    nodes.Directive: quantum.apply_directive,
    nodes.Box: control.box,
    nodes.If: control.branch,
    nodes.Switch: control.switch,
    nodes.While: control.while_loop,
    nodes.For: control.for_loop,
    nodes.Jump: control.jump,
}
