import os
import signal
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster

from qiskit_pqf.algebra._angles import QUARTER_TURN, Angle, exact_angle
from qiskit_pqf.protocols._batch import plan_rotations
from qiskit_pqf.protocols._options import RotationOptions
from qiskit_pqf.protocols._synthesis import PLAN_CACHE, plan_rotation

OPTIONS = RotationOptions(epsilon=1e-6)
ANGLES = [exact_angle(0.01 * index) for index in range(1, 65)]


@pytest.fixture
def serial():
    """Plan each angle by itself, and leave the cache cold."""
    plans = {angle: plan_rotation(angle, OPTIONS) for angle in ANGLES}
    PLAN_CACHE.clear()
    return plans


class Recording(ThreadPoolExecutor):
    def __init__(self):
        super().__init__(1)
        self.batches = []

    def submit(self, function, angles, options):
        self.batches.append(angles)
        return super().submit(function, angles, options)


def test_angles_equal_up_to_sign_or_a_clifford_are_sent_once_in_batches(serial):
    angles = [*ANGLES, *(QUARTER_TURN - angle for angle in ANGLES), Angle.of_pi(1, 4)]
    with Recording() as executor:
        plans = plan_rotations(angles, OPTIONS, executor)
        assert [angle for batch in executor.batches for angle in batch] == ANGLES
        assert len(executor.batches) == 8
        assert plan_rotations(angles, OPTIONS, executor) == plans
        assert len(executor.batches) == 8
    PLAN_CACHE.clear()
    assert plans == {angle: plan_rotation(angle, OPTIONS) for angle in angles}


def test_processes_give_the_serial_plans(serial):
    with ProcessPoolExecutor(2) as executor:
        assert plan_rotations(ANGLES, OPTIONS, executor) == serial


def test_the_progress_bar_shows_only_when_asked(serial, capsys):
    plan_rotations(ANGLES[:4], OPTIONS)
    assert capsys.readouterr() == ("", "")
    assert plan_rotations(ANGLES, OPTIONS, progress=True) == serial
    assert "/60" in capsys.readouterr().err


@pytest.mark.parametrize("progress", [False, True])
def test_an_interrupt_cancels_the_batches_not_begun(serial, progress):
    futures = []

    class Interrupted(Executor):
        def submit(self, function, *arguments):
            futures.append(Future())
            if len(futures) == 1:
                futures[0].set_exception(KeyboardInterrupt())
            return futures[-1]

    with pytest.raises(KeyboardInterrupt):
        plan_rotations(ANGLES, OPTIONS, Interrupted(), progress)
    assert [future.cancelled() for future in futures] == [False] + [True] * 7


def test_a_dask_cluster_gives_the_serial_plans_though_a_worker_is_killed(serial, tmp_path):
    mark = tmp_path / "killed"

    def die_in_the_third_batch(function, angles, options):
        if ANGLES[20] in angles and not mark.exists():
            mark.write_text(str(os.getpid()))
            os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
        return function(angles, options)

    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path),
    )
    with cluster, Client(cluster) as client:
        workers = set(client.run(os.getpid).values())
        dask_executor = client.get_executor()

        class Sabotaged(Executor):
            def submit(self, *call):
                return dask_executor.submit(die_in_the_third_batch, *call)

        assert plan_rotations(ANGLES, OPTIONS, Sabotaged()) == serial
        assert int(mark.read_text()) in workers
        PLAN_CACHE.clear()
        assert plan_rotations(ANGLES, OPTIONS, dask_executor) == serial
