"""The command line, run in this process in a new folder."""

import shutil
from pathlib import Path
from typing import NamedTuple

import pytest

from qiskit_pqf.cli._main import main


class Run(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A new working folder that holds `qft.qasm`."""
    shutil.copy(Path(__file__).parents[2] / "examples" / "qft.qasm", tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def cli(folder, capsys):
    """Run a command line, given as one string of words."""

    def run(words):
        status = main(words.split())
        return Run(status, *capsys.readouterr())

    return run
