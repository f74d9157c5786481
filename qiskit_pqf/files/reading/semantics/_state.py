"""What is known at one point of a program: its names, its circuit so far and what it has spent."""

from __future__ import annotations

import math
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from qiskit.circuit import Clbit, QuantumCircuit, Qubit

from qiskit_pqf.circuits._private import add_bit
from qiskit_pqf.files.reading._limits import MAX_BITS, MAX_OPERATIONS, Fault
from qiskit_pqf.files.reading.semantics._blocks import Item
from qiskit_pqf.files.reading.semantics._run_time import is_run_time
from qiskit_pqf.files.reading.semantics._words import SCALARS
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
    owner: nodes.GateDefinition | nodes.SubroutineDefinition | None = None
    meanings: dict[Any, Any] = field(default_factory=dict)
    names: dict[str, Variable] = field(default_factory=dict)

    def find(self, name: str) -> tuple[Variable, Scope] | None:
        """Return the nearest variable called `name`, and the scope that declares it."""
        scope: Scope | None = self
        while scope is not None and name not in scope.names:
            scope = scope.outer
        return None if scope is None else (scope.names[name], scope)

    def label(self, name: str) -> str:
        """Return what the circuit calls a name of this block. ``@`` stands for a running number."""
        return name if self.outer is not None and self.outer.outer is None else f"{name}@"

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
        operations: How many the circuit and the bodies in hand hold.
        has_variables: Whether any variable may have to join the circuit later.
        sizes: The statements that each subroutine stands for, when it is written out.
        measuring: The subroutines that are no gates; `mutating` has those that change an array.
        calls: What the calls of the others did. `surveys` likewise keeps each survey.
        instances: The gates that have been built for the outermost gate in hand.
        outer_qubit_uses: How often subroutines have used qubits that they were not given.
    """

    def __init__(self, code: str, version: int, bindings: Mapping[str, float]) -> None:
        self.code, self.version, self.bindings = code, version, bindings
        self.circuit = QuantumCircuit()
        self.out: list[Item] = []
        constants = {name: Variable(value) for name, value in _CONSTANTS.items()}
        self.scope = self.globals = Scope(Scope(None, names=constants))
        self.gates: dict[str, GateKind] = {}
        self.subroutines: dict[str, nodes.SubroutineDefinition] = {}
        self.defined: set[str] = set()
        self.sizes: dict[str, int] = {}
        self.measuring: set[str] = set()
        self.mutating: set[str] = set()
        self.callers: list[str] = []
        self.calls: dict[Any, Any] = {}
        self.surveys: dict[Any, Any] = {}
        self.exits: list[Exit] = []
        self.level = self.effects = self.operations = self.instances = self.outer_qubit_uses = 0
        self.physical_qubits: list[Qubit] = []
        self.feedback_bits: dict[int, Clbit] = {}
        self.has_include = self.has_guards = self.has_variables = False
        self.redefines_pi = self.is_from_braket = False
        self._set_aside = 0
        self._warned: set[str] = set()

    @abstractmethod
    def execute(self, statement: nodes.Statement) -> None:
        """Carry out one statement."""

    @abstractmethod
    def call(self, name: str, arguments: list[nodes.Expression]) -> Any:
        """Carry out a subroutine, and return its result."""

    @abstractmethod
    def parse(self, start: int, stop: int) -> nodes.Statement:
        """Return the one statement between two offsets."""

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
        kind = None if variable.role == "const" or variable.type is None else variable.type.name
        self.has_variables |= kind in ("bool", "int", "uint")

    def value_of(self, name: str) -> Any:
        """Return what a name stands for here."""
        found, owner = self.scope.find(name), self.scope.owner
        if found is None:
            if name[0] != "$" or isinstance(owner, nodes.GateDefinition):
                raise Fault(f"'{name}' is not defined.")
            self.outer_qubit_uses += 1
            return self._physical_qubit(name)
        variable, scope = found
        value = variable.value
        if value is None and variable.role == "input":
            raise Fault(f"'{name}' has no value. Give it one with bind={{'{name}': VALUE}}.")
        if value is None:
            raise Fault(f"'{name}' has no value. Assign one first.")
        if owner is not None and scope.owner is not owner:
            variable.is_captured = True
            is_qubit = not isinstance(value, (*SCALARS, np.ndarray, nodes.Duration))
            if is_run_time(value) or (is_qubit and isinstance(owner, nodes.GateDefinition)):
                raise Fault(f"'{owner.name}' cannot see '{name}'. Pass it as an argument.")
            self.outer_qubit_uses += is_qubit
        return value

    def changed(self) -> None:
        """Note that a variable has a new value, so that text may mean something else."""
        self.effects += 1
        self.scope.forget()

    def warn_once(self, topic: str, message: str) -> None:
        """Give a warning, unless the file has had one on this topic."""
        if topic not in self._warned:
            self._warned.add(topic)
            warnings.warn(message, stacklevel=1)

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
        if self.operations + self._set_aside + foreseen > MAX_OPERATIONS:
            raise Fault(
                f"the program expands to more than the limit of {MAX_OPERATIONS:,} operations. "
                "Split it, or put what repeats in a 'for' loop that does not read its counter."
            )

    def set_aside(self, before: int) -> None:
        """Count the operations since `before` as those of a definition, which is built once."""
        self._set_aside += self.operations - before
        self.operations = before

    def _physical_qubit(self, name: str) -> Qubit:
        qubits = self.physical_qubits
        if self.circuit.num_qubits > len(qubits):
            raise Fault(f"{name} is a physical qubit, and cannot be mixed with declared ones.")
        if len(name) > 18 or (index := int(name[1:])) >= MAX_BITS:
            raise Fault(f"this qubit is past the limit of {MAX_BITS:,}.")
        while len(qubits) <= index:
            qubits.append(Qubit())
            add_bit(self.circuit, qubits[-1])
        return qubits[index]
