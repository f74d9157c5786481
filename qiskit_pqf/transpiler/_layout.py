"""Find room for the added qubits on a coupling map, and extend the user's layout to them."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import TypeAlias

from qiskit.circuit import Qubit
from qiskit.dagcircuit import DAGCircuit
from qiskit.quantum_info import get_clifford_gate_names
from qiskit.transpiler import AnalysisPass, CouplingMap, Layout
from qiskit.transpiler.exceptions import InvalidLayoutError

from qiskit_pqf.circuits._emit import ANCILLA_NAME
from qiskit_pqf.circuits._private import register_of
from qiskit_pqf.compiler.backend._pool import WORKSPACE_NAME

HOME = "pqf_home"
"""The key of the physical qubits that an added qubit may take."""

_ADDED = re.compile(rf"({ANCILLA_NAME}|{WORKSPACE_NAME})\d*")
_NEED_NO_ANCILLA = {*get_clifford_gate_names(), "measure", "reset", "delay"}

GivenLayout: TypeAlias = Layout | list[int]


def connected_room(
    dag: DAGCircuit, coupling_map: CouplingMap, layout: GivenLayout | None
) -> tuple[set[int], int]:
    """Return the connected part of the map where added qubits must lie, and how many fit there."""
    parts = [set(part.graph.nodes()) for part in coupling_map.connected_components()]
    home = max(parts, key=len, default=set())
    if len(parts) <= 1 or (layout is None and len(home) > dag.num_qubits()):
        return home, len(home) - dag.num_qubits()
    served = _served(dag)
    if layout is None:
        # How the rest of the circuit is shared out is for Qiskit to find, so ask for little.
        return home, min(1, len(home) - len(served), coupling_map.size() - dag.num_qubits())
    placed = _by_qubit(layout, dag.qubits)
    wanted = {placed[qubit] for qubit in served if qubit in placed}
    home = next((part for part in parts if wanted <= part), set())
    return home, len(home - {placed.get(qubit) for qubit in dag.qubits})


def _served(dag: DAGCircuit) -> set[Qubit]:
    """Return the qubits that may use an added one, and all that they interact with."""
    unbarred = dag.copy_empty_like()
    unbarred.compose(dag)
    unbarred.remove_all_ops_named("barrier")
    parts = unbarred.separable_circuits(remove_idle_qubits=True)
    return {q for part in parts if part.count_ops().keys() - _NEED_NO_ANCILLA for q in part.qubits}


def _by_qubit(layout: GivenLayout, qubits: list[Qubit]) -> dict[Qubit, int]:
    if isinstance(layout, Layout):
        return dict(layout.get_virtual_bits())
    return dict(zip(qubits, map(int, layout), strict=False))


class SetLayoutWithAncillas(AnalysisPass):
    """Set the given layout, and put each added qubit that it omits on a free one near the rest.

    The layout may also place up to `most_added` added qubits, whether or not they prove needed.
    """

    def __init__(
        self, layout: GivenLayout, coupling_map: CouplingMap | None, most_added: int
    ) -> None:
        super().__init__()
        self._layout = layout
        self._coupling_map = coupling_map
        self._most_added = most_added

    def run(self, dag: DAGCircuit) -> None:
        """Write the layout to the property set, leaving the user's object as it is."""
        own = self.property_set["num_input_qubits"]
        placed = self._given(dag, own)
        if any(qubit not in placed for qubit in dag.qubits[:own]):
            raise InvalidLayoutError(
                f"initial_layout must place each of the circuit's {own} qubits, and does not."
            )
        added = [qubit for qubit in dag.qubits if qubit not in placed]
        placed.update(zip(added, self._free_qubits(placed.values(), len(added)), strict=True))
        layout = Layout(placed)
        for register in dag.qregs.values():
            layout.add_register(register)
        self.property_set["layout"] = layout

    def _given(self, dag: DAGCircuit, own: int) -> dict[Qubit, int]:
        given = self._layout
        most = max(dag.num_qubits(), own + self._most_added)
        if not isinstance(given, Layout) and (len(given) > most or len(set(given)) < len(given)):
            raise InvalidLayoutError(
                f"initial_layout {given} must give each of the circuit's qubits one "
                "physical qubit of its own."
            )
        # The user cannot know the size of an added register, which is a part of its qubits.
        qubits, added = set(dag.qubits), {_label(qubit): qubit for qubit in dag.qubits[own:]}
        placed = {}
        for qubit, physical in _by_qubit(given, dag.qubits).items():
            if qubit in qubits or not _ADDED.fullmatch((label := _label(qubit))[0]):
                placed[qubit] = physical
            elif label in added:
                placed[added[label]] = physical
        return placed

    def _free_qubits(self, used: Collection[int], number: int) -> list[int]:
        """Return the free physical qubits with the least total distance to the used ones."""
        used = set(used)
        if self._coupling_map is None:
            return [qubit for qubit in range(len(used) + number) if qubit not in used][:number]
        size = self._coupling_map.size()
        if not used <= set(range(size)):
            raise InvalidLayoutError(
                f"initial_layout uses the qubits {sorted(used)}, but the target has only {size}."
            )
        home = self.property_set[HOME] or set(range(size))
        distances = self._coupling_map.distance_matrix[:, sorted(used & home)].sum(axis=1)
        return sorted(sorted(home - used), key=distances.__getitem__)[:number]


def _label(qubit: Qubit) -> tuple[str, int]:
    register = register_of(qubit)
    return ("", 0) if register is None else (register.name, register.index(qubit))
