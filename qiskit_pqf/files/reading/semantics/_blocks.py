"""Control flow as Qiskit instructions. Qiskit's own builder takes ten times as long for a gate."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby
from typing import Any, TypeAlias, cast

from qiskit.circuit import (
    BreakLoopOp,
    CircuitInstruction,
    ClassicalRegister,
    Clbit,
    ContinueLoopOp,
    Instruction,
    QuantumCircuit,
    Qubit,
)
from qiskit.circuit.classical import expr

from qiskit_pqf.circuits._private import extend

_JUMPS = {"break": BreakLoopOp, "continue": ContinueLoopOp}


@dataclass(frozen=True)
class Phase:
    """A global phase that OpenQASM 3 gives a gate, and Qiskit's gate of that name lacks."""

    angle: float


@dataclass
class _Uses:
    """What some items touch, each in order of first use."""

    qubits: dict[Qubit, None] = field(default_factory=dict)
    clbits: dict[Clbit, None] = field(default_factory=dict)
    registers: dict[ClassicalRegister, None] = field(default_factory=dict)
    variables: dict[expr.Var, None] = field(default_factory=dict)
    jumps: bool = False

    def add_value(self, value: Any) -> None:
        for variable in expr.iter_vars(expr.lift(value)):
            if isinstance(variable.var, ClassicalRegister):
                self.registers[variable.var] = None
                self.clbits.update(dict.fromkeys(variable.var))
            elif isinstance(variable.var, Clbit):
                self.clbits[variable.var] = None
            else:
                self.variables[variable] = None

    def add_items(self, items: Iterable[Item]) -> None:
        for item in {id(item): item for item in items}.values():
            if isinstance(item, str | Phase):
                self.jumps |= isinstance(item, str)
                continue
            part = item.uses if isinstance(item, Flow) else item
            self.qubits.update(dict.fromkeys(part.qubits))
            self.clbits.update(dict.fromkeys(part.clbits))
            if isinstance(part, _Uses):
                self.registers.update(part.registers)
                self.variables.update(part.variables)
                self.jumps |= part.jumps and not item.is_loop


@dataclass
class Flow:
    """An operation that `make` builds from circuits for its `bodies`, and that uses `values`.

    Neighbours with the same `guard`, if it is not None, may be one operation. A ``for`` loop
    whose passes are all alike has `passes`.
    """

    make: Callable[..., Instruction]
    bodies: Sequence[list[Item]] = ()
    values: Sequence[Any] = ()
    is_loop: bool = False
    guard: object = None
    passes: int = 0

    @cached_property
    def uses(self) -> _Uses:
        """What it touches."""
        uses = _Uses()
        for body in self.bodies:
            uses.add_items(body)
        for value in self.values:
            uses.add_value(value)
        return uses

    def instruction(self, loop: _Uses | None) -> CircuitInstruction:
        """Return the instruction. One that can leave `loop` must span all of that loop's bits."""
        if loop is not None and self.uses.jumps and not self.is_loop:
            return self._spanning(loop)
        return self._on_own_bits

    @cached_property
    def _on_own_bits(self) -> CircuitInstruction:
        return self._spanning(self.uses) if self.bodies else CircuitInstruction(self.make())

    def _spanning(self, span: _Uses) -> CircuitInstruction:
        qubits, clbits, circuits = list(span.qubits), list(span.clbits), []
        for body in self.bodies:
            circuit = QuantumCircuit(qubits, clbits, *self.uses.registers)
            for variable in self.uses.variables:
                circuit.add_capture(variable)
            circuits.append(add_items(circuit, body, span))
        return CircuitInstruction(self.make(*circuits), qubits, clbits)


Item: TypeAlias = CircuitInstruction | Flow | Phase | str
"""A string is ``break`` or ``continue``."""


def joined(items: Iterable[Item]) -> list[Item]:
    """Return `items` with each run that has one guard as one operation."""
    result: list[Item] = []
    for guard, run in groupby(items, lambda item: getattr(item, "guard", None)):
        if guard is None:
            result += run
        else:
            flows = cast(list[Flow], list(run))
            body = [item for flow in flows for item in flow.bodies[0]]
            result.append(replace(flows[0], bodies=[body]))
    return result


def add_items(
    circuit: QuantumCircuit, items: Iterable[Item], loop: _Uses | None = None
) -> QuantumCircuit:
    """Append `items` to `circuit`, and return it."""
    instructions, phase = [], 0.0
    for item in items:
        if type(item) is CircuitInstruction:
            instructions.append(item)
        elif isinstance(item, Phase):
            phase = (phase + item.angle) % math.tau
        elif isinstance(item, Flow):
            instructions.append(item.instruction(loop))
        else:
            jump = _JUMPS[item](circuit.num_qubits, circuit.num_clbits)
            instructions.append(CircuitInstruction(jump, circuit.qubits, circuit.clbits))
    if phase:
        circuit.global_phase += phase
    return extend(circuit, instructions)
