"""`compare`, with its row for Qiskit and its plot."""

import pytest
from qiskit import QuantumCircuit
from qiskit.transpiler import generate_preset_clifford_t_pass_manager

from qiskit_pqf import PQFError, estimate
from qiskit_pqf.compiler.driver._comparison import compare
from tests.compiler.replay import t_count

OPTIONS = {"basis": "clifford+t", "epsilon": 1e-6}


def sample():
    circuit = QuantumCircuit(7)
    circuit.rx(0.3, circuit.qubits)
    circuit.mcx([0, 1, 2], 3)
    return circuit


def test_qiskit_has_a_row():
    config = {"rz_synthesis_error": 1e-6, "rz_cache_error": 1e-10}
    theirs = t_count(
        generate_preset_clifford_t_pass_manager(rz_synthesis_config=config).run(sample())
    )
    found = compare(sample(), **OPTIONS)
    assert found.qiskit["expected_count"] == pytest.approx(theirs, rel=0.05)
    assert found.qiskit["volume"] == pytest.approx(found.reports[0].volume, rel=0.2)
    assert found.reports[1] == estimate(sample(), **OPTIONS)
    head, _, first, *_ = str(found).splitlines()
    assert "Qiskit" in first
    assert all(name in head for name in ("Toffolis", "Depth", "Reaction depth", "Volume"))


def test_a_missing_row_is_explained():
    found = compare(sample(), **OPTIONS | {"epsilon": 1e-20})
    assert found.qiskit is None
    assert "Qiskit's pipeline has no row" in str(found)
    assert "has no row" in found._repr_html_()


def test_the_plot_marks_the_best_workspace_by_count_and_by_volume():
    circuit = sample()
    found = compare(circuit, workspace=8, **OPTIONS)
    circuit.clear()
    for axes in found.plot().axes:
        ((_, marked),) = axes.collections[0].get_offsets()
        assert 0 < marked == min(y for line in axes.lines for y in line.get_ydata())
    assert [axes.get_ylabel() for axes in found.plot().axes] == [
        "Expected T count",
        "Volume in blocks",
    ]
    with pytest.raises(PQFError, match="needs a workspace"):
        compare(sample(), **OPTIONS).plot()
