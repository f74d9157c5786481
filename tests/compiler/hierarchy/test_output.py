"""Loops and subroutines in the compiled circuit."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2
from qiskit.circuit import Clbit, IfElseOp, Measure, Qubit, Reset, library
from qiskit.quantum_info import Operator
from qiskit.transpiler import Target
from qiskit_aer import AerSimulator

from qiskit_pqf import PQFError, load, strip_flags
from qiskit_pqf.compiler.backend import _memory
from qiskit_pqf.compiler.config._options import parse_options
from qiskit_pqf.files.writing._document import compile_to_document
from qiskit_pqf.files.writing._qasm2 import qasm2_text
from qiskit_pqf.files.writing._qasm3 import qasm3_text
from tests.compiler.blocks import holding
from tests.compiler.hierarchy.circuits import calling, doubling, looped, named, power, steps
from tests.compiler.hierarchy.test_random import runs
from tests.compiler.replay import pqf
from tests.differential.dense import Branch
from tests.differential.judge import distance

LOOSE = {"epsilon": 1e-3}
STEP = named("step", steps(sites=3).definition)


def without_loops():
    target = Target(num_qubits=8)
    gates = library.get_standard_gate_name_mapping()
    for name in ("h", "s", "sdg", "x", "y", "z", "t", "tdg", "cx"):
        target.add_instruction(gates[name])
    target.add_instruction(Measure())
    target.add_instruction(Reset())
    target.add_instruction(IfElseOp, name="if_else")
    return target


def text(circuit, version=3, **options):
    document, report = compile_to_document(circuit, parse_options(LOOSE | options))
    parts = qasm3_text(document) if version == 3 else qasm2_text(document, 10**7)
    return "".join(parts), report


def miss(out, circuit):
    inputs = np.eye(1 << circuit.num_qubits)
    return distance(Branch(out, circuit.num_qubits, 0, inputs).columns, Operator(circuit).data)


@pytest.mark.parametrize("times", [10**6, 2**70 + 5])
def test_a_long_repetition_is_a_loop(times):
    out = pqf(calling(power(STEP, times)), LOOSE | {"rounds": 0})
    assert len(out.data) < 2000
    assert runs(out, ("t", "tdg")) == out.metadata["pqf"]["worst_count"] > times


def test_a_short_repetition_is_written_out():
    assert "for_loop" not in pqf(calling(steps(20, 3)), LOOSE).count_ops()


def test_a_target_with_no_loops_gets_them_written_out(keep_calls):
    keep_calls()
    ideal = calling(power(STEP, 5), power(STEP, 9))
    circuit = calling(power(STEP, 5)).compose(looped(holding(STEP), 9))
    out = pqf(circuit, {"total_epsilon": 1e-3}, target=without_loops())
    assert "for_loop" not in out.count_ops()
    assert miss(out, ideal) <= out.metadata["pqf"]["error"]


@pytest.mark.parametrize("target", [None, without_loops()])
@pytest.mark.parametrize("passes", [3, 9])
def test_a_condition_in_a_loop_still_tests_its_own_bit(target, passes):
    circuit = QuantumCircuit(3, 3)
    # In a loop that it runs, Aer knows only the circuit's own bits.
    bits = circuit.clbits[1::-1] if target is None else [Clbit(), Clbit()]
    body = QuantumCircuit([Qubit() for _ in range(3)], bits)
    body.rx(0.25, 2)
    body.x(0)
    body.measure(0, 1)
    with body.if_test((body.clbits[1], 1)):
        body.x(1)
    body.cx(0, 2)
    body.cz(1, 2)
    body.cz(1, 2)
    body.rx(-0.25, 2)
    circuit.for_loop(range(passes), None, body, range(3), [1, 0])
    circuit.measure([1, 2], [1, 2])
    out = pqf(circuit, {"epsilon": 1e-6}, target=target)
    flips = (passes + 1) // 2 % 2
    counts = strip_flags(
        AerSimulator().run(out, shots=8, seed_simulator=1).result().get_counts(), out
    )
    assert counts == {f"{flips}{flips}1": 8}


def test_what_cannot_be_kept_whole_is_refused():
    with pytest.raises(PQFError, match=r"no 'for_loop'.*max_gates"):
        pqf(calling(power(STEP, 2**36)), LOOSE, target=without_loops())
    with pytest.raises(PQFError, match=r"no 'for_loop'.*max_gates"):
        pqf(looped(holding(STEP), 2**36), LOOSE, target=without_loops())


def test_only_a_compact_circuit_holds_forty_levels(keep_calls):
    keep_calls(64)
    circuit = calling(doubling(STEP, 40, turns=True))
    with pytest.raises(PQFError, match="max_gates"):
        pqf(circuit, LOOSE)
    for rounds in (0, 2):
        out = pqf(circuit, LOOSE | {"compact": True, "rounds": rounds})
        assert len(out.data) <= 4
        written, report = text(circuit, compact=True, rounds=rounds)
        assert len(written) < 100_000
        assert ("\ndef " in written) == bool(rounds)
        assert report.expected_count == out.metadata["pqf"]["expected_count"] > 2**40


@pytest.mark.parametrize("compact", [False, True])
def test_subroutines_are_written_rightly_in_both_languages(keep_calls, compact, tmp_path):
    keep_calls()
    circuit = calling(doubling(STEP, 3, turns=True))
    for version in (2, 3):
        written, report = text(circuit, version, compact=compact, rounds=0)
        (path := tmp_path / "out.qasm").write_text(written)
        out = qasm2.loads(written) if version == 2 else load(path)
        assert ("gate level1_" in written or "gate level2_" in written) == compact
        assert miss(out, circuit) <= report.error


def test_a_subroutine_that_measures_is_defined_when_nothing_else_fits(keep_calls, tmp_path):
    keep_calls()
    circuit, options = calling(doubling(STEP, 3, turns=True)), {"compact": True, "max_gates": 700}
    out = pqf(circuit, LOOSE | options)
    assert "measure" not in out.count_ops()
    assert miss(out, circuit) <= out.metadata["pqf"]["error"]
    written, report = text(circuit, **options)
    assert "\ndef step_" in written
    (path := tmp_path / "defs.qasm").write_text(written)
    assert miss(load(path), circuit) <= report.error
    assert "\ndef " not in text(circuit, compact=True)[0]


def test_a_subroutine_measures_into_the_bits_of_its_call(keep_calls):
    keep_calls()
    body = QuantumCircuit(2, 2)
    body.x(0)
    body.cx(0, 1)
    body.measure([0, 1], [1, 0])
    circuit, read = QuantumCircuit(3, 4), body.to_instruction()
    circuit.append(read, [0, 1], [0, 1])
    circuit.append(read, [2, 1], [3, 2])
    out = pqf(circuit, {"compact": True})
    assert AerSimulator().run(out, shots=2).result().get_counts() == {"0111": 2}


@pytest.mark.parametrize(("first", "resets"), [([0, 1], 3), ([0], 1), ([], 0)])
def test_the_ancilla_is_reset_if_the_circuit_first_resets_its_own_qubits(first, resets):
    circuit = QuantumCircuit(3)
    for qubit in first:
        circuit.reset(qubit)
    circuit.cx(0, 1)
    circuit.ry(0.3, 1)
    assert pqf(circuit, LOOSE).count_ops().get("reset", 0) == resets
    assert text(circuit)[0].count("reset") == resets


def test_a_result_that_cannot_fit_in_memory_is_refused(monkeypatch):
    circuit = calling(steps(60))
    monkeypatch.setattr(_memory, "available_memory", lambda: 10**6)
    with pytest.raises(PQFError, match=r"needs about .* GB of memory"):
        pqf(circuit, {"mixing": True})
    assert text(circuit)[1].expected_count


def test_the_memory_that_is_there_is_the_least_that_any_limit_leaves(tmp_path):
    def write(name, content):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(content)
        return _memory.available_memory(tmp_path)

    assert _memory.available_memory(tmp_path) is None
    assert write("proc/meminfo", "MemAvailable: 8000000 kB\nSwapFree: 0 kB\n") == 8_192_000_000
    write("proc/self/status", "VmSize:\t 1000000 kB\n")
    assert write("proc/self/limits", "Max address space   unlimited   unlimited") == 8_192_000_000
    assert write("proc/self/limits", "Max address space   4024000000  unlimited") == 3 * 10**9
    write("proc/self/cgroup", "0::/jobs/ours\n")
    write("sys/fs/cgroup/jobs/memory.current", "700\n")
    write("sys/fs/cgroup/jobs/memory.stat", "inactive_file 50\nactive_file 100\n")
    assert write("sys/fs/cgroup/jobs/memory.max", "max\n") == 3 * 10**9
    assert write("sys/fs/cgroup/jobs/memory.max", "1000\n") == 450
