"""The option `compact`, and drawings."""

import numpy as np
import pytest
from matplotlib import pyplot
from qiskit import QuantumCircuit
from qiskit.circuit import ControlFlowOp
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap
from qiskit_aer import AerSimulator

from qiskit_pqf import PQFError, PQFSynthesis, estimate
from qiskit_pqf.circuits._gates import GATES
from tests.compiler.backend.test_emission import nested
from tests.compiler.replay import gate_counts, pqf, qpy_round_trip
from tests.files.writing.test_qasm3 import by_wire
from tests.files.writing.written import conditional, straight, written

COMPACT = {"compact": True}
FIGURES = ("expected_count", "variance", "worst_count")


def expanded(circuit):
    result = circuit.copy_empty_like()
    for item in circuit.data:
        operation = item.operation
        if isinstance(operation, ControlFlowOp):
            blocks = map(expanded, operation.blocks)
            result.append(item.replace(operation=operation.replace_blocks(blocks)))
        elif item.name in GATES or operation.definition is None:
            result.append(item)
        else:
            result.compose(operation.definition, item.qubits, inplace=True)
    return result


def turns(number, angle=lambda index: 0.3):
    circuit = QuantumCircuit(1)
    for index in range(number):
        circuit.rz(angle(index), 0)
        circuit.h(0)
    return circuit


@pytest.mark.parametrize("circuit", [straight(), conditional(1)])
@pytest.mark.parametrize(
    "config",
    [{}, {"mixing": True}, {"workspace": 2}, {"rounds": 0, "basis": "clifford+v"}],
    ids=str,
)
def test_expanding_gives_the_ordinary_result(circuit, config):
    config = config | {"epsilon": 1e-4}
    short, ordinary = pqf(circuit, config | COMPACT), pqf(circuit, config)
    assert gate_counts(short).total() < gate_counts(ordinary).total()
    assert (short.metadata, short.global_phase) == (ordinary.metadata, ordinary.global_phase)
    for version in (short, qpy_round_trip(short)):
        assert by_wire(expanded(version)) == by_wire(ordinary)


@pytest.mark.parametrize("config", [{}, {"workspace": 2}, {"mixing": True}], ids=str)
def test_the_estimate_of_a_compact_circuit_keeps_its_figures(config):
    short = pqf(straight(), config | COMPACT | {"epsilon": 1e-3})
    again = estimate(short, optimization_level=0).to_dict()
    for figure in FIGURES:
        assert again[figure] == pytest.approx(short.metadata["pqf"][figure])


def test_a_unitary_compact_circuit_has_its_operator():
    short = pqf(turns(2), {"rounds": 0, "epsilon": 1e-6} | COMPACT)
    assert np.allclose(Operator(short).data, Operator(turns(2)).data, rtol=0, atol=2e-6)


def test_a_rotation_is_a_handful_of_instructions_that_fit_a_screen():
    short = pqf(turns(1), COMPACT)
    assert gate_counts(short).total() <= 11
    assert len(str(short.draw("text", fold=100)).splitlines()) <= 24


def test_a_sequence_is_defined_once():
    once, often = (written(turns(n), compact=True, optimization_level=0) for n in (1, 50))
    assert once.count("gate ") == often.count("gate ") == 3


@pytest.mark.parametrize(
    "where",
    [
        {"backend": AerSimulator()},
        {"basis_gates": ["rz", "sx", "cz"]},
        {"coupling_map": CouplingMap.from_line(4)},
    ],
)
def test_a_target_gets_the_gates_expanded(where):
    config = {"epsilon": 1e-3}
    assert pqf(straight(), config | COMPACT, **where) == pqf(straight(), config, **where)


def test_the_limit_is_on_the_compact_size():
    def compiled(circuit, limit):
        return PQFSynthesis(compact=True, max_gates=limit, optimization_level=0)(circuit)

    short = compiled(turns(100), 2000)
    bodies = [
        short,
        *(body for item in short.data for body in getattr(item.operation, "blocks", ())),
    ]
    named = {i.name: i.operation for body in bodies for i in body.data if "_" in i.name[-7:-6]}
    size = gate_counts(short).total() + sum(len(gate.definition) for gate in named.values())
    compiled(turns(100), size)
    with pytest.raises(PQFError, match=f"hold {size:,} instructions"):
        compiled(turns(100), size - 1)
    with pytest.raises(PQFError, match="hold about"):
        compiled(turns(5000, lambda index: 0.1 + index / 9999), 100_000)


@pytest.mark.parametrize(
    ("circuit", "config", "where"),
    [
        (straight(), {"workspace": 1, "ancillas": 2} | COMPACT, {}),
        (turns(1), {"mixing": True, "rounds": 1} | COMPACT, {}),
        (nested(1), COMPACT, {}),
        (turns(1), {"rounds": 1}, {"coupling_map": CouplingMap.from_line(2)}),
        (turns(1), {"rounds": 1}, {"basis_gates": ["u", "cx"]}),
    ],
)
def test_both_drawers_take_the_result(circuit, config, where):
    out = pqf(circuit, config | {"epsilon": 0.03}, **where)
    assert "If-" in str(out.draw("text", fold=-1, cregbundle=False))
    figure = out.draw("mpl", cregbundle=False)
    assert any("If" in text.get_text() for text in figure.axes[0].texts)
    pyplot.close(figure)
