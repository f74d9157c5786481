"""Build the stages named ``pqf`` from Qiskit's configuration of a ``transpile`` call."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from qiskit.circuit.controlflow import get_control_flow_name_mapping
from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import ConditionalController, PropertySet
from qiskit.transpiler import Layout, PassManager, PassManagerConfig, Target, TransformationPass
from qiskit.transpiler.preset_passmanagers import builtin_plugins, common

from qiskit_pqf.compiler.config._options import Options, parse_options
from qiskit_pqf.compiler.planning._limits import TargetConstraints
from qiskit_pqf.transpiler._jumps import UndoSwapsBeforeJumps
from qiskit_pqf.transpiler._layout import HOME, SetLayoutWithAncillas, connected_room
from qiskit_pqf.transpiler._pass import compile_dag
from qiskit_pqf.transpiler._translation import TranslateExactly, TurnCnots, allowed_anywhere

_DONE = "pqf_synthesised"


class SynthesizeForTarget(TransformationPass):
    """`PQFSynthesis`, within the room that the target of a ``transpile`` call leaves."""

    def __init__(self, options: Options, config: PassManagerConfig) -> None:
        super().__init__()
        self._options = options
        self._target = _target(config)
        self._coupling_map = config.coupling_map
        self._layout = config.initial_layout
        self._obstacle = _obstacle(config)
        self._has_loops = _obstacle(config, ("for_loop",)) is None

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Return the compiled circuit."""
        self.property_set[_DONE] = True
        if self._coupling_map is not None or self._layout is not None:
            return compile_dag(dag, self._options, self._room(dag))
        compiled = compile_dag(dag, self._options, self._room(dag), self._target)
        if compiled.num_qubits() > dag.num_qubits() and not _ends_in_measurement(dag):
            # No layout stage follows, and an Estimator's observable must still gain the added
            # qubits. A circuit for a sampler goes without, since with a layout Qiskit's exporter
            # writes physical qubits in place of the registers.
            indices = {qubit: index for index, qubit in enumerate(compiled.qubits)}
            self.property_set["original_qubit_indices"] = indices
            self.property_set["layout"] = Layout(indices)
            for register in compiled.qregs.values():
                self.property_set["layout"].add_register(register)
        return compiled

    def _room(self, dag: DAGCircuit) -> TargetConstraints:
        has_reset = self._target is None or "reset" in self._target
        room = replace(self._spare_qubits(dag), has_loops=self._has_loops)
        keeps_workspace = has_reset and room.obstacle is self._obstacle
        return replace(room, has_reset=has_reset, keeps_workspace=keeps_workspace)

    def _spare_qubits(self, dag: DAGCircuit) -> TargetConstraints:
        if self._coupling_map is None:
            # A target of no qubits is one that was built from gate names alone.
            return TargetConstraints(
                getattr(self._target, "num_qubits", None) or None, self._obstacle
            )
        self.property_set[HOME], spare = connected_room(dag, self._coupling_map, self._layout)
        if spare <= 0 and self._coupling_map.size() > dag.num_qubits():
            return TargetConstraints(
                obstacle="the target has no spare qubit connected to those of the circuit"
            )
        return TargetConstraints(
            min(dag.num_qubits() + max(spare, 0), self._coupling_map.size()), self._obstacle
        )


def init_stage(config: PassManagerConfig, optimization_level: int | None) -> PassManager:
    """Return the stage that synthesises."""
    options = _options(config, optimization_level)
    if config.coupling_map is not None or _target(config) is not None:
        options = replace(options, compact=False)
    synthesize = SynthesizeForTarget(options, config)
    if common.is_clifford_t_basis(config.basis_gates, config.target):
        return _clifford_t_stage(config, synthesize)
    if options.optimization_level and config.optimization_method in (None, "default"):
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
    options = _options(config, optimization_level)
    most_added = options.ancillas + options.workspace
    place = SetLayoutWithAncillas(config.initial_layout, config.coupling_map, most_added)
    return PassManager([place]) + common.generate_embed_passmanager(device)


def translation_stage(config: PassManagerConfig) -> PassManager:
    """Return the stage that rewrites gates in the target's own."""
    mend = ConditionalController(UndoSwapsBeforeJumps(), condition=_has_synthesised)
    target, coupling_map = _target(config), config.coupling_map
    if target is None and coupling_map is not None and not coupling_map.is_symmetric:
        return PassManager([mend, TurnCnots(coupling_map)])
    return PassManager([mend, TranslateExactly(target)])


def _options(config: PassManagerConfig, level: int | None) -> Options:
    return parse_options(
        config.unitary_synthesis_plugin_config,
        optimization_level=Options.optimization_level if level is None else level,
        qubits_initially_zero=bool(config.qubits_initially_zero),
        hls_config=config.hls_config,
        native_toffolis=_native_toffolis(config),
    )


def _native_toffolis(config: PassManagerConfig) -> tuple[str, ...]:
    """Return which of ``ccx`` and ``ccz`` the target has on any qubits. Qiskit routes neither.

    A target that takes any matrix is a simulator. Its gates say nothing of the machine that it
    stands in for, so its ``ccx`` counts for no more than its ``rz``.
    """
    target = _target(config)
    if target is None or config.coupling_map is not None or "unitary" in target.operation_names:
        return ()
    return tuple(name for name in ("ccx", "ccz") if allowed_anywhere(name, target))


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


def _ends_in_measurement(dag: DAGCircuit) -> bool:
    last = (node for bit in dag.clbits for node in dag.predecessors(dag.output_map[bit]))
    return any(
        all(getattr(after, "name", "barrier") == "barrier" for after in dag.successors(node))
        for node in last
        if getattr(node, "name", None) == "measure"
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


def _obstacle(
    config: PassManagerConfig, needed: Sequence[str] = ("if_else", "measure")
) -> str | None:
    target = _target(config)
    for name in needed:
        if target is not None and name not in target.operation_names:
            return f"the target has no {name!r}"
    if config.coupling_map is not None and config.routing_method in ("basic", "lookahead"):
        return f"routing_method={config.routing_method!r} cannot route control flow"
    if config.scheduling_method in ("alap", "asap"):
        return f"scheduling_method={config.scheduling_method!r} cannot schedule control flow"
    return None
