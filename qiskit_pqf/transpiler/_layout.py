"""Extend the user's initial layout to the ancillas."""

from __future__ import annotations

from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import AnalysisPass, CouplingMap, Layout
from qiskit.transpiler.exceptions import InvalidLayoutError


class SetLayoutWithAncillas(AnalysisPass):
    """Set the given layout, and put each ancilla that it omits on a free qubit near the rest."""

    def __init__(self, layout: Layout | list[int], coupling_map: CouplingMap | None) -> None:
        super().__init__()
        self._layout = layout
        self._coupling_map = coupling_map

    def run(self, dag: DAGCircuit) -> None:
        """Write the layout to the property set, leaving the user's object as it is."""
        layout = self._given(dag)
        placed = layout.get_virtual_bits()
        own = self.property_set["num_input_qubits"]
        if any(qubit not in placed for qubit in dag.qubits[:own]):
            raise InvalidLayoutError(
                f"initial_layout must place each of the circuit's {own} qubits, and does not."
            )
        ancillas = [qubit for qubit in dag.qubits if qubit not in placed]
        free = self._free_qubits(set(placed.values()), len(ancillas))
        for ancilla, physical in zip(ancillas, free, strict=True):
            layout[ancilla] = physical
        self.property_set["layout"] = layout

    def _given(self, dag: DAGCircuit) -> Layout:
        if isinstance(self._layout, Layout):
            return self._layout.copy()
        if len(self._layout) > dag.num_qubits() or len(set(self._layout)) < len(self._layout):
            raise InvalidLayoutError(
                f"initial_layout {self._layout} must give each of the circuit's qubits one "
                "physical qubit of its own."
            )
        return Layout({int(p): qubit for p, qubit in zip(self._layout, dag.qubits, strict=False)})

    def _free_qubits(self, used: set[int], number: int) -> list[int]:
        """Return the free physical qubits with the least total distance to the used ones."""
        if self._coupling_map is None:
            return [qubit for qubit in range(len(used) + number) if qubit not in used][:number]
        size = self._coupling_map.size()
        if not used <= set(range(size)):
            raise InvalidLayoutError(
                f"initial_layout uses the qubits {sorted(used)}, but the target has only {size}."
            )
        distances = self._coupling_map.distance_matrix[:, sorted(used)].sum(axis=1)
        free = (qubit for qubit in range(size) if qubit not in used)
        return sorted(free, key=lambda qubit: distances[qubit])[:number]
