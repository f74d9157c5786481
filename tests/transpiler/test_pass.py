"""Whole circuits from end to end."""

import copy
import math
import random
from concurrent.futures import ThreadPoolExecutor
from itertools import repeat

import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm3
from qiskit.circuit import Clbit, Parameter, Qubit
from qiskit.circuit.library import RZGate
from qiskit.circuit.random import random_circuit
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator, Statevector
from qiskit.transpiler import CouplingMap
from qiskit.utils import should_run_in_parallel
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import SamplerV2

from qiskit_pqf import PQFError, PQFSynthesis, estimate, strip_flags
from qiskit_pqf.compiler.planning import _limits
from qiskit_pqf.protocols._synthesis import PLAN_CACHE
from tests import oracle
from tests.compiler.replay import Replay, distance, gate_counts, pqf, qpy_round_trip, t_count

BASES = ["clifford+t", "clifford+v", "clifford+pi/12"]
LOOSE = {"epsilon": 1e-4}


def entangled():
    circuit = QuantumCircuit(2)
    circuit.ry(0.9, 0)
    circuit.cx(0, 1)
    circuit.rx(0.5, 1)
    return circuit


def layer(width):
    circuit = QuantumCircuit(width)
    for qubit in range(width):
        circuit.rz(0.1 + qubit / 64, qubit)
    return circuit


def assert_ideal_distribution(counts):
    shots = sum(counts.values())
    ideal = Statevector(entangled()).probabilities_dict()
    assert set(counts) <= set(ideal)
    for key, chance in ideal.items():
        assert abs(counts.get(key, 0) - shots * chance) < 4.5 * math.sqrt(shots * chance)


@pytest.mark.parametrize("seed", range(24))
def test_a_random_circuit_keeps_its_bound_on_common_and_rare_branches(seed):
    rng = random.Random(seed)
    circuit = random_circuit(3, 3, max_operands=3, seed=seed)
    config = {"basis": BASES[seed % 3], "rounds": rng.randrange(4), "ancillas": rng.randint(1, 2)}
    config |= rng.choice([{"epsilon": 1e-6}, {"total_epsilon": 1e-4}])
    where = rng.choice([{}, {"coupling_map": CouplingMap.from_line(5)}])
    out = pqf(circuit, config, optimization_level=seed % 4, **where)
    report = estimate(circuit, optimization_level=seed % 4, **config)
    assert out.metadata["pqf"] == report.to_dict()
    assert report.error <= 1e-4
    for outcomes in ((), repeat(1), iter(lambda: rng.randrange(2), None)):
        found = Replay(out, 3, outcomes).operator
        assert distance(found, Operator(circuit).data) <= report.error + 1e-12


@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize("theta", [1e-7, math.pi / 4 + 1e-7, -2.5])
def test_every_branch_is_within_epsilon_at_high_precision(theta, level):
    circuit = QuantumCircuit(1)
    circuit.rz(theta, 0)
    gates = ["h", "s", "t", "cx"]
    out = pqf(circuit, {"epsilon": 1e-20}, optimization_level=level, basis_gates=gates)
    found, report = oracle.branches(out), out.metadata["pqf"]
    assert oracle.worst_distance(found, theta) <= report["error"] <= 1e-20
    mean, variance = oracle.mean_and_variance(oracle.count_distribution(found))
    assert (report["expected_count"], report["variance"]) == pytest.approx((mean, variance))


@pytest.mark.parametrize(
    ("basis", "device"),
    [
        *((basis, AerSimulator()) for basis in BASES),
        ("clifford+v", GenericBackendV2(4, control_flow=True, noise_info=False, seed=1)),
    ],
)
def test_the_result_runs_on_aer_also_after_qasm3_and_qpy(basis, device):
    circuit = entangled()
    circuit.measure_all()
    out = pqf(circuit, LOOSE | {"basis": basis}, backend=device)
    from_qpy = qpy_round_trip(out)
    assert (from_qpy, from_qpy.metadata) == (out, out.metadata)
    for version in (out, qasm3.loads(qasm3.dumps(out))):
        counts = AerSimulator().run(version, shots=300, seed_simulator=2).result().get_counts()
        assert_ideal_distribution(strip_flags(counts, version))


def test_the_sampler_reads_the_users_register_as_before():
    circuit = entangled()
    circuit.measure_all()
    result = SamplerV2(seed=3).run([pqf(circuit, LOOSE)], shots=300).result()
    assert_ideal_distribution(result[0].data.meas.get_counts())


def test_bits_in_no_register_still_show_in_the_counts():
    circuit = QuantumCircuit([Qubit(), Qubit(), Clbit(), Clbit()]).compose(entangled())
    circuit.measure([0, 1], [0, 1])
    out = pqf(circuit, LOOSE)
    counts = AerSimulator().run(out, shots=300, seed_simulator=2).result().get_counts()
    assert_ideal_distribution(strip_flags(counts, out))


def test_registers_named_like_ours_stay_the_users():
    circuit = QuantumCircuit(QuantumRegister(2, "pqf_ancilla"), ClassicalRegister(2, "pqf_flag"))
    circuit.add_var("pqf_flag1", 1)
    circuit.compose(entangled(), inplace=True)
    circuit.measure([0, 1], [0, 1])
    out = pqf(circuit, LOOSE)
    names = [register.name for register in (*out.qregs, *out.cregs)]
    assert names == ["pqf_ancilla", "pqf_ancilla1", "pqf_flag", "pqf_flag2"]
    counts = AerSimulator().run(out, shots=300, seed_simulator=2).result().get_counts()
    assert_ideal_distribution(strip_flags(counts, out))


def test_strip_flags_takes_lists():
    outs = pqf([QuantumCircuit(2, size).compose(entangled()) for size in (1, 2)], LOOSE)
    counts = [{"0 1": 2, "1 1": 3}, {"1 10": 4}]
    assert strip_flags(counts, outs) == [{"1": 5}, {"10": 4}]
    assert strip_flags(counts[0], outs[:1]) == [{"1": 5}]
    assert strip_flags([counts[1]] * 2, outs[1]) == [{"10": 4}] * 2
    with pytest.raises(PQFError, match="has 1 for 2"):
        strip_flags(counts, outs[:1])


def test_strip_flags_finds_the_flags_among_other_registers():
    out = pqf(QuantumCircuit(2, 1).compose(entangled()), LOOSE)
    out.measure_all()
    assert strip_flags({"010 0 1": 5, "010 1 1": 2, "001 1 0": 1}, out) == {"010 1": 7, "001 0": 1}
    assert strip_flags({"01001": 5, "01011": 2}, out) == {"0101": 7}
    with pytest.raises(PQFError, match="'10 1' does not fit"):
        strip_flags({"10 1": 5}, out)


def test_the_callers_circuit_stays_as_it_was():
    circuit = entangled()
    circuit.name, circuit.metadata = "mine", {"tag": 1}
    before = copy.deepcopy(circuit)
    estimate(circuit, **LOOSE)
    for out in (pqf(circuit, LOOSE), PQFSynthesis(**LOOSE)(circuit)):
        assert (out.name, set(out.metadata)) == ("mine", {"tag", "pqf"})
    assert (circuit, circuit.metadata) == (before, {"tag": 1})


@pytest.mark.parametrize("level", range(4))
def test_an_exact_circuit_gains_no_ancilla_or_flag(level):
    circuit = QuantumCircuit(3)
    circuit.ccx(0, 1, 2)
    circuit.rx(math.pi / 4, 1)
    out = pqf(circuit, optimization_level=level)
    assert (out.num_qubits, out.num_clbits, out.metadata["pqf"]["error"]) == (3, 0, 0)
    assert t_count(out) == out.metadata["pqf"]["worst_count"] <= 8
    assert Operator(out) == Operator(circuit)


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize("where", [{}, {"basis_gates": ["rz", "sx", "cx"]}])
def test_output_fed_back_in_is_no_dearer(basis, where):
    config = LOOSE | {"basis": basis}
    first = pqf(entangled(), config, **where)
    again = pqf(first, config, **where)
    assert (again.num_qubits, again.cregs) == (first.num_qubits, first.cregs)
    old, new = first.metadata["pqf"], again.metadata["pqf"]
    assert new["worst_count"] == old["worst_count"]
    assert new["expected_count"] == pytest.approx(old["expected_count"], rel=1e-12)
    assert new["expected_count"] < old["worst_count"]
    assert (new["error"], new["flag_registers"]) == (0, ["pqf_flag"])
    for outcomes in ((), repeat(1)):
        found = Replay(again, 2, outcomes).operator
        assert distance(found, Operator(entangled()).data) <= old["error"]


@pytest.mark.parametrize("in_parallel", [False, True])
def test_each_circuit_of_a_list_gets_its_own_result(in_parallel):
    circuits = [entangled(), QuantumCircuit(2), layer(2)]
    where = {"coupling_map": CouplingMap.from_line(4), "initial_layout": [3, 1]}
    with ThreadPoolExecutor(1) as executor, should_run_in_parallel.override(in_parallel):
        outs = pqf(circuits, LOOSE | {"executor": executor}, num_processes=2, **where)
    for circuit, out in zip(circuits, outs, strict=True):
        assert out.metadata["pqf"] == estimate(circuit, **LOOSE).to_dict()
        assert distance(Replay(out, 2).operator, Operator(circuit).data) <= 2e-4


def test_calls_from_several_threads_give_the_serial_circuits():
    circuits = [layer(width) for width in range(1, 7)]
    shared = PQFSynthesis(**LOOSE)
    serial = [shared(circuit) for circuit in circuits]
    for compile_one in (shared, lambda circuit: pqf(circuit, LOOSE)):
        PLAN_CACHE.clear()
        with ThreadPoolExecutor(4) as threads:
            assert list(threads.map(compile_one, circuits)) == serial


@pytest.mark.parametrize(("ancillas", "turns"), [(1, 4), (2, 2), (4, 1), (9, 1)])
def test_ancillas_let_rotations_run_side_by_side(ancillas, turns):
    out = pqf(layer(4), LOOSE | {"ancillas": ancillas})
    assert out.num_qubits == 4 + min(ancillas, 4)
    assert out.depth(lambda instruction: instruction.name == "measure") == 2 * turns


def test_the_ancilla_is_reset_unless_qubits_start_in_zero():
    assert "reset" not in gate_counts(pqf(entangled(), LOOSE))
    out = pqf(entangled(), LOOSE, qubits_initially_zero=False)
    dirty = out.copy_empty_like()
    dirty.x(2)
    found = Replay(dirty.compose(out), 2).operator
    assert distance(found, Operator(entangled()).data) <= 2e-4


@pytest.mark.parametrize(
    ("theta", "message"),
    [(Parameter("beta"), "'beta'"), (math.inf, "finite"), (math.nan, "finite")],
)
def test_a_bad_angle_is_refused(theta, message):
    circuit = QuantumCircuit(1)
    circuit.rz(theta, 0)
    with pytest.raises(PQFError, match=message):
        pqf(circuit)


def test_max_gates_is_the_number_of_instructions():
    size = gate_counts(pqf(layer(3), LOOSE)).total()
    assert pqf(layer(3), LOOSE | {"max_gates": size}) == pqf(layer(3), LOOSE)
    with pytest.raises(PQFError, match=f"{size} instructions.*max_gates.*estimate"):
        pqf(layer(3), LOOSE | {"max_gates": size - 1})
    assert estimate(layer(3), max_gates=1, **LOOSE).rotations_after == 3


def test_a_huge_output_is_refused_after_a_sample_of_its_angles():
    class Counting(ThreadPoolExecutor):
        angles = 0

        def submit(self, function, angles, options):
            self.angles += len(angles)
            return super().submit(function, angles, options)

    PLAN_CACHE.clear()
    with (
        Counting(1) as executor,
        pytest.raises(PQFError, match=r"about .*max_gates=10,000.*estimate"),
    ):
        pqf(layer(500), {"max_gates": 10_000, "executor": executor})
    assert 0 < executor.angles <= 8


def test_a_very_long_circuit_is_refused_from_excerpts(monkeypatch):
    monkeypatch.setattr(_limits, "SIZE_EXCERPT", 20)
    growing, merging = QuantumCircuit(1), QuantumCircuit(1)
    for _ in range(100):
        for circuit, second in ((growing, growing.rx), (merging, merging.rz)):
            circuit.rz(0.3, 0)
            second(0.4, 0)
    config = {"max_gates": 2000, "total_epsilon": 1e-3}
    assert pqf(merging, config).metadata["pqf"]["rotations_after"] == 1
    # Only a merge of the whole circuit would come upon this parameter.
    growing.data.insert(50, growing.data[0].replace(operation=RZGate(Parameter("late"))))
    with pytest.raises(PQFError, match=r"about .*max_gates=2,000"):
        pqf(growing, config, optimization_level=0)


def test_a_saved_statevector_takes_in_the_ancilla():
    circuit = entangled()
    circuit.save_statevector()
    out = pqf(circuit, LOOSE, backend=AerSimulator())
    state = AerSimulator().run(out, shots=1).result().get_statevector()
    assert abs(state.inner(Statevector(entangled()).expand([1, 0]))) > 1 - 1e-8
    assert circuit.data[-1].operation.num_qubits == 2
