import gc

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter

from qiskit_pqf import PQFError, estimate


@pytest.mark.parametrize("is_enabled", [True, False])
def test_the_collector_is_left_as_it_was_found_even_after_an_error(is_enabled):
    circuit = QuantumCircuit(1)
    circuit.rz(Parameter("beta"), 0)
    (gc.enable if is_enabled else gc.disable)()
    try:
        estimate(circuit.assign_parameters([0.3]))
        assert gc.isenabled() == is_enabled
        with pytest.raises(PQFError):
            estimate(circuit)
        assert gc.isenabled() == is_enabled
    finally:
        gc.enable()
