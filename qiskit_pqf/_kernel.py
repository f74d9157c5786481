"""Finds the Rust kernel, a faster way to the same gates. Everything works without it."""

import os
from functools import cache
from importlib import import_module
from typing import Any

SWITCH = "QISKIT_PQF_NO_KERNEL"
"""The environment variable that turns the kernel off, unless it is empty or 0."""

SEAM = 3
"""Raise this and `SEAM` in kernel/src/lib.rs when the calls or the gates that they give change."""


def kernel() -> Any:
    """Return the kernel's module, or None if the Python path is in use."""
    return _load()[0]


def describe_path() -> str:
    """Say which path is in use, and why if it is not the kernel."""
    return _load()[1]


@cache
def _load() -> tuple[Any, str]:
    if os.environ.get(SWITCH, "") not in ("", "0"):
        return None, f"Python path: {SWITCH} is set"
    try:
        module = import_module("qiskit_pqf._rust")
    except ModuleNotFoundError:
        return None, "Python path: the Rust kernel is not built"
    except ImportError:
        return None, "Python path: the Rust kernel does not load"
    if getattr(module, "SEAM", None) != SEAM:
        return None, "Python path: the Rust kernel is out of date"
    return module, "Rust kernel"
