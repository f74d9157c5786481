"""The strategies, each a list of passes. The driver tries them all and keeps the cheapest."""

from __future__ import annotations

from typing import NamedTuple

from qiskit_pqf.compiler.passes._arithmetic import use_arithmetic_routines
from qiskit_pqf.compiler.passes._context import Pass
from qiskit_pqf.compiler.passes._expansion import expand_controls, expand_controls_on_ancilla
from qiskit_pqf.compiler.passes._logic import (
    use_logic_circuits,
    use_logic_circuits_but_for_small_tables,
)
from qiskit_pqf.compiler.passes._unrolling import unroll_loops
from qiskit_pqf.compiler.passes.ands._rewrite import (
    insert_ands,
    insert_ands_but_for_repeated_phases,
)
from qiskit_pqf.compiler.passes.ands._sinking import sink_rotations
from qiskit_pqf.compiler.passes.hamming_weight._rewrite import (
    phase_by_hamming_weight,
    phase_wide_layers_by_hamming_weight,
)
from qiskit_pqf.compiler.passes.merging._blocks import merge_rotations, snap_to_epsilon
from qiskit_pqf.compiler.passes.multiplexing._rewrite import multiplex_rotations


class Strategy(NamedTuple):
    """Passes to run in order on the lowered program."""

    name: str
    passes: tuple[Pass, ...]


PLAIN = Strategy("plain", (expand_controls, merge_rotations))
BORROWING = Strategy("controls on the ancilla", (expand_controls_on_ancilla, merge_rotations))

_MERGE = (*PLAIN.passes, snap_to_epsilon, sink_rotations)

_CONTROLS = (
    Strategy("ANDs", (use_logic_circuits, use_arithmetic_routines, insert_ands, *_MERGE)),
    Strategy(
        "ANDs, with small tables as gates",
        (use_logic_circuits_but_for_small_tables, use_arithmetic_routines, insert_ands, *_MERGE),
    ),
    Strategy(
        "ANDs but for repeated phases",
        (use_logic_circuits, use_arithmetic_routines, insert_ands_but_for_repeated_phases, *_MERGE),
    ),
    Strategy("no ANDs", _MERGE),
)

_ROTATIONS = (
    Strategy("single rotations", ()),
    Strategy("Hamming-weight phasing", (phase_by_hamming_weight,)),
    Strategy("multiplexing", (multiplex_rotations,)),
    Strategy(
        "Hamming-weight phasing and multiplexing", (phase_by_hamming_weight, multiplex_rotations)
    ),
    Strategy(
        "Hamming-weight phasing of wide layers, and multiplexing",
        (phase_wide_layers_by_hamming_weight, multiplex_rotations),
    ),
)

WITH_WORKSPACE = tuple(
    Strategy(
        f"{controls.name}, {rotations.name}", (unroll_loops, *controls.passes, *rotations.passes)
    )
    for controls in _CONTROLS
    for rotations in _ROTATIONS
)
"""Arithmetic takes its qubits first, ANDs take what is free beside it, and rotations the rest.

Strategies share the results of their common passes, and a pass with nothing to do returns its
input, so most circuits are merged only once.
"""

ONLY_WITH_ANDS = tuple(each for each in WITH_WORKSPACE if each.passes[1] is not expand_controls)
