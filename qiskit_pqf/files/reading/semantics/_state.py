"""What is known at one point of a program: its names, its circuit so far and what it has spent."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from qiskit.circuit import Clbit, QuantumCircuit, Qubit

from qiskit_pqf.files.reading._limits import MAX_BITS, MAX_OPERATIONS, Fault
from qiskit_pqf.files.reading.semantics._blocks import Item
from qiskit_pqf.files.reading.syntax import _nodes as nodes

if TYPE_CHECKING:
    from qiskit_pqf.files.reading.semantics._known_gates import GateKind

_CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau}
_CONSTANTS |= {"euler": math.e, "ℇ": math.e}


@dataclass
class Variable:
    """What a name stands for.

    Attributes:
        value: None until it has one.
        level: The `State.level` that declared it.
        is_captured: Whether the body of a gate or subroutine has read it from outside.
    """

    value: Any
    type: nodes.Type | None = None
    role: str = "const"
    level: int = 0
    is_captured: bool = False


@dataclass
class Scope:
    """The names of one block.

    Attributes:
        owner: The gate or subroutine whose body the block is part of.
        meanings: What pieces of text have meant. Blocks share it until they declare a name.
    """

    outer: Scope | None
    owner: nodes.GateDefinition | nodes.Subroutine | None = None
    meanings: dict[Any, Any] = field(default_factory=dict)
    names: dict[str, Variable] = field(default_factory=dict)

    def find(self, name: str) -> tuple[Variable, Scope] | None:
        """Return the nearest variable called `name`, and the scope that declares it."""
        scope: Scope | None = self
        while scope is not None and name not in scope.names:
            scope = scope.outer
        return None if scope is None else (scope.names[name], scope)

    def forget(self) -> None:
        """Drop what text has meant, here and outside, because a value has changed."""
        self.meanings.clear()
        if self.outer is not None:
            self.outer.forget()


@dataclass
class Exit:
    """What a jump can leave: a loop, entered at `level`, or a subroutine.

    Attributes:
        level: None for a loop that stays in the circuit.
        jumps: The kinds of jump out of it that depend on a measurement.
    """

    level: int | None
    is_loop: bool = True
    jumps: set[str] = field(default_factory=set)


class Leave(Exception):
    """A jump that happens on every shot, and so is taken while the program is read."""

    def __init__(self, name: str, value: Any = None) -> None:
        self.name, self.value = name, value


class State(ABC):
    """A program as it is being read.

    Attributes:
        out: The items of the statement in hand, which are not in `circuit` yet.
        level: How many conditions, known only when the circuit runs, this point depends on.
        effects: How many statements so far did more than add items.
        sizes: The operations that each gate and subroutine of the file stands for.
    """

    def __init__(self, code: str, version: int, bindings: Mapping[str, float]) -> None:
        self.code, self.version, self.bindings = code, version, bindings
        self.circuit = QuantumCircuit()
        self.out: list[Item] = []
        constants = {name: Variable(value) for name, value in _CONSTANTS.items()}
        self.scope = self.globals = Scope(Scope(None, names=constants))
        self.gates: dict[str, GateKind] = {}
        self.subroutines: dict[str, nodes.Subroutine] = {}
        self.sizes: dict[str, int] = {}
        self.exits: list[Exit] = []
        self.level = self.effects = self.operations = 0
        self.physical_qubits: list[Qubit] = []
        self.feedback_bits: dict[int, Clbit] = {}
        self.has_include = self.has_guards = self.redefines_pi = False

    @abstractmethod
    def execute(self, statement: nodes.Statement) -> None:
        """Carry out one statement."""

    @abstractmethod
    def call(self, name: str, arguments: list[nodes.Expression]) -> Any:
        """Carry out a subroutine, and return its result."""

    @contextmanager
    def inside(self, scope: Scope | None = None) -> Iterator[None]:
        """Work in `scope`, by default that of a new block."""
        outer = self.scope
        self.scope = scope or Scope(outer, outer.owner, outer.meanings)
        try:
            yield
        finally:
            self.scope = outer

    def taken(self, start: int) -> list[Item]:
        """Remove and return the items from position `start` on."""
        items = self.out[start:]
        del self.out[start:]
        return items

    def declare(self, name: str, variable: Variable) -> None:
        """Give `name` a meaning in the present block."""
        if name in self.scope.names:
            raise Fault(f"'{name}' is already defined.")
        self.scope.names[name] = variable
        self.scope.meanings = {}
        self.redefines_pi |= name == "pi"

    def require_top(self, what: str) -> None:
        """Refuse `what` anywhere but outside all blocks."""
        if self.scope is not self.globals:
            raise Fault(f"{what} cannot be declared inside a block. Move it to the top level.")

    def make_room(self, bits: int) -> None:
        """Refuse `bits` more qubits or bits if they pass the limit."""
        if self.circuit.num_qubits + self.circuit.num_clbits + bits > MAX_BITS:
            raise Fault(f"the file declares more than {MAX_BITS:,} qubits and bits.")

    def spend(self, operations: int, foreseen: int = 0) -> None:
        """Count `operations`, and refuse the program if they or `foreseen` more pass the limit."""
        self.operations += operations
        if self.operations + foreseen > MAX_OPERATIONS:
            raise Fault(
                f"the program expands to more than the limit of {MAX_OPERATIONS:,} operations. "
                "Split it, or put what repeats in a 'for' loop that does not read its counter."
            )
