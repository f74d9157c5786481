"""Files for the reader, written where the test runs."""

from pathlib import Path

import pytest

from qiskit_pqf.files.reading._files import read_circuit


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Save text or bytes as `in.qasm` in a new working folder, and read it."""
    monkeypatch.chdir(tmp_path)

    def save_and_read(content, name="in.qasm"):
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_circuit(name)

    return save_and_read
