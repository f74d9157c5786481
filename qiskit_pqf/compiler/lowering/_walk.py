"""Walk a circuit, its definitions and its control flow, and build the lowered block."""

from __future__ import annotations

import sys
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import cast

from qiskit.circuit import (
    Barrier,
    CircuitInstruction,
    ControlFlowOp,
    Delay,
    Measure,
    Operation,
    QuantumCircuit,
    Reset,
)
from qiskit.circuit.library import UniformSuperpositionGate

from qiskit_pqf._errors import PQFError
from qiskit_pqf.circuits._private import instructions_of, is_directive
from qiskit_pqf.compiler.lowering._limits import Limits
from qiskit_pqf.compiler.lowering._loops import unroll, uses_parameter
from qiskit_pqf.compiler.lowering._plugins import Plugins
from qiskit_pqf.compiler.lowering._resolver import Resolver
from qiskit_pqf.compiler.lowering._sparse import Sparse
from qiskit_pqf.compiler.lowering.rules._classes import Rules
from qiskit_pqf.compiler.lowering.rules._numerical import DOUBLE_ROUNDING
from qiskit_pqf.compiler.lowering.rules._reader import NO_ZEROS, Zeros
from qiskit_pqf.compiler.lowering.rules._standard import STANDARD
from qiskit_pqf.compiler.program._costs import Costs, rough_value
from qiskit_pqf.compiler.program._flatten import flatten, outline
from qiskit_pqf.compiler.program._fragment import Call, Controlled, Fragment, Refusal
from qiskit_pqf.compiler.program._steps import Block, Fixed, Flow, Rotation, Step

_REMEMBERED = 1 << 14


class Walk:
    """Reads circuits instruction by instruction. It is the `Reader` that the rules call back."""

    def __init__(
        self,
        costs: Costs,
        plugins: Plugins,
        limits: Limits,
        flat: Callable[[Fragment, int], Fragment],
        sparse: Sparse,
    ) -> None:
        self.flat = flat
        self.sparse = sparse
        self.check_size = limits.check_size
        self._costs = costs
        self._plugins = plugins
        self._limits = limits
        self._rules = Rules(costs, self, plugins)
        self._resolver = Resolver(self, self._rules, plugins, limits)
        self._definitions: dict[Hashable, Fragment] = {}

    def block(self, circuit: QuantumCircuit, names: Sequence[int], zeros: Zeros) -> Block:
        """Lower the whole circuit or a body, whose qubits the user calls by `names`."""
        flat = outline(self._read(circuit, names, zeros), circuit.num_qubits)
        shell = circuit.copy_empty_like()
        shell.global_phase += rough_value(flat.phase)
        return Block(shell, cast(list[Step], flat.nodes), flat.error)

    def operation(self, operation: Operation) -> Fragment:
        """Lower one operation that is not control flow."""
        return self._resolver.resolve(operation, NO_ZEROS)

    def as_defined(self, operation: Operation) -> Fragment:
        """Lower an operation as Qiskit's ``control()`` reads it, which is with no plugins."""
        return self._without_plugins.operation(operation)

    def under_modifiers(self, operation: Operation) -> Fragment:
        """Lower an operation as Qiskit reads the base of an annotated inverse or control."""
        return self._under_modifiers.operation(operation)

    @cached_property
    def _without_plugins(self) -> Walk:
        walk = Walk(self._costs, self._plugins.none(), self._limits, self.flat, self.sparse)
        walk._without_plugins = walk
        return walk

    @cached_property
    def _under_modifiers(self) -> Walk:
        walk = Walk(
            self._costs, self._plugins.under_modifiers(), self._limits, self.flat, self.sparse
        )
        walk._under_modifiers = walk
        return walk

    def circuit(self, circuit: QuantumCircuit, zeros: Zeros = NO_ZEROS) -> Fragment:
        """Lower a definition. Those that call the same gates give one fragment."""
        out = self._read(circuit, None, zeros)
        if circuit.global_phase:
            out.phase += self._rules.angle(circuit.global_phase)
        if any(type(node) is not Call for node in out.nodes):
            return out
        if len(self._definitions) >= _REMEMBERED:
            self._definitions.clear()
        return self._definitions.setdefault((out.phase, *out.nodes), out)

    def computed(self, circuit: QuantumCircuit, zeros: Zeros = NO_ZEROS) -> Fragment:
        """Lower a definition whose angles Qiskit computed in floats, and count their rounding."""
        read = self.circuit(circuit, zeros)
        out = self._definitions.get(read)
        if out is None:
            out = self._definitions[read] = Fragment()
            out.call(read, range(circuit.num_qubits), range(circuit.num_clbits))
            for node in flatten(read, circuit.num_qubits).nodes:
                if isinstance(node, Rotation | Controlled) and node.angle and node.angle.radians:
                    out.error += 8 * DOUBLE_ROUNDING * max(1.0, abs(float(node.angle.radians)))
        return out

    def _read(
        self, circuit: QuantumCircuit, names: Sequence[int] | None, zeros: Zeros = NO_ZEROS
    ) -> Fragment:
        """Lower each instruction.

        Args:
            circuit: A definition, a body of control flow or the whole circuit.
            names: What the user calls each of its qubits; None inside a definition.
            zeros: Its qubits that start in |0⟩.
        """
        out = Fragment()
        qubit_at = {bit: index for index, bit in enumerate(circuit.qubits)}.__getitem__
        clbit_at = {bit: index for index, bit in enumerate(circuit.clbits)}.__getitem__
        fresh = set(zeros)
        standard, chosen, limit = self._rules.standard, self._plugins.chosen, self._limits.steps
        calls: dict[Hashable, Call] = {}
        for item in instructions_of(circuit):
            try:
                if item.is_standard_gate() and not (chosen and item.name in chosen):
                    key = (item.name, item.qubits, *item.params)
                    call = calls.get(key)
                    if call is None:
                        qubits = tuple(map(qubit_at, item.qubits))
                        _check_width(STANDARD[item.name], qubits)
                        call = calls[key] = Call(standard(item.name, *item.params), qubits)
                    out.nodes.append(call)
                    out.size += call[0].size
                    if fresh:
                        fresh.difference_update(call[1])
                else:
                    qubits = tuple(map(qubit_at, item.qubits))
                    clbits = tuple(map(clbit_at, item.clbits))
                    operation = item.operation
                    if item.is_control_flow():
                        self._add_flow(out, operation, qubits, clbits, names)
                    else:
                        self._add_other(out, operation, qubits, clbits, circuit.num_qubits, fresh)
                    if isinstance(operation, Reset) and operation.name == "reset":
                        fresh.update(qubits)
                    elif fresh and not isinstance(operation, Barrier | Delay):
                        fresh.difference_update(qubits)
                if out.size > limit:
                    self.check_size(out.size)
            except Refusal as refusal:
                if names is None:
                    raise
                qubits = tuple(map(qubit_at, item.qubits))
                raise PQFError(f"{_describe(item, qubits, names)} {refusal}") from None
        return out

    def _add_flow(
        self,
        out: Fragment,
        flow: ControlFlowOp,
        qubits: tuple[int, ...],
        clbits: tuple[int, ...],
        names: Sequence[int] | None,
    ) -> None:
        if names is None:
            raise Refusal("has control flow in its definition. Add it with compose() instead.")
        inner = [names[qubit] for qubit in qubits]
        with self._limits:
            if not uses_parameter(flow):
                bodies = tuple(self.block(body, inner, NO_ZEROS) for body in flow.blocks)
                out.add(Flow(flow, qubits, clbits, bodies))
                out.size += sum(len(body.steps) for body in bodies)
                return
            self.check_size(len(flow.params[0]) * len(flow.blocks[0].data))
            for part in unroll(flow):
                if isinstance(part, QuantumCircuit):
                    turn = self._read(part, inner)
                    if not getattr(part.global_phase, "parameters", None):
                        turn.phase += self._rules.angle(part.global_phase)
                    out.call(turn, qubits, clbits)
                else:
                    self._add_flow(out, part, qubits, clbits, names)
                self.check_size(out.size)

    def _add_other(
        self,
        out: Fragment,
        operation: Operation,
        qubits: tuple[int, ...],
        clbits: tuple[int, ...],
        width: int,
        fresh: set[int],
    ) -> None:
        if _passes_through(operation):
            out.add(Fixed(operation, qubits, clbits))
            return
        _check_width(operation, qubits)
        if self._plugins.chosen.get(operation.name):
            clean = sorted(fresh.difference(qubits))
            dirty = [qubit for qubit in range(width) if qubit not in fresh and qubit not in qubits]
            found = self._resolver.by_chosen_method(operation, len(clean), len(dirty))
            if found is not None:
                out.call(found.fragment, (*qubits, *clean, *dirty)[: len(found.qubits)], clbits)
                return
        zeros = frozenset(k for k, qubit in enumerate(qubits) if qubit in fresh) if fresh else None
        out.call(self._resolver.resolve(operation, zeros or NO_ZEROS), qubits, clbits)


def _check_width(operation: Operation, qubits: tuple[int, ...]) -> None:
    """QPY gives the inverse of a `ModularAdderGate` back with a CNOT on four qubits."""
    # It also forgets the last qubits of a uniform superposition, but those are idle.
    is_padded = operation.num_qubits < len(qubits) and type(operation) is UniformSuperpositionGate
    if operation.num_qubits != len(qubits) and not is_padded:
        raise Refusal(
            f"is malformed: '{operation.name}' acts on {operation.num_qubits} qubits but is given "
            f"{len(qubits)}. If it came from QPY, decompose it before you save it."
        )


def _passes_through(operation: Operation) -> bool:
    """Say whether this is a directive, a measurement, a reset or a noise channel of Aer's."""
    if is_directive(operation) or isinstance(operation, Measure | Reset):
        return True
    # No such channel exists unless Aer, which we do not need, has been imported.
    noise = sys.modules.get("qiskit_aer.noise.errors.base_quantum_error")
    return isinstance(operation, getattr(noise, "QuantumChannelInstruction", ()))


def _describe(item: CircuitInstruction, qubits: Sequence[int], names: Sequence[int]) -> str:
    listed = ", ".join(str(names[qubit]) for qubit in qubits[:8]) + ", …" * (len(qubits) > 8)
    if not qubits:
        return str(item.name)
    return f"{item.name} on qubit{'s' * (len(qubits) > 1)} {listed}"
