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
    ForLoopOp,
    Measure,
    Operation,
    QuantumCircuit,
    Reset,
)
from qiskit.circuit.library import UniformSuperpositionGate

from qiskit_pqf._errors import PQFError
from qiskit_pqf.circuits._private import instructions_of, is_directive
from qiskit_pqf.compiler.analysis._zeros import KnownZeros
from qiskit_pqf.compiler.cost._prices import Prices
from qiskit_pqf.compiler.frontend._declared import DeclaredGates
from qiskit_pqf.compiler.frontend._identity import class_of
from qiskit_pqf.compiler.frontend._limits import Limits
from qiskit_pqf.compiler.frontend._loops import unroll, uses_parameter
from qiskit_pqf.compiler.frontend._plugins import Plugins
from qiskit_pqf.compiler.frontend._resolver import Resolver
from qiskit_pqf.compiler.frontend.rules._classes import Rules
from qiskit_pqf.compiler.frontend.rules._numerical import DOUBLE_ROUNDING
from qiskit_pqf.compiler.frontend.rules._reader import NO_ZEROS, Zeros
from qiskit_pqf.compiler.frontend.rules._standard import STANDARD
from qiskit_pqf.compiler.ir._builder import Builder, Refusal
from qiskit_pqf.compiler.ir._fold import per_shot
from qiskit_pqf.compiler.ir._jumps import only_repeats
from qiskit_pqf.compiler.ir._program import (
    Block,
    Call,
    ControlFlow,
    Controlled,
    Op,
    Rotation,
    Step,
    passes,
)
from qiskit_pqf.compiler.library.unitaries._sparse import Sparse


class Walk:
    """Reads circuits instruction by instruction. It is the `Reader` that the rules call back."""

    def __init__(
        self,
        prices: Prices,
        plugins: Plugins,
        limits: Limits,
        flat: Callable[[Block], Builder],
        sparse: Sparse,
        declared: DeclaredGates,
    ) -> None:
        self.flat = flat
        self.sparse = sparse
        self.check_size = limits.check_size
        self._prices = prices
        self._plugins = plugins
        self._limits = limits
        self._rules = Rules(prices, self, plugins)
        self._resolver = Resolver(self, self._rules, plugins, limits, declared)
        self._declared = declared
        self._definitions: dict[Hashable, Block] = {}

    def block(self, circuit: QuantumCircuit, names: Sequence[int], zeros: Zeros) -> Block:
        """Lower the whole circuit or a body, whose qubits the user calls by `names`."""
        out = self._read(circuit, names, zeros)
        out.shell = circuit.copy_empty_like()
        return out

    def operation(self, operation: Operation) -> Block:
        """Lower one operation that is not control flow."""
        return self._resolver.resolve(operation, NO_ZEROS)

    def as_defined(self, operation: Operation) -> Block:
        """Lower an operation as Qiskit's ``control()`` reads it, which is with no plugins."""
        return self._without_plugins.operation(operation)

    def under_modifiers(self, operation: Operation) -> Block:
        """Lower an operation as Qiskit reads the base of an annotated inverse or control."""
        return self._under_modifiers.operation(operation)

    @cached_property
    def _without_plugins(self) -> Walk:
        walk = self._with(self._plugins.none())
        walk._without_plugins = walk
        return walk

    @cached_property
    def _under_modifiers(self) -> Walk:
        walk = self._with(self._plugins.under_modifiers())
        walk._under_modifiers = walk
        return walk

    def _with(self, plugins: Plugins) -> Walk:
        return Walk(self._prices, plugins, self._limits, self.flat, self.sparse, self._declared)

    def circuit(self, circuit: QuantumCircuit, zeros: Zeros = NO_ZEROS) -> Block:
        """Lower a definition. Those that call the same gates give one block."""
        out = self._read(circuit, None, zeros)
        if circuit.global_phase:
            out.phase += self._rules.angle(circuit.global_phase)
        keys = [step if type(step) is Call else _key(step) for step in out.steps]
        return self._definitions.setdefault((out.width, out.phase, *keys), out)

    def computed(self, circuit: QuantumCircuit, zeros: Zeros = NO_ZEROS) -> Block:
        """Lower a definition whose angles Qiskit computed in floats, and count their rounding."""
        read = self.circuit(circuit, zeros)
        out = self._definitions.get(read)
        if out is None:
            out = self._definitions[read] = Builder(circuit.num_qubits)
            out.call(read, range(circuit.num_qubits), range(circuit.num_clbits))
            out.error = per_shot(read, _rounding)
        return out

    def _read(
        self, circuit: QuantumCircuit, names: Sequence[int] | None, zeros: Zeros = NO_ZEROS
    ) -> Builder:
        """Lower each instruction.

        Args:
            circuit: A definition, a body of control flow or the whole circuit.
            names: What the user calls each of its qubits; None inside a definition.
            zeros: Its qubits that start in |0⟩.
        """
        out = Builder(circuit.num_qubits)
        qubit_at = {bit: index for index, bit in enumerate(circuit.qubits)}.__getitem__
        clbit_at = {bit: index for index, bit in enumerate(circuit.clbits)}.__getitem__
        fresh = KnownZeros(zeros)
        standard, chosen = self._rules.standard, self._plugins.chosen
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
                    out.steps.append(call)
                    if fresh:
                        fresh.discard(call[1])
                else:
                    qubits = tuple(map(qubit_at, item.qubits))
                    clbits = tuple(map(clbit_at, item.clbits))
                    operation, assumed = item.operation, out.assumed_zero
                    if item.is_control_flow():
                        self._add_flow(out, operation, qubits, clbits, names)
                    else:
                        self._add_other(out, operation, qubits, clbits, circuit.num_qubits, fresh)
                    if out.assumed_zero is not assumed:
                        out.assumed_zero = assumed | fresh.assumed(out.assumed_zero)
                    fresh.follow(operation, qubits)
            except Refusal as refusal:
                if names is None:
                    raise
                qubits = tuple(map(qubit_at, item.qubits))
                raise PQFError(f"{_describe(item, qubits, names)} {refusal}") from None
        return out

    def _add_flow(
        self,
        out: Builder,
        flow: ControlFlowOp,
        qubits: tuple[int, ...],
        clbits: tuple[int, ...],
        names: Sequence[int] | None,
    ) -> None:
        if names is None and not only_repeats(flow):
            raise Refusal(
                "has control flow other than a plain for loop in its definition. "
                "Add it with compose() instead."
            )
        inner = names and [names[qubit] for qubit in qubits]
        with self._limits:
            if uses_parameter(flow):
                self._add_unrolled(out, flow, qubits, clbits, names)
            elif inner is not None:
                bodies = tuple(self.block(body, inner, NO_ZEROS) for body in flow.blocks)
                out.add(ControlFlow(flow, qubits, clbits, bodies))
            elif times := passes(flow):
                out.call(self.circuit(flow.blocks[0]), qubits, clbits, times)

    def _add_unrolled(
        self,
        out: Builder,
        loop: ForLoopOp,
        qubits: tuple[int, ...],
        clbits: tuple[int, ...],
        names: Sequence[int] | None,
    ) -> None:
        self.check_size(passes(loop) * len(loop.blocks[0].data))
        size = 0
        for part in unroll(loop):
            if isinstance(part, QuantumCircuit):
                turn = self._read(part, names and [names[qubit] for qubit in qubits])
                if not getattr(part.global_phase, "parameters", None):
                    turn.phase += self._rules.angle(part.global_phase)
                out.call(turn, qubits, clbits)
                size += len(turn.steps)
            else:
                self._add_flow(out, part, qubits, clbits, names)
                size += len(part.blocks[0].data)
            self.check_size(size)

    def _add_other(
        self,
        out: Builder,
        operation: Operation,
        qubits: tuple[int, ...],
        clbits: tuple[int, ...],
        width: int,
        fresh: KnownZeros,
    ) -> None:
        if _passes_through(operation):
            out.add(Op(operation, qubits, clbits))
            return
        _check_width(operation, qubits)
        if self._plugins.chosen.get(operation.name):
            clean = sorted(set(fresh).difference(qubits))
            dirty = [qubit for qubit in range(width) if qubit not in fresh and qubit not in qubits]
            found = self._resolver.by_chosen_method(operation, len(clean), len(dirty))
            if found is not None:
                out.call(found.block, (*qubits, *clean, *dirty)[: len(found.qubits)], clbits)
                out.assumed_zero |= set(clean[: len(found.qubits) - len(qubits)])
                return
        zeros = frozenset(k for k, qubit in enumerate(qubits) if qubit in fresh) if fresh else None
        lowered = self._resolver.resolve(operation, zeros or NO_ZEROS)
        call, last = (lowered, qubits[: lowered.width], clbits), out.steps[-1:]
        # This is how Qiskit's ``repeat`` is spelled.
        is_again = bool(last) and type(last[0]) is Call and last[0][:3] == call
        out.call(*call, times=1 + cast(Call, out.steps.pop()).times if is_again else 1)


def _key(step: Step) -> Hashable:
    """Return what a step that is no call shares with its copies."""
    if isinstance(step, Op) and class_of(step.operation) in (Barrier, Measure, Reset):
        return step.operation.name, step.operation.label, step.qubits, step.clbits
    return object()


def _rounding(block: Block) -> float:
    """Return the error of a block's own angles, if they were computed in floats."""
    angles = (step.angle for step in block.steps if isinstance(step, Rotation | Controlled))
    sizes = (max(1.0, abs(float(angle.radians))) for angle in angles if angle and angle.radians)
    return 8 * DOUBLE_ROUNDING * sum(sizes)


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
