import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields

import pytest
from qiskit import QuantumCircuit

from qiskit_pqf import PQFError, PQFSynthesis, estimate
from qiskit_pqf.compiler.config._options import Options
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


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ("Clifford+T", "clifford+t"),
        ("clifford + V", "clifford+v"),
        ("clifford+π/12", "clifford+pi/12"),
    ],
)
def test_a_basis_may_be_spelled_as_in_print(given, meant):
    assert estimate(QuantumCircuit(1), basis=given).basis == meant


@pytest.mark.parametrize(
    ("given", "advice"),
    [
        ({"epsilon": "1e-3"}, "write 1e-3 without the quotes"),
        ({"workspace": "64"}, "write 64 without the quotes"),
        ({"mixing": "True"}, "write True without the quotes"),
        ({"basis": "clifford_t"}, "Did you mean 'clifford.t'"),
        ({"objective": "dept"}, "Did you mean 'depth'"),
        ({"objective": "volume", "basis": "clifford+v"}, "T gates alone"),
    ],
)
def test_a_near_miss_gets_advice(given, advice):
    with pytest.raises(PQFError, match=advice):
        estimate(QuantumCircuit(1), **given)


@pytest.mark.parametrize("documented", [PQFSynthesis, estimate])
def test_help_lists_every_option(documented):
    assert [
        each.name for each in fields(Options) if f" {each.name}: " not in documented.__doc__
    ] == []


@pytest.mark.parametrize("error", [{"epsilon": 0.8}, {"epsilon": 1}, {"total_epsilon": 1}])
def test_a_loose_error_compiles_with_a_workspace(error):
    circuit = QuantumCircuit(3)
    circuit.rz(0.3, range(3))
    circuit.ccx(0, 1, 2)
    assert estimate(circuit, workspace=4, **error).expected_count <= 7


def test_the_advice_to_snap_has_one_digit_and_works():
    circuit = QuantumCircuit(1)
    circuit.rz(1.5707963, 0)
    with pytest.warns(UserWarning, match="within 3e-8 .* snap_tolerance=3e-8 would"):
        estimate(circuit)
    assert estimate(circuit, snap_tolerance=3e-8).expected_count == 0
