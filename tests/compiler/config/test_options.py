import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest
from qiskit import QuantumCircuit

from qiskit_pqf import PQFError, PQFSynthesis, estimate
from tests.compiler.replay import pqf

ENTRANCES = [
    lambda options: PQFSynthesis(**options),
    lambda options: estimate(QuantumCircuit(1), **options),
    lambda options: pqf(QuantumCircuit(1), options),
]


@pytest.mark.parametrize("enter", ENTRANCES)
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"epsilom": 1e-3}, "'epsilom'. Did you mean 'epsilon'"),
        ({"epsilon": 0}, "epsilon"),
        ({"total_epsilon": float("nan")}, "total_epsilon"),
        ({"epsilon": 1e-10, "total_epsilon": 1e-3}, "both given"),
        ({"ancillas": 0}, "ancillas"),
        ({"snap_tolerance": -1e-9}, "snap_tolerance"),
        ({"seed": 1.5}, "seed"),
        ({"max_gates": "many"}, "max_gates"),
        ({"executor": 4}, "executor"),
        ({"progress": "yes"}, "progress"),
        ({"optimization_level": 4}, "optimization_level"),
    ],
)
def test_a_bad_option_is_refused_by_name(enter, options, message):
    with pytest.raises(PQFError, match=message):
        enter(options)


def test_a_config_that_is_no_dict_is_refused():
    with pytest.raises(PQFError, match="must be a dict"):
        pqf(QuantumCircuit(1), 1e-3)


def test_a_pass_with_an_executor_can_be_hashed_and_pickled():
    circuit = QuantumCircuit(1)
    circuit.rz(0.3, 0)
    with ThreadPoolExecutor(1) as executor:
        original = PQFSynthesis(epsilon=1e-3, executor=executor)
        copy = pickle.loads(pickle.dumps(original))
        assert hash(copy) == hash(original) != hash(PQFSynthesis(epsilon=1e-4))
        assert copy(circuit) == original(circuit)
