"""What an operation means: the first answer in one ordered list.

The order is that of Qiskit's plain ``transpile``, and a rule of ours stands in only where it is the
same unitary. There is one exception: a gate with a definition keeps it even if it is called ``rz``.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

from qiskit.circuit import (
    AnnotatedOperation,
    CircuitInstruction,
    ControlledGate,
    Delay,
    Gate,
    Instruction,
    Operation,
    QuantumCircuit,
)
from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
from qiskit.circuit.library import Initialize

from qiskit_pqf.circuits._gates import NamedRotationGate
from qiskit_pqf.circuits._private import built_definition, standard_name
from qiskit_pqf.compiler.config.limits._frontend import RESOLVER_GATE_SIZE, RESOLVER_MOST_RECOGNISED
from qiskit_pqf.compiler.frontend._declared import DeclaredGates
from qiskit_pqf.compiler.frontend._evidence import CANNOT_BUILD, twin
from qiskit_pqf.compiler.frontend._identity import LIBRARY, identity
from qiskit_pqf.compiler.frontend._limits import Limits
from qiskit_pqf.compiler.frontend._plugins import Plugins
from qiskit_pqf.compiler.frontend.rules._classes import Rules
from qiskit_pqf.compiler.frontend.rules._reader import NO_ZEROS, Reader, Undefined, Zeros, number
from qiskit_pqf.compiler.frontend.rules._standard import STANDARD
from qiskit_pqf.compiler.ir._builder import Builder, Refusal, widened
from qiskit_pqf.compiler.ir._modifiers import on_control_state
from qiskit_pqf.compiler.ir._program import Block, Call, Op

_REMEMBERED = 1 << 14


class Resolver:
    """Lowers single operations, and works out a repeated one once."""

    def __init__(
        self,
        reader: Reader,
        rules: Rules,
        plugins: Plugins,
        limits: Limits,
        declared: DeclaredGates,
    ) -> None:
        self._declared = declared
        self._reader = reader
        self._rules = rules
        self._plugins = plugins
        self._limits = limits
        self._known: dict[Hashable, tuple[Operation, Block]] = {}
        self._chosen: dict[Hashable, tuple[Operation, Call | None]] = {}
        self._recognised = lru_cache(_REMEMBERED)(reader.sparse.recognised)
        self._named = cache(_named)
        self._translating: set[tuple[str, int]] = set()
        self._order: tuple[Callable[[Any, Zeros], Block | None], ...] = (
            self._chosen_plugin,
            self._standard_gate,
            self._open_controls,
            self._own_rule,
            self._default_plugin,
            self._equivalence,
            self._definition,
            self._any_plugin,
            self._matrix,
            self._standard_name,
            self._opaque_instruction,
        )

    def resolve(self, operation: Operation, zeros: Zeros) -> Block:
        """Lower an operation that is not control flow. Its qubits `zeros` hold |0⟩."""
        if (declared := self._declared.block(operation)) is not None:
            return declared
        if zeros and self._rules.ignores_zeros(operation):
            zeros = NO_ZEROS
        key = (identity(operation), zeros)
        known = self._known.get(key)
        if known is None:
            with self._limits:
                self._limits.check_new(operation)
                lowered = self._first_answer(operation, zeros)
            lowered = widened(lowered, operation.num_qubits, operation.num_clbits)
            if _has_own_name(operation):
                lowered = self._named(lowered, operation.name, operation.num_clbits)
            # The operation is kept because the key may hold its id.
            known = self._known[key] = (operation, lowered)
        return known[1]

    def by_chosen_method(self, operation: Operation, clean: int, dirty: int) -> Call | None:
        """Lower an operation by `hls_config`: on its own qubits, then clean and then dirty ones."""
        key = (identity(operation), clean, dirty)
        if key not in self._chosen:
            found, call = self._plugins.configured(operation, clean, dirty), None
            if found is not None:
                with self._limits:
                    call = Call(self._reader.computed(found), tuple(range(found.num_qubits)))
            if len(self._chosen) >= _REMEMBERED:
                self._chosen.clear()
            self._chosen[key] = (operation, call)
        return self._chosen[key][1]

    def _first_answer(self, operation: Operation, zeros: Zeros) -> Block:
        for source in self._order:
            if (lowered := source(operation, zeros)) is not None:
                return lowered
        raise Undefined(
            f"cannot be decomposed: '{operation.name}' is opaque, with no definition or matrix. "
            "Give it a definition."
        )

    def _chosen_plugin(self, operation: Operation, zeros: Zeros) -> Block | None:
        found = self._plugins.configured(operation, 0, 0)
        return None if found is None else self._reader.computed(found, zeros)

    def _standard_gate(self, operation: Instruction, zeros: Zeros) -> Block | None:
        """Qiskit never reads the definition of a standard gate, or of a subclass of one."""
        name = standard_name(operation)
        if name is None or len(operation.params) != len(STANDARD[name].params):
            return None
        if not CircuitInstruction(operation).is_standard_gate():
            return None
        return self._rules.standard(name, *map(number, operation.params))

    def _open_controls(self, gate: Operation, zeros: Zeros) -> Block | None:
        if getattr(type(gate), "definition", None) is not ControlledGate.definition:
            return None
        if gate.ctrl_state == (1 << gate.num_ctrl_qubits) - 1:
            return None
        closed = twin(gate)
        closed.ctrl_state = None
        lowered = self.resolve(closed, NO_ZEROS)
        return on_control_state(lowered, gate.num_ctrl_qubits, gate.ctrl_state)

    def _own_rule(self, operation: Operation, zeros: Zeros) -> Block | None:
        return self._rules.lower(operation, zeros)

    def _default_plugin(self, operation: Operation, zeros: Zeros) -> Block | None:
        return self._any_plugin(operation, zeros) if self._plugins.takes(operation.name) else None

    def _any_plugin(self, operation: Operation, zeros: Zeros) -> Block | None:
        found = self._plugins.default(operation)
        return None if found is None else self._reader.computed(found, zeros)

    def _equivalence(self, gate: Operation, zeros: Zeros) -> Block | None:
        """Use the first entry that the user added and that does not lead back to the gate."""
        key = (gate.name, gate.num_qubits)
        if not isinstance(gate, Instruction) or gate.name in STANDARD or key in self._translating:
            return None
        if not SessionEquivalenceLibrary.has_entry(gate):
            return None
        _check_bound(gate)
        self._translating.add(key)
        try:
            for entry in SessionEquivalenceLibrary.get_entry(gate):
                try:
                    return self._reader.circuit(entry, zeros)
                except Undefined:
                    continue
        finally:
            self._translating.remove(key)
        return None

    def _definition(self, operation: Operation, zeros: Zeros) -> Block | None:
        try:
            definition: QuantumCircuit | None = getattr(operation, "definition", None)
        except CANNOT_BUILD as error:
            _check_bound(operation)
            raise Undefined(
                f"has a definition that cannot be built ({error}). Check its parameters."
            ) from error
        if definition is None:
            return None
        if definition.num_qubits > operation.num_qubits:
            raise Refusal(
                f"has a definition on {definition.num_qubits} qubits. Give it one on its own."
            )
        # That of Initialize only hands the amplitudes on.
        if isinstance(operation, (*LIBRARY, ControlledGate)) and type(operation) is not Initialize:
            return self._reader.computed(definition, zeros)
        read = self._reader.circuit(definition, zeros)
        is_short = read.size <= RESOLVER_MOST_RECOGNISED + RESOLVER_GATE_SIZE * len(read.steps)
        return self._recognised(read) if is_short else read

    def _matrix(self, operation: Operation, zeros: Zeros) -> Block | None:
        return self._rules.by_matrix(operation) if isinstance(operation, Gate) else None

    def _standard_name(self, operation: Operation, zeros: Zeros) -> Block | None:
        """Qiskit translates an opaque ``rz`` as its own, and nothing else says what it is."""
        known = STANDARD.get(operation.name)
        if not isinstance(known, Gate) or not isinstance(operation, Instruction):
            return None
        shape = (operation.num_qubits, operation.num_clbits, len(operation.params))
        if shape != (known.num_qubits, 0, len(known.params)):
            return None
        return self._rules.standard(known.name, *map(number, operation.params))

    def _opaque_instruction(self, operation: Operation, zeros: Zeros) -> Block | None:
        """Keep what is not a gate, such as a delay or a device's own measurement."""
        if isinstance(operation, Gate) or not isinstance(operation, Instruction):
            return None
        kept = Builder(operation.num_qubits)
        bits = (tuple(range(operation.num_qubits)), tuple(range(operation.num_clbits)))
        kept.add(Op(operation, *bits))
        return kept


def _has_own_name(operation: Operation) -> bool:
    """Say whether the breakdown lists an operation: any but a standard gate or a modifier."""
    if isinstance(operation, AnnotatedOperation | NamedRotationGate | Delay):
        return False
    if standard_name(operation) is not None:
        return False
    return type(operation) is not Instruction or built_definition(operation) is not None


def _named(block: Block, name: str, num_clbits: int) -> Block:
    if not (block.name or block.meaning or block.is_routine):
        return replace(block, name=name)
    out = Builder(block.width, name=name)
    out.call(block, range(block.width), range(num_clbits))
    return out


def _check_bound(operation: Instruction) -> None:
    """A parameter with no value deserves its own message."""
    for value in operation.params:
        if getattr(value, "parameters", None):
            number(value)
