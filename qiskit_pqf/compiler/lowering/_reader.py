"""Walk a circuit, its definitions and its control flow, and build the lowered block."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, cast

from qiskit.circuit import (
    CircuitInstruction,
    ControlFlowOp,
    Gate,
    Instruction,
    Operation,
    QuantumCircuit,
    library,
)

from qiskit_pqf._errors import PQFError
from qiskit_pqf.circuits._private import is_directive, text_source
from qiskit_pqf.compiler.lowering._limits import Limits
from qiskit_pqf.compiler.lowering._loops import unroll, uses_parameter
from qiskit_pqf.compiler.lowering._multicontrol import MultiControl
from qiskit_pqf.compiler.lowering._numerical import DOUBLE_ROUNDING
from qiskit_pqf.compiler.lowering._operations import Rules, Undefined, home, number
from qiskit_pqf.compiler.lowering._plugins import Plugins
from qiskit_pqf.compiler.program._costs import Costs, costs_at, rough_value
from qiskit_pqf.compiler.program._flatten import flatten, outline
from qiskit_pqf.compiler.program._fragment import Call, Controlled, Fragment, Refusal
from qiskit_pqf.compiler.program._options import Options
from qiskit_pqf.compiler.program._steps import Block, Fixed, Flow, Rotation, Step

_REMEMBERED = 1 << 14

_MATRIX_NOISE = 4e-15
"""The most that rounding is taken to have moved the angles of one small matrix."""

_ARITHMETIC = (
    library.FullAdderGate,
    library.HalfAdderGate,
    library.ModularAdderGate,
)
"""Their definitions use Fourier transforms, where the default plugins use Toffoli gates."""

_COMPUTED_IN = ("qiskit.circuit.library", "qiskit.circuit.controlledgate")
"""Where the gates live whose definitions come from Qiskit's own arithmetic."""


class Lowering:
    """Lowers one circuit. It remembers the gates that it has met."""

    def __init__(self, options: Options, epsilon: float) -> None:
        """`epsilon` is roughly the error of one rotation."""
        typical = costs_at(options, epsilon, _MATRIX_NOISE)
        costs = Costs(typical.basis, typical.rotation, typical.noise)
        self._limits = Limits(options.max_gates)
        self.check_size = self._limits.check_size
        self._plugins = Plugins(options.hls_config)
        self._rules = Rules(costs, self)
        self._controls = MultiControl(costs, self._library_x)
        self._known: dict[Any, tuple[Operation, Fragment]] = {}

    def block(self, circuit: QuantumCircuit, *, starts_at_zero: bool = False) -> Block:
        """Lower a whole circuit. Controlled nodes and calls with a meaning are left for `expand`.

        Raises:
            PQFError: If an operation cannot be lowered.
        """
        return self._block(circuit, range(circuit.num_qubits), starts_at_zero)

    def expand(self, block: Block) -> Block:
        """Return a lowered block, its bodies too, as plain steps."""
        if not any(type(step) in (Call, Controlled, Flow) for step in block.steps):
            return block
        whole = Fragment()
        whole.nodes = [
            step._replace(bodies=tuple(map(self.expand, step.bodies)))
            if type(step) is Flow
            else step
            for step in block.steps
        ]
        flat = self._controls.flatten(whole, block.width)
        shell = block.shell.copy_empty_like()
        shell.global_phase += rough_value(flat.phase)
        return Block(shell, cast(list[Step], flat.nodes), block.error + flat.error, block.workspace)

    def operation(self, operation: Operation) -> Fragment:
        """Lower one operation that is not control flow."""
        source = text_source(operation)
        key = id(operation) if source is None else (id(source), *operation.params)
        known = self._known.get(key)
        if known is None:
            self.check_size(self._limits.text_size(operation))
            with self._limits:
                known = (operation, self._new_operation(operation))
            self.check_size(known[1].size)
            if len(self._known) >= _REMEMBERED:
                self._known.clear()
            self._known[key] = known
        return known[1]

    def circuit(self, circuit: QuantumCircuit) -> Fragment:
        """Lower a definition."""
        out = self._read(circuit, None)
        if circuit.global_phase:
            out.phase += self._rules.angle(circuit.global_phase)
        return out

    def flat(self, circuit: QuantumCircuit) -> Fragment:
        """Lower a definition to plain steps."""
        return self._controls.flatten(self.circuit(circuit), circuit.num_qubits)

    def computed(self, circuit: QuantumCircuit) -> Fragment:
        """Lower a definition whose angles Qiskit computed in floats, and count their rounding."""
        out = self.circuit(circuit)
        for node in flatten(out, circuit.num_qubits).nodes:
            if isinstance(node, Rotation | Controlled) and node.angle and node.angle.radians:
                out.error += 8 * DOUBLE_ROUNDING * max(1.0, abs(float(node.angle.radians)))
        return out

    def _block(self, circuit: QuantumCircuit, names: Sequence[int], at_zero: bool) -> Block:
        read = self._read(circuit, names, at_zero)
        flat = outline(read, circuit.num_qubits)
        shell = circuit.copy_empty_like()
        shell.global_phase += rough_value(flat.phase)
        return Block(shell, cast(list[Step], flat.nodes), flat.error)

    def _read(
        self, circuit: QuantumCircuit, names: Sequence[int] | None, at_zero: bool = False
    ) -> Fragment:
        """Lower each instruction.

        Args:
            circuit: A definition, a body of control flow or the whole circuit.
            names: What the user calls each of its qubits; None inside a definition.
            at_zero: Whether a qubit holds |0⟩ until its first instruction.
        """
        out = Fragment()
        qubit_at = {bit: index for index, bit in enumerate(circuit.qubits)}.__getitem__
        clbit_at = {bit: index for index, bit in enumerate(circuit.clbits)}.__getitem__
        fresh = set(range(circuit.num_qubits)) if at_zero else set()
        standard, chosen, limit = self._rules.standard, self._plugins.chosen, self._limits.steps
        calls: dict[tuple[Fragment, tuple[int, ...]], Call] = {}
        for item in circuit.data:
            qubits = tuple(map(qubit_at, item.qubits))
            try:
                if item.is_standard_gate() and not (chosen and item.name in chosen):
                    key = (standard(item.name, *item.params), qubits)
                    call = calls.get(key)
                    if call is None:
                        call = calls[key] = Call(*key)
                    out.nodes.append(call)
                    out.size += key[0].size
                elif item.is_control_flow():
                    clbits = tuple(map(clbit_at, item.clbits))
                    self._add_flow(out, item.operation, qubits, clbits, names)
                else:
                    clbits = tuple(map(clbit_at, item.clbits))
                    self._add_other(out, item.operation, qubits, clbits, circuit.num_qubits, fresh)
                if out.size > limit:
                    self.check_size(out.size)
            except Refusal as refusal:
                if names is None:
                    raise
                raise PQFError(f"{_describe(item, qubits, names)} {refusal}") from None
            if fresh:
                fresh.difference_update(qubits)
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
                bodies = tuple(self._block(body, inner, False) for body in flow.blocks)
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
        if operation.name in self._plugins.chosen:
            clean = sorted(fresh.difference(qubits))
            dirty = [qubit for qubit in range(width) if qubit not in fresh and qubit not in qubits]
            found = self._plugins.configured(operation, len(clean), len(dirty))
            if found is not None:
                with self._limits:
                    lowered = self.computed(found)
                out.call(lowered, (*qubits, *clean, *dirty)[: found.num_qubits], clbits)
                return
        if isinstance(operation, library.MultiplierGate):
            # Into a register that holds zero, Qiskit's plugin multiplies at far less cost.
            is_zero = fresh.issuperset(qubits[2 * operation.num_state_qubits :])
            if is_zero and (found := self._plugins.default(operation, 0)):
                out.call(self.computed(found), qubits)
                return
        out.call(self.operation(operation), qubits, clbits)

    def _new_operation(self, operation: Operation) -> Fragment:
        lowered = self._rules.lower(operation)
        if lowered is not None:
            return lowered
        definition = None if isinstance(operation, _ARITHMETIC) else _definition(operation)
        if definition is not None:
            is_computed = home(operation).startswith(_COMPUTED_IN)
            return self.computed(definition) if is_computed else self.circuit(definition)
        if isinstance(operation, Gate) and (lowered := self._rules.by_matrix(operation)):
            return lowered
        # A bare Gate that shares its name with a library gate is not that gate.
        if type(operation) is not Gate and (found := self._plugins.default(operation, 0)):
            return self.computed(found)
        if isinstance(operation, Instruction) and not isinstance(operation, Gate):
            kept = Fragment()
            bits = (tuple(range(operation.num_qubits)), tuple(range(operation.num_clbits)))
            kept.add(Fixed(operation, *bits))
            return kept
        raise Undefined(
            f"cannot be decomposed: '{operation.name}' is opaque, with no definition or matrix. "
            "Give it a definition."
        )

    def _library_x(self, controls: int, spare: int) -> Fragment | None:
        gate = library.MCXGate(controls)
        found = self._plugins.default(gate, spare) if spare else None
        return None if found is None else self.circuit(found)


def _definition(operation: Operation) -> QuantumCircuit | None:
    try:
        return getattr(operation, "definition", None)
    except (TypeError, ValueError):
        # The usual cause is a parameter with no value, which deserves its own message.
        for value in operation.params:
            if hasattr(value, "parameters"):
                number(value)
        raise


def _passes_through(operation: Operation) -> bool:
    """Say whether this is a directive, a simulator's instruction or a plain non-unitary one."""
    return (
        is_directive(operation)
        or isinstance(operation, library.Measure | library.Reset)
        or (home(operation).startswith("qiskit_aer") and not isinstance(operation, Gate))
    )


def _describe(item: CircuitInstruction, qubits: Sequence[int], names: Sequence[int]) -> str:
    listed = ", ".join(str(names[qubit]) for qubit in qubits[:8]) + ", …" * (len(qubits) > 8)
    if not qubits:
        return str(item.name)
    return f"{item.name} on qubit{'s' * (len(qubits) > 1)} {listed}"
