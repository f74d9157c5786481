"""The command as a process: start-up, pipes, signals, workers and a cluster."""

import fcntl
import os
import pty
import signal
import struct
import subprocess
import sys
import termios
from pathlib import Path

import psutil
import pytest
from distributed import LocalCluster

from qiskit_pqf import __version__
from qiskit_pqf._kernel import describe_path

COMMAND = [sys.executable, "-m", "qiskit_pqf"]


def run_and_list_imports(words):
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], *words.split()]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "argparse" in imported
    return run.stdout, imported


def rotations(count):
    """Return a program with `count` distinct angles that do not merge."""
    body = "".join(f"rz({0.1 + n / 7919}) q; h q; barrier q;\n" for n in range(count))
    return f'include "qelib1.inc"; qreg q[1];\n{body}'


@pytest.mark.parametrize(
    ("words", "answer"),
    [
        ("--version", f"qiskit-pqf {__version__} ({describe_path()})"),
        ("--help", "estimate"),
        ("rz -h", "--epsilon"),
    ],
)
def test_help_and_version_import_nothing_heavy(words, answer):
    out, imported = run_and_list_imports(words)
    assert answer in out
    assert not imported & {"qiskit", "numpy", "sympy", "mpmath", "gmpy2", "flint"}


@pytest.mark.parametrize("angle", ["0.3", "pi/128"])
def test_one_rotation_needs_neither_sympy_nor_the_compiler(angle):
    out, imported = run_and_list_imports(f"rz {angle}")
    assert "Mean T count" in out
    assert not imported & {"qiskit", "sympy", "qiskit_pqf.compiler"}


def test_compiling_does_not_load_the_checker(tmp_path):
    (tmp_path / "in.qasm").write_text(rotations(1))
    out, imported = run_and_list_imports(f"compile {tmp_path / 'in.qasm'}")
    assert "OPENQASM" in out
    assert not imported & {"qiskit_pqf.verification", "scipy.optimize"}


def test_standard_input_goes_to_standard_output(cli):
    source = Path("qft.qasm").read_text().encode("utf-16")
    run = subprocess.run([*COMMAND, "compile", "-"], input=source, capture_output=True)
    assert (run.returncode, run.stdout.decode(), run.stderr.decode()) == cli("compile qft.qasm")


@pytest.mark.parametrize("words", ["rz 0.3", "compile qft.qasm"])
def test_a_closed_pipe_ends_the_run_in_silence(folder, words):
    reader, writer = os.pipe()
    os.close(reader)
    run = subprocess.run([*COMMAND, *words.split()], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (run.returncode, run.stderr) == (141, b"")


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_a_terminal_shows_progress_and_ctrl_c_leaves_nothing_behind(folder, jobs):
    Path("long.qasm").write_text(rotations(5000))
    Path("old.qasm").write_text("old")
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    words = ["compile", "long.qasm", "-o", "old.qasm", "--epsilon", "1e-40", "--jobs", jobs]
    with subprocess.Popen(
        [*COMMAND, *words],
        stderr=terminal,
        start_new_session=True,
        # A test run in the background would otherwise pass on its deafness to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        shown = b""
        while b"%" not in shown:
            shown += os.read(screen, 4096)
        workers = psutil.Process(process.pid).children()
        os.killpg(process.pid, signal.SIGINT)
        while b"interrupted" not in shown:
            shown += os.read(screen, 4096)
    os.close(screen)
    assert process.returncode == 130
    assert b"Read the file" in shown
    assert b"Traceback" not in shown
    assert Path("old.qasm").read_text() == "old"
    alive = psutil.wait_procs(workers, timeout=5)[1]
    assert [worker for worker in alive if worker.status() != psutil.STATUS_ZOMBIE] == []


def test_workers_and_a_cluster_give_the_serial_circuit(cli):
    Path("in.qasm").write_text(rotations(40))
    words = ["compile", "in.qasm", "--epsilon", "1e-4"]
    serial = cli(" ".join(words)).out
    # New processes, because this one now has every angle in its cache.
    assert subprocess.check_output([*COMMAND, *words, "--jobs", "2"], text=True) == serial
    with LocalCluster(
        n_workers=1, host="127.0.0.1", protocol="tcp", processes=False, dashboard_address=None
    ) as cluster:
        remote = [*COMMAND, *words, "--scheduler", cluster.scheduler_address]
        assert subprocess.check_output(remote, text=True) == serial
        assert cluster.scheduler.n_tasks > 0
