"""The entry points and the bridge."""

import subprocess
import sys

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.converters import dag_to_circuit
from qiskit.quantum_info import Operator, random_unitary
from qiskit.transpiler import PassManagerConfig, generate_preset_pass_manager
from qiskit.transpiler.passes.synthesis.plugin import UnitarySynthesisPluginManager

from qiskit_pqf import PQFError
from tests.compiler.replay import distance, pqf, t_count

START = """
import sys
from qiskit import QuantumCircuit, transpile
circuit = QuantumCircuit(1)
circuit.rz(0.3, 0)
"""
STAGES = dict.fromkeys(
    ["init_method", "layout_method", "translation_method", "optimization_method"], "pqf"
)


def run_fresh(script):
    command = [sys.executable, "-c", START + script]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def rotation():
    circuit = QuantumCircuit(1)
    circuit.rz(0.3, 0)
    return circuit


@pytest.mark.parametrize("arguments", ["", "basis_gates=['h', 's', 't', 'cx']"])
def test_the_first_call_of_an_interpreter_needs_no_import(arguments):
    call = f"transpile(circuit, unitary_synthesis_method='pqf', {arguments})"
    result = run_fresh(f"print({call}.count_ops()['if_else'])")
    assert result.stdout == "2\n", result.stderr


def test_another_call_is_unchanged_and_imports_nothing_heavy():
    result = run_fresh(
        "print(transpile(circuit) == circuit)\n"
        "print(sorted(m for m in sys.modules if m.startswith(('qiskit_pqf.', 'gmpy2', 'flint'))))"
    )
    light = ["_errors", "transpiler", "transpiler._bridge", "transpiler._plugins"]
    assert result.stdout == f"True\n{['qiskit_pqf.' + name for name in light]}\n", result.stderr


def test_the_bridge_returns_what_was_stored_for_any_other_method():
    transpile(rotation())
    config = PassManagerConfig(
        init_method="mine", initial_layout=[0], unitary_synthesis_method="sk"
    )
    assert [getattr(config, stage) for stage in STAGES] == ["mine", None, None, None]


@pytest.mark.parametrize("level", [0, 2])
def test_the_clifford_t_preset_is_refused_even_as_the_first_call(level):
    result = run_fresh(
        "from qiskit.transpiler import generate_preset_clifford_t_pass_manager as preset\n"
        f"preset({level}, unitary_synthesis_method='pqf').run(circuit)"
    )
    assert "PQFError: generate_preset_clifford_t_pass_manager takes no stage" in result.stderr


def test_if_qiskit_changes_only_the_one_call_fails():
    result = run_fresh(
        "from qiskit.transpiler.preset_passmanagers import level3\n"
        "level3.level_3_pass_manager = lambda config: None\n"
        "print(transpile(circuit) == circuit)\n"
        f"print(transpile(circuit, initial_layout=[1], **{STAGES}).count_ops()['if_else'])\n"
        "transpile(circuit, unitary_synthesis_method='pqf')"
    )
    assert result.stdout == "True\n2\n", result.stderr
    assert "PQFError: unitary_synthesis_method='pqf' cannot select its stages" in result.stderr


def test_the_named_stages_give_the_same_circuit():
    assert transpile(rotation(), **STAGES) == pqf(rotation())


def test_the_init_stage_alone_keeps_its_count_on_a_clifford_t_target():
    out = transpile(rotation(), init_method="pqf", basis_gates=["h", "s", "t", "tdg", "cx"])
    assert t_count(out) == t_count(pqf(rotation()))


def test_the_init_stage_alone_warns_of_the_default_optimization():
    with pytest.warns(UserWarning, match="optimization_method='pqf'"):
        transpile(rotation(), init_method="pqf")


@pytest.mark.parametrize("stage", ["init_method", "optimization_method", "translation_method"])
def test_naming_a_default_stage_does_not_switch_synthesis_off(stage):
    assert pqf(rotation(), **{stage: "default"}) == pqf(rotation())


@pytest.mark.parametrize("stage", ["init_method", "optimization_method"])
def test_a_rival_stage_is_refused(stage):
    with pytest.raises(PQFError, match=f"{stage}='other'"):
        pqf(rotation(), **{stage: "other"})


def test_a_pass_manager_can_run_again():
    manager = generate_preset_pass_manager(unitary_synthesis_method="pqf")
    assert manager.run(rotation()) == manager.run(rotation()) == pqf(rotation())


def test_the_unitary_plugin_gives_a_unitary_circuit_with_the_right_phase():
    plugin = UnitarySynthesisPluginManager().ext_plugins["pqf"].obj
    matrix = random_unitary(2, seed=5).data
    circuit = dag_to_circuit(plugin.run(matrix, config={"epsilon": 1e-6}))
    assert t_count(circuit) > 0
    assert distance(Operator(circuit).data, matrix) <= 3e-6
    assert np.allclose(Operator(circuit).data, matrix, rtol=0, atol=3e-6)
