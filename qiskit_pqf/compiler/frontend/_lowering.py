"""From a circuit to a block of Clifford gates, rotations and control flow."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from qiskit.circuit import QuantumCircuit, library

from qiskit_pqf._errors import PQFError
from qiskit_pqf.compiler.config._options import Options
from qiskit_pqf.compiler.config.limits._frontend import MAX_RUNS
from qiskit_pqf.compiler.cost._prices import FLOAT_NOISE, Prices, prices_at
from qiskit_pqf.compiler.frontend._declared import DeclaredGates
from qiskit_pqf.compiler.frontend._limits import Limits
from qiskit_pqf.compiler.frontend._plugins import Plugins
from qiskit_pqf.compiler.frontend._walk import Walk
from qiskit_pqf.compiler.ir._branches import join_ifs
from qiskit_pqf.compiler.ir._builder import Refusal
from qiskit_pqf.compiler.ir._fold import map_blocks, per_shot
from qiskit_pqf.compiler.ir._outlining import outline
from qiskit_pqf.compiler.ir._program import Block, Controlled
from qiskit_pqf.compiler.library._multicontrol import MultiControl, expansion_cost
from qiskit_pqf.compiler.library.unitaries._sparse import Sparse

_MATRIX_NOISE = 4e-15
"""The most that rounding is taken to have moved the angles of one small matrix."""


class Lowering:
    """Lowers one circuit. It remembers the gates that it has met."""

    def __init__(self, options: Options, epsilon: float, *, recognises: bool = True) -> None:
        """`epsilon` is roughly the error of one rotation.

        With `recognises`, a small definition may be replaced by a circuit for its matrix.
        """
        typical = prices_at(options, epsilon, FLOAT_NOISE)
        self._prices = Prices(typical.basis, typical.rotation, min(typical.noise, _MATRIX_NOISE))
        self._plugins = Plugins(options.hls_config)
        self._controls = MultiControl(self._prices, self._library_x)
        flat, loose = self._controls.expand, Prices(typical.basis, typical.rotation, typical.noise)
        self._sparse = Sparse(loose, flat, recognises=recognises)
        self._limits = Limits(options.max_gates)
        self._declared = DeclaredGates(options)
        self._merges = options.optimization_level > 0
        self._walk = Walk(
            self._prices, self._plugins, self._limits, flat, self._sparse, self._declared
        )

    @property
    def has_recognised(self) -> bool:
        """Whether a definition has been replaced."""
        return self._sparse.has_recognised

    @property
    def has_many_controls(self) -> bool:
        """Whether a gate has been expanded that would gain from the ancilla."""
        return self._controls.most_controls > 2

    def block(self, circuit: QuantumCircuit, *, starts_at_zero: bool = False) -> Block:
        """Lower a whole circuit. Controlled gates and calls with a meaning are left for `expand`.

        Raises:
            PQFError: If an operation cannot be lowered.
        """
        qubits = range(circuit.num_qubits)
        zeros = frozenset(qubits if starts_at_zero else ())
        program = outline(self._walk.block(circuit, qubits, zeros))
        if per_shot(program, lambda block: len(block.steps)) > MAX_RUNS:
            raise PQFError(f"The circuit runs more than {MAX_RUNS:.0e} gates, which is the limit.")
        self._declared.warn_of_unused()
        return map_blocks(program, join_ifs) if self._merges else program

    def expand(self, block: Block, borrowing_x: Callable[[int], Block] | None = None) -> Block:
        """Return a lowered program with circuits for its controlled gates and its meanings.

        `borrowing_x(controls)` gives the circuit for an X with many controls.
        """
        controls = self._controls
        if borrowing_x is not None:
            controls = MultiControl(self._prices, self._library_x, borrowing_x)
        return map_blocks(block, partial(self._expand, controls))

    def _expand(self, controls: MultiControl, block: Block) -> Block:
        gates = [step for step in block.steps if type(step) is Controlled]
        if not gates and all(each.is_routine or each.is_subroutine for each in block.callees):
            return block
        try:
            self._limits.check_size(sum(map(expansion_cost, gates)))
        except Refusal as refusal:
            raise PQFError(f"Without a workspace, a gate with many controls {refusal}") from None
        return controls.expand(block)

    def _library_x(self, controls: int, spare: int) -> Block | None:
        gate = library.MCXGate(controls)
        found = self._plugins.default(gate, spare) if spare else None
        return None if found is None else self._walk.circuit(found)
