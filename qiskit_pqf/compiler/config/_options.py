"""The options for a whole circuit: one value for the plugin, the pass, `estimate` and the CLI."""

from __future__ import annotations

import difflib
import math
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field, fields
from typing import Any

from qiskit_pqf._errors import PQFError
from qiskit_pqf.protocols._options import (
    MIN_EPSILON,
    RotationOptions,
    check_switch,
    choice_option,
    real_option,
    whole_option,
)

OBJECTIVES = ("count", "depth", "volume")

DEFAULT_MAX_GATES = 10_000_000

MAX_SNAP_TOLERANCE = math.pi / 4
"""Every angle is this close to a Clifford one."""


@dataclass(frozen=True)
class Options(RotationOptions):
    """Validated options for a circuit; `PQFSynthesis` says what each means.

    `epsilon` is not used when `total_epsilon` is set. `optimization_level` and the fields after it
    are arguments of ``transpile`` itself, and so are not keys of the plugin's config.
    """

    total_epsilon: float | None = None
    ancillas: int = 1
    workspace: int = 0
    snap_tolerance: float = 0.0
    seed: int | None = None
    max_gates: int = DEFAULT_MAX_GATES
    executor: Executor | None = field(default=None, compare=False)
    progress: bool = False
    compact: bool = False
    objective: str = "count"
    nested_ifs: bool = False
    declared: Mapping[str, Mapping[str, float]] | None = field(default=None, compare=False)
    optimization_level: int = 2
    qubits_initially_zero: bool = True
    hls_config: Any = field(default=None, compare=False)
    native_toffolis: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        checked: dict[str, float] = {
            "ancillas": whole_option("ancillas", self.ancillas, 1),
            "workspace": whole_option("workspace", self.workspace, 0),
            "max_gates": whole_option("max_gates", self.max_gates, 1),
            "optimization_level": whole_option("optimization_level", self.optimization_level, 0, 3),
            "snap_tolerance": real_option(
                "snap_tolerance", self.snap_tolerance, 0, MAX_SNAP_TOLERANCE
            ),
        }
        if self.total_epsilon is not None:
            checked["total_epsilon"] = real_option(
                "total_epsilon", self.total_epsilon, MIN_EPSILON, 1
            )
        if self.seed is not None:
            checked["seed"] = whole_option("seed", self.seed, 0)
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        check_switch("progress", self.progress)
        check_switch("compact", self.compact)
        check_switch("nested_ifs", self.nested_ifs)
        object.__setattr__(
            self, "objective", choice_option("objective", self.objective, OBJECTIVES)
        )
        if self.objective == "volume" and self.basis != "clifford+t":
            raise PQFError(
                f"objective='volume' cannot be used with basis={self.basis!r}: the model of volume "
                "has prices for T gates alone. Use objective='depth', or basis='clifford+t'."
            )
        native = self.native_toffolis
        if not isinstance(native, list | tuple) or any(n not in ("ccx", "ccz") for n in native):
            raise PQFError(f"native_toffolis must be a list of 'ccx' and 'ccz', not {native!r}.")
        object.__setattr__(self, "native_toffolis", tuple(native))
        check_switch("qubits_initially_zero", self.qubits_initially_zero)
        if self.executor is not None and not isinstance(self.executor, Executor):
            raise PQFError(
                f"executor must be a concurrent.futures.Executor, not {self.executor!r}. "
                "For Dask, give client.get_executor()."
            )

    def __getstate__(self) -> dict[str, Any]:
        """Leave the executor behind: it cannot cross processes, and never changes the result."""
        return vars(self) | {"executor": None}

    def share(self, rotations: int) -> float:
        """Return roughly the error of one rotation, if a shot runs this many."""
        if self.total_epsilon is None:
            return self.epsilon
        return self.total_epsilon / max(1, rotations)

    def for_rotation(self, epsilon: float, mixing: bool) -> RotationOptions:
        """Return the options of one rotation of the circuit."""
        return RotationOptions(epsilon, self.basis, self.rounds, self.search, mixing)


def parse_options(given: Mapping[str, Any] | None, **from_transpile: Any) -> Options:
    """Return the options that a user gave by name.

    Args:
        given: Keyword arguments, or ``unitary_synthesis_plugin_config``.
        **from_transpile: Options that ``transpile`` has set, and which `given` may not repeat.

    Raises:
        PQFError: If a name is unknown, a value is bad, or two options contradict each other.
    """
    if given is None:
        given = {}
    if not isinstance(given, Mapping):
        raise PQFError(f"The options must be a dict such as {{'epsilon': 1e-12}}, not {given!r}.")
    known = [option.name for option in fields(Options) if option.name not in from_transpile]
    for name in given:
        if name in from_transpile:
            raise PQFError(f"{name} is an argument of transpile, not a key of the plugin's config.")
        if name not in known:
            close = difflib.get_close_matches(str(name), known, n=1)
            hint = f"Did you mean {close[0]!r}?" if close else f"Use {', '.join(known)}."
            raise PQFError(f"There is no option {name!r}. {hint}")
    values = dict(given)
    if values.get("total_epsilon") is not None and values.pop("epsilon", None) is not None:
        raise PQFError(
            "epsilon and total_epsilon are both given. Keep epsilon to bound each rotation, "
            "or total_epsilon to bound the whole circuit."
        )
    return Options(**values, **from_transpile)
