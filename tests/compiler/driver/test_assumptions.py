"""What a result assumes of its input, and what a target costs it, is always said."""

import warnings

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import library
from qiskit.quantum_info import Operator, random_statevector
from qiskit.synthesis import synth_mcx_n_clean_m15
from qiskit.transpiler import Target
from qiskit.transpiler.passes import HLSConfig

from qiskit_pqf import estimate
from tests.compiler.blocks import holding
from tests.compiler.replay import Replay, distance, pqf

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def computed_and_undone(start=None):
    circuit = start or QuantumCircuit(4)
    circuit.ccx(0, 1, 2)
    circuit.cx(2, 3)
    circuit.ccx(0, 1, 2)
    return circuit


@pytest.mark.parametrize("workspace", [1, 4])
def test_a_zero_that_saves_nothing_is_not_assumed(workspace):
    circuit = computed_and_undone()
    out = pqf(circuit, {"workspace": workspace})
    assert out.metadata["pqf"]["assumed_zero"] == []
    for outcome in (0, 1):
        assert distance(Replay(out, 4, [outcome] * 4).operator, Operator(circuit).data) < 1e-12


def test_a_zero_that_saves_is_listed_and_warned_of_once():
    with pytest.warns(
        UserWarning, match="32-64 start in .* qubits_initially_zero=False.* 128"
    ) as said:
        report = estimate(holding(library.HalfAdderGate(32)), workspace=64)
    assert len(said) == 1
    assert (report.expected_count, report.assumed_zero) == (0, list(range(32, 65)))
    assert "32-64" in str(report)


def test_nothing_is_assumed_of_any_input():
    report = estimate(holding(library.HalfAdderGate(32)), workspace=64, qubits_initially_zero=False)
    assert (report.expected_count, report.assumed_zero) == (128, [])


def test_a_reset_qubit_is_no_assumption():
    circuit = QuantumCircuit(9)
    circuit.reset(range(4, 9))
    circuit.append(library.HalfAdderGate(4), range(9))
    report = estimate(circuit, workspace=8)
    assert (report.expected_count, report.assumed_zero) == (0, [])


@pytest.mark.parametrize("workspace", [0, 16])
@pytest.mark.parametrize("is_nested", [False, True])
def test_a_state_preparation_is_listed_with_no_warning(workspace, is_nested):
    gate, circuit = library.StatePreparation(random_statevector(8, seed=1)), QuantumCircuit(5)
    circuit.reset(4)
    circuit.append(holding(gate).to_gate() if is_nested else gate, [3, 4, 1])
    assert estimate(circuit, workspace=workspace).assumed_zero == [1, 3]


def test_initialize_resets_its_qubits_and_so_assumes_nothing():
    assert estimate(holding(library.Initialize(random_statevector(4, seed=1)))).assumed_zero == []


def test_the_clean_ancillas_of_a_chosen_method_are_listed():
    config = HLSConfig(mcx=["n_clean_m15"])
    used = list(range(6, synth_mcx_n_clean_m15(5).num_qubits))
    assert used
    assert estimate(holding(library.MCXGate(5), 4), hls_config=config).assumed_zero == used


def test_an_earlier_ancilla_is_listed_when_it_is_used_again():
    circuit = pqf(holding(library.RZGate(0.3)), {})
    circuit.rx(0.4, 0)
    assert estimate(circuit).assumed_zero == [1]


def on_target(circuit, num_qubits, **config):
    target = Target.from_configuration(
        ["h", "s", "sdg", "t", "tdg", "x", "y", "z", "cx"], num_qubits
    )
    return transpile(
        circuit,
        target=target,
        unitary_synthesis_method="pqf",
        unitary_synthesis_plugin_config=config,
    )


def test_a_target_that_drops_the_workspace_at_a_cost_is_named():
    with pytest.warns(UserWarning, match="workspace=64 shrank to 0, because the target has no"):
        on_target(holding(library.MCXGate(5)), 20, workspace=64, rounds=0)


def test_a_workspace_that_would_buy_nothing_is_dropped_quietly():
    on_target(holding(library.TGate()), 20, workspace=64, rounds=0)


def test_each_stage_is_named_as_it_runs(capsys):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        estimate(holding(library.QFTGate(6)), workspace=8, progress=True)
    shown = capsys.readouterr().err
    stages = ("Read the gates", "Merge rotations", "Synthesise", "Insert ands", "Add up")
    assert [stage for stage in stages if stage not in shown] == []
    assert shown.endswith(" \r")
