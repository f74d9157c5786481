"""The kernel gives what the Python path gives, or declines."""

import os
import signal
import subprocess
import sys
import time
from contextlib import closing

import pytest
from gmpy2 import mpq

from qiskit_pqf._kernel import kernel
from qiskit_pqf.algebra._angles import QUARTER_TURN, Angle, exact_angle
from qiskit_pqf.algebra._precision import working_bits
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.protocols import _seam
from qiskit_pqf.protocols._batch import HeadStart, plan_rotations
from qiskit_pqf.protocols._error import protocol_error
from qiskit_pqf.protocols._folding import fold
from qiskit_pqf.protocols._nodes import Coin, Finish, Round
from qiskit_pqf.protocols._options import RotationOptions
from qiskit_pqf.protocols._synthesis import PLAN_CACHE, plan_rotation
from tests.both_paths import LIMITS, Case, kernel_plan, python_plan, random_case, without_kernel
from tests.hard_angles import hard_angles

pytestmark = pytest.mark.skipif(kernel() is None, reason="the kernel is not in use")

ANGLES = [exact_angle(0.01 * index) for index in range(1, 65)]


def taken(cases):
    """Check the cases that the kernel takes, and return their number."""
    plans = [(case, plan) for case in cases if (plan := kernel_plan(case)) is not None]
    for case, plan in plans:
        assert plan == python_plan(case), case
    return len(plans)


def test_both_paths_give_the_same_plans():
    assert taken(map(random_case, range(200))) >= 185


@pytest.mark.parametrize(
    ("theta", "epsilon", "bias"),
    # The first balance is 45.67/256. The second is 2/3, which 43/64 misses by 1/64 of 1/3.
    [(1.7518384381788188, 0.004453507115073408, 45), (Angle(atans=mpq(-1)), 0.3008, 43)],
)
def test_both_paths_round_the_bias_of_a_coin_alike(theta, epsilon, bias):
    case = Case(theta, RotationOptions(epsilon, rounds=0, mixing=True), True)
    assert taken([case]) == 1
    assert python_plan(case).root.bias == bias


@pytest.mark.parametrize("basis", BASES)
def test_both_paths_give_the_same_plans_for_hard_angles(basis):
    options = [RotationOptions(1e-10, basis), RotationOptions(1e-5, basis, 0, mixing=True)]
    cases = [Case(theta, each, True) for each in options for theta in hard_angles(each.epsilon)]
    assert taken(cases) >= 40


@pytest.mark.parametrize("limit", LIMITS)
def test_both_paths_agree_on_either_side_of_a_limit(limit):
    above, below = (
        taken(Case(0.61, RotationOptions(LIMITS[limit] * factor, basis), False) for basis in BASES)
        for factor in (8, 1 / 8)
    )
    assert above >= 1
    assert (below == 0) == (limit == "the kernel's least error")


def test_the_kernels_error_of_any_word_is_pythons():
    for first, second in zip(ANGLES, BASES, strict=False):
        word = plan_rotation(first, RotationOptions(1e-8, second, 0)).root.word
        # A word that was unpickled holds other objects for the same names.
        copied = tuple("".join(list(name)) for name in word)
        for root in (
            Finish(copied),
            Round(word[3:], 0.5, Finish(("x", "y", "h", *word)), 0),
            Coin(5, 3, Finish(word), Round(word[5:], 0.5, Finish(()), 0)),
        ):
            arguments = root, ("sdg",), exact_angle(1e9)
            assert _seam.kernel_error(*arguments, 1e-8) == protocol_error(
                *arguments, working_bits(1e-8)
            )


def test_a_tree_that_the_kernel_cannot_hold_is_declined():
    end = deep = Finish(("h",))
    for _ in range(200):
        deep = Round(("h",), 0.5, deep, 0)
    for root in (
        deep,
        None,
        Finish(("cx",)),
        Finish(("h",) * 40_000),
        Round((), 0.0, end, 0),
        Coin(1, 200, end, end),
        Coin(9, 2, end, end),
    ):
        assert _seam.kernel_error(root, (), ANGLES[0], 1e-10) is None
    assert _seam.kernel_error(end, ("h",), ANGLES[0], 1e-10) is None


def test_extreme_input_causes_no_panic(capfd):
    for theta in (0.0, 5e-324, 1e-31, 2.0**-53, 0.7853981633974483, 7.999, -8.0, 1e308):
        for basis in BASES:
            for epsilon, rounds in ((1, 16), (0.999, 0), (1e-5, 16), (1e-31, 1)):
                options = RotationOptions(epsilon, basis, rounds, mixing=True)
                found = _seam.kernel_plan(fold(exact_angle(theta)), options)
                assert found is None or found.error <= epsilon
    assert capfd.readouterr().err == ""


def test_threads_give_pythons_plans_in_order_with_those_declined():
    angles, options = [*ANGLES[:9], exact_angle(1e-300), *ANGLES[9:20]], RotationOptions(1e-4)
    batch = _seam.KernelBatch(list(map(fold, angles)), options, 3)
    assert [folded.original for folded, found in batch if found is None] == [angles[9]]
    PLAN_CACHE.clear()
    plans = plan_rotations(angles, options, threads=3)
    PLAN_CACHE.clear()
    with without_kernel():
        assert list(plans.items()) == list(plan_rotations(angles, options).items())


@pytest.mark.parametrize("epsilon", [1e-6, 1e-7])
def test_a_head_start_changes_no_plan(epsilon):
    # Reduction drops some angles, turns others round, and makes new ones.
    angles = [*ANGLES[:20], *(QUARTER_TURN - angle for angle in ANGLES[30:]), exact_angle(2.2)]
    options = RotationOptions(epsilon)
    PLAN_CACHE.clear()
    expected = {angle: plan_rotation(angle, options) for angle in angles}
    PLAN_CACHE.clear()
    with closing(HeadStart(RotationOptions(1e-6), 4)) as ahead:
        for likely in (ANGLES, [-angle for angle in reversed(ANGLES)]):
            ahead.begin(likely)
            time.sleep(0.002)
        assert plan_rotations(angles, options, threads=2, ahead=ahead) == expected


def test_a_batch_that_is_cut_short_names_the_angles_begun():
    angles = list(map(fold, ANGLES))
    batch = _seam.KernelBatch(angles, RotationOptions(), 1)
    next(iter(batch))
    assert batch.cut_short() == angles[:1]


LONG_BATCH = """
import os, sys
from qiskit_pqf.algebra._angles import exact_angle
from qiskit_pqf.protocols._batch import plan_rotations
from qiskit_pqf.protocols._folding import fold
from qiskit_pqf.protocols._options import RotationOptions
from qiskit_pqf.protocols._seam import KernelBatch

angles = [exact_angle(0.1 + index / 3e4) for index in range(20_000)]
options = RotationOptions(1e-25, rounds=16)
running = KernelBatch(list(map(fold, angles)), options, 2)
first = next(iter(running))
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_child_forked_during_a_batch_can_drop_it_and_run_its_own():
    program = """
if not os.fork():
    running.close()
    os._exit(list(KernelBatch(list(map(fold, angles[:8])), options, 2))[0] != first)
sys.exit(os.waitstatus_to_exitcode(os.wait()[1]))
"""
    subprocess.run([sys.executable, "-c", LONG_BATCH + program], check=True, timeout=60)


@pytest.mark.skipif(sys.platform != "linux", reason="counts threads in /proc")
def test_an_interrupt_stops_a_batch_and_its_threads():
    program = """
running.close()
# A job in the background of a shell starts with this signal ignored.
import signal
signal.signal(signal.SIGINT, signal.default_int_handler)
threads = len(os.listdir("/proc/self/task"))
try:
    print(flush=True)
    plan_rotations(angles, options, threads=2)
except KeyboardInterrupt:
    import time
    time.sleep(0.1)
    sys.exit(len(os.listdir("/proc/self/task")) > threads)
sys.exit("not interrupted")
"""
    command = [sys.executable, "-c", LONG_BATCH + program]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            time.sleep(1)
            process.send_signal(signal.SIGINT)
            assert process.wait(timeout=15) == 0
        finally:
            process.kill()
