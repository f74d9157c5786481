"""Make ``unitary_synthesis_method="pqf"`` select the stage plugins named ``pqf``.

A unitary synthesis plugin never sees ``rz`` and cannot add a qubit, so by itself that argument
would do nothing. Qiskit loads its stage plugins before it reads the stage methods from its
``PassManagerConfig``, which lets this module turn those attributes into properties in time. For
any other synthesis method a property returns what was stored.

This is the only file that changes Qiskit. The pass and the named stages work without it.
"""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import qiskit
from qiskit.transpiler import passmanager_config, preset_passmanagers

from qiskit_pqf._errors import PQFError

_METHOD = "unitary_synthesis_method"
_STAGES = ("init_method", "layout_method", "translation_method", "optimization_method")
_PRESETS = (
    ("level0", "level_0_pass_manager"),
    ("level1", "level_1_pass_manager"),
    ("level2", "level_2_pass_manager"),
    ("level3", "level_3_pass_manager"),
    ("clifford_t", "clifford_t_pass_manager_legacy"),
)
_BROKEN = (
    f"unitary_synthesis_method='pqf' cannot select its stages in Qiskit {qiskit.__version__}. "
    f"In its place set {', '.join(_STAGES)} to 'pqf', "
    "or run the pass qiskit_pqf.PQFSynthesis."
)


def install() -> None:
    """Add the properties; or, if Qiskit has changed under them, make the one call fail."""
    try:
        config = passmanager_config.PassManagerConfig
        if _METHOD not in vars(config()):
            raise AttributeError(_METHOD)
        if not _presets_read_the_stages():
            _intercept(config, _METHOD, partial(_refuse, _BROKEN))
            return
        _intercept(config, "init_method", partial(_ours_only, "init_method"))
        _intercept(config, "optimization_method", partial(_ours_only, "optimization_method"))
        _intercept(config, "layout_method", _layout_method)
        # A backend may name its own translation, which is free to resynthesise.
        _intercept(config, "translation_method", lambda config, given: "pqf")
        _intercept(
            passmanager_config.PassManagerCliffordTConfig,
            "rz_synthesis_config",
            partial(
                _refuse,
                "generate_preset_clifford_t_pass_manager takes no stage plugins, so it cannot use "
                "unitary_synthesis_method='pqf'. Call generate_preset_pass_manager or transpile "
                "with Clifford+T basis_gates.",
            ),
        )
    except (AttributeError, TypeError):
        # Nothing is left to hook, and an exception here would be swallowed by the plugin loader.
        warnings.warn(_BROKEN, RuntimeWarning, stacklevel=2)


def _presets_read_the_stages() -> bool:
    """Say whether each preset builder still loads plugins and reads the stage methods itself."""
    needed = {*_STAGES, "PassManagerStagePluginManager"}
    for module, function in _PRESETS:
        builder = getattr(getattr(preset_passmanagers, module, None), function, None)
        code = getattr(builder, "__code__", None)
        if code is None or not needed <= set(code.co_names):
            return False
    return True


def _intercept(owner: type, name: str, choose: Callable[[Any, Any], Any]) -> None:
    """Make `name` read as ``choose(config, stored)`` when the synthesis method is ours."""

    def read(config: Any) -> Any:
        stored = vars(config).get(name)
        return choose(config, stored) if vars(config).get(_METHOD) == "pqf" else stored

    def write(config: Any, value: Any) -> None:
        vars(config)[name] = value

    setattr(owner, name, property(read, write))


def _ours_only(name: str, config: Any, given: str | None) -> str:
    if given not in (None, "default", "pqf"):
        raise PQFError(
            f"{name}={given!r} cannot be used with unitary_synthesis_method='pqf', which needs "
            f"that stage for itself. Leave {name} out, and run its passes before or after."
        )
    return "pqf"


def _layout_method(config: Any, given: str | None) -> str | None:
    return given if config.initial_layout is None else "pqf"


def _refuse(message: str, config: Any, given: Any) -> None:
    raise PQFError(message)
