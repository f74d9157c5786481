"""From a circuit to a block of Clifford gates, rotations and control flow."""

from __future__ import annotations

from collections.abc import Callable
from typing import cast

from qiskit.circuit import QuantumCircuit, library

from qiskit_pqf.compiler.lowering._limits import Limits
from qiskit_pqf.compiler.lowering._multicontrol import MultiControl
from qiskit_pqf.compiler.lowering._plugins import Plugins
from qiskit_pqf.compiler.lowering._sparse import Sparse
from qiskit_pqf.compiler.lowering._walk import Walk
from qiskit_pqf.compiler.program._costs import FLOAT_NOISE, Costs, costs_at, rough_value
from qiskit_pqf.compiler.program._fragment import Call, Controlled, Fragment
from qiskit_pqf.compiler.program._options import Options
from qiskit_pqf.compiler.program._steps import Block, Flow, Step

_MATRIX_NOISE = 4e-15
"""The most that rounding is taken to have moved the angles of one small matrix."""


class Lowering:
    """Lowers one circuit. It remembers the gates that it has met."""

    def __init__(self, options: Options, epsilon: float, *, recognises: bool = True) -> None:
        """`epsilon` is roughly the error of one rotation.

        With `recognises`, a small definition may be replaced by a circuit for its matrix.
        """
        typical = costs_at(options, epsilon, FLOAT_NOISE)
        self._costs = Costs(typical.basis, typical.rotation, min(typical.noise, _MATRIX_NOISE))
        self._plugins = Plugins(options.hls_config)
        self._controls = MultiControl(self._costs, self._library_x)
        flat, loose = self._controls.flatten, Costs(typical.basis, typical.rotation, typical.noise)
        self._sparse = Sparse(loose, flat, recognises=recognises)
        self._walk = Walk(self._costs, self._plugins, Limits(options.max_gates), flat, self._sparse)

    @property
    def has_recognised(self) -> bool:
        """Whether a definition has been replaced."""
        return self._sparse.has_recognised

    @property
    def has_many_controls(self) -> bool:
        """Whether a gate has been expanded that would gain from the ancilla."""
        return self._controls.most_controls > 2

    def block(self, circuit: QuantumCircuit, *, starts_at_zero: bool = False) -> Block:
        """Lower a whole circuit. Controlled nodes and calls with a meaning are left for `expand`.

        Raises:
            PQFError: If an operation cannot be lowered.
        """
        qubits = range(circuit.num_qubits)
        return self._walk.block(circuit, qubits, frozenset(qubits if starts_at_zero else ()))

    def expand(self, block: Block, borrowing_x: Callable[[int], Fragment] | None = None) -> Block:
        """Return a lowered block, its bodies too, as plain steps.

        `borrowing_x(controls)` gives the circuit for an X with many controls.
        """
        if borrowing_x is None:
            return self._expand(block, self._controls)
        return self._expand(block, MultiControl(self._costs, self._library_x, borrowing_x))

    def _expand(self, block: Block, controls: MultiControl) -> Block:
        if {Call, Controlled, Flow}.isdisjoint(map(type, block.steps)):
            return block
        whole = Fragment()
        whole.nodes = [
            step._replace(bodies=tuple(self._expand(body, controls) for body in step.bodies))
            if type(step) is Flow
            else step
            for step in block.steps
        ]
        flat = controls.flatten(whole, block.width)
        shell = block.shell.copy_empty_like()
        shell.global_phase += rough_value(flat.phase)
        return Block(shell, cast(list[Step], flat.nodes), block.error + flat.error, block.workspace)

    def _library_x(self, controls: int, spare: int) -> Fragment | None:
        gate = library.MCXGate(controls)
        found = self._plugins.default(gate, spare) if spare else None
        return None if found is None else self._walk.circuit(found)
