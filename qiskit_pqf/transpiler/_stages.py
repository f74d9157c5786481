"""Build the stages named ``pqf`` from Qiskit's configuration of a ``transpile`` call."""

from __future__ import annotations

import warnings
from dataclasses import replace
from typing import Any

from qiskit.circuit.controlflow import get_control_flow_name_mapping
from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import ConditionalController, PropertySet
from qiskit.transpiler import PassManager, PassManagerConfig, Target, TransformationPass
from qiskit.transpiler.preset_passmanagers import builtin_plugins, common

from qiskit_pqf.compiler.costing._limits import Room
from qiskit_pqf.compiler.program._options import Options, parse_options
from qiskit_pqf.transpiler._jumps import UndoSwapsBeforeJumps
from qiskit_pqf.transpiler._layout import SetLayoutWithAncillas
from qiskit_pqf.transpiler._pass import compile_dag
from qiskit_pqf.transpiler._translation import TranslateExactly

_DONE = "pqf_synthesised"


class SynthesizeForTarget(TransformationPass):
    """`PQFSynthesis`, with the room that a target leaves, and the target if it needs no layout."""

    def __init__(self, options: Options, room: Room, unrouted: Target | None) -> None:
        super().__init__()
        self._options = options
        self._room = room
        self._unrouted = unrouted

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Return the compiled circuit."""
        self.property_set[_DONE] = True
        return compile_dag(dag, self._options, self._room, self._unrouted)


def init_stage(config: PassManagerConfig, optimization_level: int | None) -> PassManager:
    """Return the stage that synthesises."""
    level = Options.optimization_level if optimization_level is None else optimization_level
    options = parse_options(
        config.unitary_synthesis_plugin_config,
        optimization_level=level,
        qubits_initially_zero=bool(config.qubits_initially_zero),
        hls_config=config.hls_config,
    )
    if config.coupling_map is not None or _target(config) is not None:
        options = replace(options, compact=False)
    is_placed = config.coupling_map is not None or config.initial_layout is not None
    synthesize = SynthesizeForTarget(options, _room(config), None if is_placed else _target(config))
    if common.is_clifford_t_basis(config.basis_gates, config.target):
        return _clifford_t_stage(config, synthesize)
    if level and config.optimization_method in (None, "default"):
        warnings.warn(
            "init_method='pqf' is followed by Qiskit's optimization stage, which melts T gates "
            "back into rotations. Pass optimization_method='pqf' as well.",
            stacklevel=2,
        )
    return PassManager([synthesize])


def layout_stage(config: PassManagerConfig, optimization_level: int | None) -> PassManager:
    """Return the stage that places the qubits."""
    if config.initial_layout is None:
        return builtin_plugins.DefaultLayoutPassManager().pass_manager(config, optimization_level)
    device = config.coupling_map if config.target is None else config.target
    place = SetLayoutWithAncillas(config.initial_layout, config.coupling_map)
    return PassManager([place]) + common.generate_embed_passmanager(device)


def translation_stage(config: PassManagerConfig) -> PassManager:
    """Return the stage that rewrites gates in the target's own."""
    mend = ConditionalController(UndoSwapsBeforeJumps(), condition=_has_synthesised)
    return PassManager([mend, TranslateExactly(_target(config))])


def _clifford_t_stage(config: PassManagerConfig, synthesize: SynthesizeForTarget) -> PassManager:
    """Return a stage that synthesises on its first run, and translates on its second.

    For a Clifford+T target, Qiskit looks the translation stage up among the *init* plugins.
    """
    # That pipeline reads the later methods only after this, and its own would resynthesise.
    config.translation_method = config.translation_method or "pqf"
    config.optimization_method = config.optimization_method or "pqf"
    translate = translation_stage(config).to_flow_controller()
    return PassManager(
        [
            ConditionalController(translate, condition=_has_synthesised),
            ConditionalController(synthesize, condition=lambda found: not _has_synthesised(found)),
        ]
    )


def _has_synthesised(property_set: PropertySet) -> bool:
    return bool(property_set[_DONE])


def _target(config: PassManagerConfig) -> Target | None:
    """Return the target, or None if it allows every gate."""
    if config.target is not None and config.target.operation_names:
        return config.target
    if not config.basis_gates:
        return None
    flow: dict[str, Any] = get_control_flow_name_mapping()
    return Target.from_configuration(
        list({*config.basis_gates, *flow, "measure", "reset", "delay"}),
        coupling_map=config.coupling_map,
        custom_name_mapping=flow,
    )


def _room(config: PassManagerConfig) -> Room:
    if config.coupling_map is not None:
        return Room(config.coupling_map.size(), _obstacle(config))
    # A target of no qubits is one that was built from gate names alone.
    return Room(getattr(config.target, "num_qubits", None) or None, _obstacle(config))


def _obstacle(config: PassManagerConfig) -> str | None:
    target = _target(config)
    for name in ("if_else", "measure"):
        if target is not None and name not in target.operation_names:
            return f"the target has no {name!r}"
    if config.coupling_map is not None and config.routing_method in ("basic", "lookahead"):
        return f"routing_method={config.routing_method!r} cannot route control flow"
    if config.scheduling_method in ("alap", "asap"):
        return f"scheduling_method={config.scheduling_method!r} cannot schedule control flow"
    return None
