"""Where the count goes, and gates whose cost is declared."""

import io
import json

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, ControlModifier, Gate, library

from qiskit_pqf import PQFError, Report, estimate
from tests.compiler.blocks import holding
from tests.compiler.hierarchy.circuits import calling, doubling, looped, named, power, steps
from tests.compiler.replay import pqf

ORACLE = Gate("oracle", 3, [])
COSTS = {"oracle": {"t": 120, "toffolis": 30}}


def turn(name, *angles):
    body = QuantumCircuit(3)
    for qubit, angle in enumerate(angles):
        body.rz(angle, qubit)
    return named(name, body)


def apart(*gates):
    return calling(*(each for gate in gates for each in (gate, library.Barrier(3))))


def figures(report, figure):
    return {name: entry[figure] for name, entry in report.subroutines.items()}


def test_gates_that_merge_with_nothing_get_their_own_counts():
    spin, flip = turn("spin", 0.3, 0.7), named("flip", holding(library.CCXGate()))
    outer = named(
        "outer", apart(spin, flip, library.TGate(), named("free", holding(library.HGate())))
    )
    report, alone = estimate(apart(outer, spin, outer)), estimate(holding(spin)).expected_count
    assert figures(report, "calls") == {"main": 1, "outer": 2, "spin": 3, "flip": 2, "free": 2}
    own = {"main": 0, "outer": 2, "spin": 3 * alone, "flip": 14, "free": 0}
    assert figures(report, "own_count") == pytest.approx(own)
    whole = own | {"main": report.expected_count, "outer": 2 * (alone + 8)}
    assert figures(report, "count") == pytest.approx(whole)
    assert report.call_graph["outer"]["spin"] == {"calls": 2, "count": pytest.approx(2 * alone)}


def test_a_rotation_that_merged_across_two_gates_is_shared():
    report = estimate(calling(turn("a", 0.3), turn("b", 0.4)))
    for name in "ab":
        assert report.subroutines[name]["count"] / report.expected_count == pytest.approx(
            0.5, abs=0.05
        )


def test_a_saving_goes_to_the_gates_that_merged_and_to_no_other():
    half, middle = QuantumCircuit(4), QuantumCircuit(4)
    half.rx(0.15, range(4))
    middle.rzz(0.3, range(3), range(1, 4))
    step = named("step", calling(named("half", half), named("middle", middle), named("half", half)))
    report, one = estimate(calling(power(step, 10**6))), estimate(holding(library.RZGate(0.3)))
    each = {name: n / 10**6 / one.expected_count for name, n in figures(report, "count").items()}
    assert each == pytest.approx({"main": 7, "step": 7, "half": 4, "middle": 3}, rel=1e-4)


def test_a_gate_that_cancels_within_itself_costs_nothing():
    idle = named("idle", calling(library.RZGate(0.3), library.RZGate(-0.3)))
    assert estimate(apart(idle, turn("a", 0.3))).subroutines["idle"]["count"] == 0


@pytest.mark.parametrize("workspace", [0, 12])
def test_names_are_kept_through_loops_inverses_and_controls(workspace):
    step, add = named("step", holding(steps())), library.ModularAdderGate(3)
    circuit = calling(power(step, -(10**6)).control(), AnnotatedOperation(add, ControlModifier(1)))
    circuit.compose(looped(calling(add, library.HGate()), 10**7), range(6), inplace=True)
    report = estimate(circuit, workspace=workspace, epsilon=1e-6)
    calls = {"main": 1, "step": 10**6, "PauliEvolution": 10**6, "ModularAdder": 10**7 + 1}
    assert figures(report, "calls") == calls
    assert sum(figures(report, "own_count").values()) == pytest.approx(report.expected_count)
    adders = estimate(looped(calling(add, library.HGate()), 10**7), workspace=workspace)
    assert report.subroutines["ModularAdder"]["count"] == pytest.approx(adders.expected_count, 1e-3)


def test_only_the_most_expensive_branch_counts():
    circuit = QuantumCircuit(3, 1, name="main")
    with circuit.if_test((0, 1)) as otherwise:
        circuit.append(turn("cheap", 0.3), range(3))
    with otherwise:
        circuit.append(turn("dear", 0.3, 0.4), range(3))
    report = estimate(circuit)
    assert figures(report, "own_count") == pytest.approx({"main": 0, "dear": report.expected_count})


def test_a_name_inside_its_namesake_counts_once():
    report = estimate(apart(named("main", apart(turn("main", 0.3), library.TGate()))))
    assert figures(report, "calls") == {"main (circuit)": 1, "main": 2}
    assert list(figures(report, "count").values()) == [pytest.approx(report.expected_count)] * 2
    assert len(report.breakdown().splitlines()) == 4


def test_the_tree_of_a_deep_circuit_is_short_and_survives_json(keep_calls):
    keep_calls(64)
    report = estimate(calling(doubling(named("step", holding(steps(sites=3))), 40, turns=True)))
    lines = report.breakdown().splitlines()
    assert len(lines) == 45
    assert lines[-2].split()[:2] == ["step", f"{2**40:,}"]
    assert lines[-2].endswith("100.0%")
    stored = Report(**json.loads(json.dumps(report.to_dict(), sort_keys=True)))
    assert stored.breakdown() == report.breakdown()


def test_the_flame_graph_has_a_bar_as_wide_as_each_count():
    report = estimate(apart(named("outer", apart(turn("a", 0.3), turn("b", 0.3, 0.4)))))
    bars = report.flame_graph().axes[0].patches
    counts = [report.subroutines[name]["count"] for name in ("main", "outer", "b", "a")]
    assert [bar.get_width() for bar in bars] == pytest.approx(counts)
    assert [round(bar.get_y()) for bar in bars] == [0, 1, 2, 2]


def test_names_stay_text():
    name = "$\\frac$<b>\x1b[2J\n{0}"
    report = estimate(calling(Gate(name, 1, [])), declared={name: {"t": 1}})
    assert name in report.subroutines
    for text in (report.breakdown(), str(report)):
        assert "$\\frac$<b>\\x1b[2J\\n{0}" in text
    assert "<b>" not in report._repr_html_()
    report.flame_graph().savefig(picture := io.StringIO(), format="svg")
    assert "<b>" not in picture.getvalue()


def test_a_declared_gate_is_not_opened():
    defined = named("oracle", holding(steps(sites=3)))
    body = apart(ORACLE, defined, defined.inverse(), power(ORACLE, -(10**9)), library.TGate())
    report = estimate(body, declared=COSTS)
    calls = 10**9 + 3
    assert (report.expected_count, report.toffolis) == (240 * calls + 1, 30 * calls)
    assert report.declared == {"oracle": 240 * calls}
    assert figures(report, "calls") == {"main": 1, "oracle": calls}
    assert report.subroutines["main"]["own_count"] == 1
    assert "oracle (declared)" in report.breakdown()


def test_nothing_merges_through_a_declared_gate():
    circuit = calling(library.TGate(), ORACLE, library.TdgGate())
    assert estimate(circuit, declared=COSTS, workspace=8).expected_count == 242


def test_a_declared_name_that_is_never_called_gets_a_warning():
    with pytest.warns(UserWarning, match="'spim', which the circuit never calls.*'spin'"):
        estimate(calling(turn("spin", 0.3)), declared={"spim": {"t": 1}})


def test_what_a_declared_cost_cannot_give_is_refused():
    with pytest.raises(PQFError, match=r"only for qiskit_pqf\.estimate"):
        pqf(calling(ORACLE), {"declared": COSTS})
    with pytest.raises(PQFError, match="controls 'oracle'"):
        estimate(calling(ORACLE.control(annotated=True)), declared=COSTS)
    with pytest.raises(PQFError, match="root of 'oracle'"):
        estimate(calling(power(ORACLE, 0.5)), declared=COSTS)
    with pytest.raises(PQFError, match="basis='clifford\\+t'"):
        estimate(calling(ORACLE), declared=COSTS, basis="clifford+v")


@pytest.mark.parametrize(
    "declared",
    [
        "oracle",
        {"oracle": 3},
        {1: {}},
        {"oracle": {"T": 1}},
        {"ccx": {"t": 4}},
        *({"oracle": {"t": bad}} for bad in (-1, True, "1", float("nan"), float("inf"))),
    ],
)
def test_a_bad_declaration_is_refused(declared):
    with pytest.raises(PQFError, match=r"^declared"):
        estimate(calling(ORACLE), declared=declared)
