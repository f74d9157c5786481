"""Qiskit's high-level synthesis plugins, asked for few T gates."""

from __future__ import annotations

from copy import copy
from functools import cache
from typing import Any

from qiskit.circuit import Operation, QuantumCircuit
from qiskit.transpiler import OptimizationMetric
from qiskit.transpiler.passes.synthesis.hls_plugins import AnnotatedSynthesisDefault
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPluginManager

from qiskit_pqf.compiler.ir._builder import Refusal


@cache
def _manager() -> HighLevelSynthesisPluginManager:
    return HighLevelSynthesisPluginManager()


class Plugins:
    """The plugins that a call's `hls_config` selects."""

    def __init__(self, config: Any) -> None:
        self._config = config
        self.uses_defaults = config is None or config.use_default_on_unspecified
        self.chosen: dict[str, list[Any]] = {} if config is None else dict(config.methods)

    def none(self) -> Plugins:
        """Return a selection that takes no operation."""
        other = copy(self)
        other.chosen, other.uses_defaults = {}, False
        return other

    def under_modifiers(self) -> Plugins:
        """Return the selection inside an annotated operation, where Qiskit keeps two gates whole.

        It then inverts or controls the definition of a ``qft``, and the class of an ``mcx``.
        """
        other = copy(self)
        other.chosen = {name: ways for name, ways in self.chosen.items() if name != "mcx"}
        other.chosen["qft"] = []
        return other

    def takes(self, name: str) -> bool:
        """Say whether Qiskit would hand an operation of this name to its default plugin."""
        return self.uses_defaults and name not in self.chosen

    def configured(self, operation: Operation, clean: int, dirty: int) -> QuantumCircuit | None:
        """Return the circuit from the methods that the user chose, if one of them applies.

        Its qubits are those of the operation, then clean ancillas, then dirty ones.
        """
        found = []
        for method in self.chosen.get(operation.name, ()):
            plugin, options = method if isinstance(method, tuple) else (method, {})
            if isinstance(plugin, str):
                if plugin not in _manager().method_names(operation.name):
                    raise Refusal(
                        f"has no synthesis method {plugin!r}. In hls_config, choose from "
                        f"{_manager().method_names(operation.name)}."
                    )
                plugin = _manager().method(operation.name, plugin)
            if isinstance(plugin, AnnotatedSynthesisDefault):
                # It runs only inside Qiskit's own pass, and our rule does the same.
                break
            circuit = _run(plugin, operation, clean, dirty, options)
            if circuit is not None:
                if self._config.plugin_selection == "sequential":
                    return circuit
                found.append(circuit)
        if not found:
            return None
        return min(found, key=self._config.plugin_evaluation_fn or QuantumCircuit.size)

    def default(self, operation: Operation, dirty: int = 0) -> QuantumCircuit | None:
        """Return the circuit from the default plugin for the operation's name, if there is one."""
        if "default" not in _manager().method_names(operation.name):
            return None
        plugin = _manager().method(operation.name, "default")
        # At a higher level it searches for fewer CNOTs, and may overlook the user's own formula.
        try:
            return _run(plugin, operation, 0, dirty, {"optimization_level": 1})
        except AttributeError:
            # One plugin does not check that the gate has more than the name of its class.
            return None


def _run(
    plugin: Any, operation: Operation, clean: int, dirty: int, options: dict[str, Any]
) -> QuantumCircuit | None:
    settings = {
        "optimization_metric": OptimizationMetric.COUNT_T,
        **options,
        "num_clean_ancillas": clean,
        "num_dirty_ancillas": dirty,
    }
    return plugin.run(operation, coupling_map=None, target=None, qubits=None, **settings)
