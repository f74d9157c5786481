"""The options in words, for the docstrings that ``help()`` shows."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

_Documented = TypeVar("_Documented", bound=Callable[..., object])

OPTIONS = """
    Keyword Args:
        epsilon: The error of each rotation, in the diamond norm. Default 1e-10.
        total_epsilon: One error budget for the whole circuit, in place of `epsilon`.
        basis: ``"clifford+t"`` (the default), ``"clifford+v"`` or ``"clifford+pi/12"``.
        rounds: The most probabilistic rounds before the fallback, 0 to 16. Default 2. With 0, the
            result is unitary and gains no ancilla.
        search: ``"lattice"`` (the default), or ``"pslq"`` for the search of the paper.
        mixing: Choose at random between an over- and an under-rotation, for about half the count.
            The error bound then holds for the average over shots.
        seed: With `mixing`, draw the coins at compile time.
        workspace: The most clean qubits to add for a lower cost. Default 0.
        ancillas: The most rotations that run side by side, each on its own ancilla. Default 1.
        objective: What is minimised: ``"count"`` (the default), ``"depth"`` or ``"volume"``.
        nested_ifs: Let our ``if`` blocks hold measurements, so a shot makes only those it needs.
        declared: For `estimate`, the costs of named gates that are not to be opened, such as
            ``{"oracle": {"t": 120, "toffolis": 30}}``.
        snap_tolerance: Take an angle this close to an exact one as exact. Default 0.
        compact: Define each distinct sequence of gates, and each subroutine, once.
        max_gates: The most instructions in the result. Default 10,000,000.
        executor: A ``concurrent.futures.Executor`` that synthesises the distinct angles.
        progress: Show the stages and a progress bar on standard error.
        optimization_level: As in ``transpile``. Level 0 merges no rotations. Default 2.
        qubits_initially_zero: As in ``transpile``. Set it to False if anything runs before the
            compiled circuit. `Report.assumed_zero` lists the qubits for which it mattered.
        native_toffolis: Which of ``"ccx"`` and ``"ccz"`` the machine takes whole. ``transpile``
            reads that from the target.
        hls_config: As in ``transpile``.
    """


def with_options_listed(documented: _Documented) -> _Documented:
    """Add the list of options to a docstring."""
    documented.__doc__ = f"{(documented.__doc__ or '').rstrip()}\n{OPTIONS}"
    return documented
