"""From OpenQASM 3 as people write it to the part of the language that Qiskit imports."""

import contextlib
import copy
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from openqasm3 import ast

from qiskit_pqf.files.reading._limits import MAX_POWER_QUBITS, Expansion, LineError
from qiskit_pqf.files.reading._qasm3_calls import PlainCalls
from qiskit_pqf.files.reading._qasm3_constants import Number, fold, value_of
from qiskit_pqf.files.reading._qasm3_loops import loop_values, needs_unrolling

_BODIES = ("if_block", "else_block", "block", "body")
_PLACE = re.compile(r"L?\d+[,:]C?\d+: ")


@contextlib.contextmanager
def on_line_of(statement: ast.QASMNode) -> Iterator[None]:
    """Give whatever goes wrong the line of `statement`."""
    line = _line(statement)
    try:
        yield
    except LineError:
        raise
    except OverflowError:
        raise LineError(line, "a number here is too large for a float.") from None
    except ZeroDivisionError:
        raise LineError(line, "this divides by zero.") from None
    except Exception as error:
        cause = _PLACE.sub("", str(getattr(error, "message", error)))
        raise LineError(line, f"{cause.rstrip('.')}.") from None


def _line(statement: ast.QASMNode) -> int:
    return statement.span.start_line if statement.span else 1


class Simplifier:
    """Folds constants in, unrolls loops that read their counter, and checks the limits."""

    def __init__(self, calls: PlainCalls) -> None:
        self._calls = calls
        self._expansion = Expansion()
        self._single_bits: set[str] = set()

    def block(self, statements: Iterable[Any], outer: Mapping[str, Number]) -> list[Any]:
        """Return `statements` with constants folded in, and loops that need it unrolled."""
        constants = dict(outer)
        simplified = []
        for statement in self._written_out(statements):
            with on_line_of(statement):
                simplified += self._statement(statement, constants)
        return simplified

    def _written_out(self, statements: Iterable[Any]) -> Iterator[Any]:
        for statement in statements:
            is_call = isinstance(statement, ast.QuantumGate)
            yield from self._calls.expand(statement) if is_call else [statement]

    def _statement(self, node: Any, constants: dict[str, Number]) -> list[Any]:
        if isinstance(node, ast.QuantumGateDefinition):
            return [self._definition(node, constants)]
        if (value := _declared_number(node, constants)) is not None:
            constants[node.identifier.name] = value
            return []
        if isinstance(node, ast.ForInLoop) and needs_unrolling(node):
            return self._unrolled(node, constants)
        simple = copy.copy(node)
        for field, child in vars(node).items():
            if field in _BODIES and isinstance(child, list):
                setattr(simple, field, self.block(child, _without(constants, _bound_names(node))))
            elif field in ("condition", "while_condition"):
                setattr(simple, field, self._condition(fold(child, constants)))
            elif field not in ("name", "identifier"):
                setattr(simple, field, fold(child, constants))
        self._count(simple)
        return [simple]

    def _definition(self, node: Any, constants: Mapping[str, Number]) -> Any:
        gate = copy.copy(node)
        body = list(self._written_out(node.body))
        calls = [call.name.name if isinstance(call, ast.QuantumGate) else "" for call in body]
        self._expansion.define(node.name.name, calls, _line(node))
        visible = _without(constants, _bound_names(node))
        gate.body = []
        for statement in body:
            with on_line_of(statement):
                gate.body.append(fold(statement, visible))
                _check_modifiers(gate.body[-1])
        return gate

    def _unrolled(self, loop: Any, constants: Mapping[str, Number]) -> list[Any]:
        values = loop_values(fold(loop.set_declaration, constants))
        unrolled, start = [], self._expansion.operations
        for done, value in enumerate(values, 1):
            self._expansion.spend(1, _line(loop))
            unrolled += self.block(loop.block, {**constants, loop.identifier.name: value})
            # The iterations so far stand for the rest, so that a refusal comes at once.
            mean = (self._expansion.operations - start) // done
            self._expansion.foresee(mean * (len(values) - done), _line(loop))
        return unrolled

    def _condition(self, node: Any) -> Any:
        """Write ``bit == 1`` as ``bit == true``, the only form that the importer takes."""
        match node:
            case ast.BinaryExpression(lhs=bit, rhs=ast.IntegerLiteral(value=0 | 1 as value)):
                if self._is_one_bit(bit):
                    return ast.BinaryExpression(node.op, bit, ast.BooleanLiteral(bool(value)))
        return node

    def _is_one_bit(self, node: Any) -> bool:
        match node:
            case ast.IndexExpression(index=[ast.IntegerLiteral()]):
                return True
        return isinstance(node, ast.Identifier) and node.name in self._single_bits

    def _count(self, node: Any) -> None:
        line = _line(node)
        match node:
            case ast.Include(filename="qelib1.inc"):
                node.filename = "stdgates.inc"
            case ast.ClassicalDeclaration(type=ast.BitType(size=None), identifier=name):
                self._single_bits.add(name.name)
            case (
                ast.QubitDeclaration(qubit=name, size=size)
                | ast.ClassicalDeclaration(identifier=name, type=ast.BitType(size=size))
            ):
                self._expansion.declare(name.name, int(value_of(size) or 1), line)
            case ast.QuantumGate(name=name, qubits=qubits):
                _check_modifiers(node)
                self._expansion.apply(name.name, _whole_registers(qubits), line)
            case (
                ast.QuantumReset(qubits=qubit)
                | ast.QuantumMeasurementStatement(measure=ast.QuantumMeasurement(qubit=qubit))
            ):
                self._expansion.apply("", _whole_registers([qubit]), line)


def _whole_registers(operands: Iterable[Any]) -> Iterator[str]:
    """Yield the registers that `operands` name whole, or by a slice, which counts the same."""
    for operand in operands:
        match operand:
            case ast.Identifier(name=name):
                yield name
            case ast.IndexedIdentifier(indices=[[ast.RangeDefinition()]]):
                yield operand.name.name


def _check_modifiers(node: Any) -> None:
    """Refuse the modifiers that the importer would exhaust the memory to build."""
    for modifier in getattr(node, "modifiers", ()):
        is_control = modifier.modifier.name in ("ctrl", "negctrl")
        if is_control and (value_of(modifier.argument) or 1) > len(node.qubits):
            raise ValueError("this gate has more controls than qubits")
        if modifier.modifier.name == "pow" and len(node.qubits) > MAX_POWER_QUBITS:
            raise ValueError(f"pow is limited to gates on {MAX_POWER_QUBITS} qubits. Use a loop")


def _declared_number(node: Any, constants: Mapping[str, Number]) -> Number | None:
    """Return the value that `node` declares, if it is an integer or a double.

    A variable counts as a constant, because the importer refuses every later assignment.
    """
    if not isinstance(node, ast.ConstantDeclaration | ast.ClassicalDeclaration):
        return None
    value = value_of(fold(node.init_expression, constants))
    bits = int(value_of(fold(getattr(node.type, "size", None), constants)) or 64)
    if isinstance(node.type, ast.FloatType) and value is not None and bits == 64:
        return float(value)
    if isinstance(node.type, ast.IntType | ast.UintType) and isinstance(value, int):
        is_signed = isinstance(node.type, ast.IntType)
        if value.bit_length() + is_signed <= bits and (is_signed or value >= 0):
            return value
    return None


def _bound_names(node: Any) -> set[str]:
    if isinstance(node, ast.QuantumGateDefinition):
        return {name.name for name in (*node.arguments, *node.qubits)}
    return {node.identifier.name} if isinstance(node, ast.ForInLoop) else set()


def _without(constants: Mapping[str, Number], names: set[str]) -> dict[str, Number]:
    return {name: value for name, value in constants.items() if name not in names}
