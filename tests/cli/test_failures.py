"""A failure is one line and a status, and leaves the user's files as they were."""

import os
import re
import signal
import socket
import stat
from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("", 2, "required"),
        ("rz", 2, "angle"),
        ("rz 1 --epsilon small", 2, "--epsilon"),
        ("rz 1 --total-epsilon 0.1", 2, "--total-epsilon"),
        ("compile qft.qasm --max-gates 1.5", 2, "whole number"),
        ("rz 9**9**9", 1, "9**9**9"),
        ("rz 1 --epsilon -1e-3", 1, "--epsilon must be"),
        ("rz 1 --epsilon nan", 1, "epsilon must be"),
        ("rz 1 --basis clifford_v", 1, "Did you mean 'clifford+v'?"),
        ("rz 1 --epsilom 0.1", 2, "no flag --epsilom. Did you mean --epsilon?"),
        ("estimate --epsilom=0.1 qft.qasm", 2, "Did you mean --epsilon?"),
        ("estimate qft.qasm -epsilon 0.1", 2, "Did you mean --epsilon?"),
        ("estimate qft.qasm --precision 0.1", 2, "Did you mean --epsilon?"),
        ("estimate qft.qasm --format qpy", 2, "It belongs to compile."),
        ("estimate qft.qasm --zzz", 2, "estimate --help"),
        ("compile qft.qasm old.qasm", 2, "give -o old.qasm"),
        ("complie qft.qasm", 2, "Did you mean compile?"),
        ("qft.qasm", 2, "'qiskit-pqf compile qft.qasm'"),
        ("--epsilon 0.1 estimate qft.qasm", 2, "command must come before"),
        ("estimate script.txt", 1, "looks like Python"),
        ("compile adder.qc -o old.qasm", 1, "looks like a .qc circuit"),
        ("estimate gone.qasm", 1, "gone.qasm"),
        ("estimate .", 1, "Cannot read ."),
        ("estimate qft.qasm --jobs 0", 1, "--jobs"),
        ("estimate qft.qasm --plot cost.jpg", 1, ".png or .svg"),
        ("estimate qft.qasm --plot cost.png --plot-errors 2", 1, "epsilon must be"),
        (
            "compile qft.qasm -o old.qasm --epsilon 0.1 --total-epsilon 0.1",
            1,
            "--epsilon and --total-epsilon are both",
        ),
        (
            "compile qft.qasm -o old.qasm --max-gates 1e1",
            1,
            "--max-gates 10. Raise --max-gates, or run",
        ),
        ("estimate max_gates.qasm", 1, "Cannot read max_gates.qasm"),
        ("estimate qft.qasm --plot-qubits cost.png", 1, "needs --workspace"),
        ("estimate qft.qasm --workspace -1", 1, "--workspace must be"),
        ("estimate unbound.qasm --bind a", 2, "theta=pi/8"),
        ("estimate unbound.qasm --bind a=1 --bind a=2", 2, "twice"),
        ("estimate unbound.qasm --bind a=half", 1, "--bind a: "),
        ("compile unbound.qasm -o old.qasm", 1, "unbound.qasm, line 1: "),
        ("compile inner.qasm -o old.qasm", 1, "inner.qasm, line 1: "),
        ("compile qft.qasm -o gone/out.qasm", 1, "folder does not exist"),
        ("compile qft.qasm -o .", 1, "is a folder"),
        ("compile qft.qasm -o ./qft.qasm", 1, "it is the input"),
    ],
)
def test_a_failure_is_one_line_and_changes_no_file(cli, folder, words, status, cause):
    Path("old.qasm").write_text("old")
    Path("unbound.qasm").write_text("OPENQASM 3; input float a; qubit q; U(a, 0, 0) q;")
    Path("inner.qasm").write_text("qreg q[1]; gate g(a) b { U(1/a, 0, 0) b; } g(0) q;")
    Path("script.txt").write_text("# A circuit\nfrom qiskit import QuantumCircuit\n")
    Path("adder.qc").write_text(".v a b c\n\nBEGIN\ntof a b c\nEND\n")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    run = cli(words)
    assert (run.status, run.out) == (status, "")
    assert run.err.startswith("qiskit-pqf: error: ")
    assert run.err.count("\n") == 1
    assert cause in run.err
    assert not re.search(r"\(\)|qiskit_pqf|Error", run.err)
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize(
    ("fault", "status"), [(OSError(28, "No space left on device"), 1), (KeyboardInterrupt(), 130)]
)
def test_a_write_that_stops_halfway_leaves_the_old_file(cli, monkeypatch, fault, status):
    def fail(_):
        raise fault

    Path("old.qasm").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    assert cli("compile qft.qasm -o old.qasm").status == status
    assert Path("old.qasm").read_text() == "old"
    assert sorted(os.listdir()) == ["old.qasm", "qft.qasm"]


@pytest.mark.parametrize("number", [signal.SIGHUP, signal.SIGTERM])
@pytest.mark.parametrize("is_ignored", [False, True])
def test_a_signal_during_a_write_leaves_no_partial_file(cli, monkeypatch, number, is_ignored):
    monkeypatch.setattr(os, "fsync", lambda _: signal.raise_signal(number))
    previous = signal.signal(number, signal.SIG_IGN if is_ignored else signal.SIG_DFL)
    try:
        assert cli("compile qft.qasm -o new.qasm").status == (0 if is_ignored else 130)
    finally:
        signal.signal(number, previous)
    assert sorted(os.listdir()) == ["new.qasm"] * is_ignored + ["qft.qasm"]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("--total_epsilon 0.1", "--total-epsilon 0.1"),
        ("--total_epsilon=0.1 --basis Clifford+T", "--total-eps 0.1"),
        ("--basis clifford+π/12 --search PSLQ", "--basis clifford+pi/12 --search pslq"),
    ],
)
def test_a_spelling_whose_meaning_is_plain_is_taken(cli, typed, meant):
    run = cli(f"estimate qft.qasm {typed}")
    assert (run.status, run) == (0, cli(f"estimate qft.qasm {meant}"))


def test_replacing_a_file_keeps_its_mode_and_the_links_to_it(cli):
    Path("old.qasm").touch(mode=0o600)
    Path("link.qasm").symlink_to("old.qasm")
    cli("compile qft.qasm -o link.qasm")
    assert Path("link.qasm").is_symlink()
    assert Path("old.qasm").read_text().startswith("OPENQASM 3")
    assert stat.S_IMODE(os.stat("old.qasm").st_mode) == 0o600


def test_a_scheduler_that_does_not_answer_is_named(cli, monkeypatch):
    monkeypatch.setattr("qiskit_pqf.cli._executors._CONNECT_SECONDS", 0.5)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        run = cli(f"estimate qft.qasm --scheduler {address}")
    assert run.status == 1
    assert run.err.startswith(f"qiskit-pqf: error: No Dask scheduler answers at {address}")
