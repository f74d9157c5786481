"""The kernel is used only if it is there, current and wanted."""

import sys
from types import SimpleNamespace

import pytest

from qiskit_pqf import _kernel

CURRENT = SimpleNamespace(SEAM=_kernel.SEAM)


@pytest.mark.parametrize(
    ("switch", "module", "path"),
    [
        ("", CURRENT, "Rust kernel"),
        ("0", CURRENT, "Rust kernel"),
        ("1", CURRENT, "Python path: QISKIT_PQF_NO_KERNEL is set"),
        ("", None, "Python path: the Rust kernel is not built"),
        ("", SimpleNamespace(SEAM=0), "Python path: the Rust kernel is out of date"),
    ],
)
def test_the_path_in_use(monkeypatch, switch, module, path):
    monkeypatch.setenv(_kernel.SWITCH, switch)
    monkeypatch.setitem(sys.modules, "qiskit_pqf._rust", module)
    monkeypatch.setattr(_kernel, "_load", _kernel._load.__wrapped__)
    assert _kernel.describe_path() == path
    assert _kernel.kernel() is (module if path == "Rust kernel" else None)
