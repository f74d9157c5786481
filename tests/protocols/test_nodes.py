from qiskit_pqf.bases._registry import NON_CLIFFORD_GATES
from qiskit_pqf.circuits._gates import GATES
from qiskit_pqf.protocols._nodes import gate_count


def test_each_gate_counts_once_unless_it_is_clifford():
    assert {name: gate_count((name,)) for name in GATES} == {
        name: int(name in NON_CLIFFORD_GATES) for name in GATES
    }
    assert gate_count(tuple(GATES) * 2) == 2 * len(NON_CLIFFORD_GATES)
