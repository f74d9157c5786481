"""The gate sets, by the value of the `basis` option."""

from qiskit_pqf.bases._basis import Basis, Gate
from qiskit_pqf.bases._clifford_k import CLIFFORD_K
from qiskit_pqf.bases._clifford_t import CLIFFORD_T
from qiskit_pqf.bases._clifford_v import CLIFFORD_V

BASES: dict[str, Basis] = {basis.name: basis for basis in (CLIFFORD_T, CLIFFORD_V, CLIFFORD_K)}

NON_CLIFFORD_GATES: dict[str, Gate] = {
    name: gate for basis in BASES.values() for name, gate in basis.gates.items()
}
