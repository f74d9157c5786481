"""The entry points named ``pqf``.

Qiskit imports this module on every ``transpile`` call, so each plugin imports its work on use.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qiskit.transpiler import PassManager, PassManagerConfig
from qiskit.transpiler.passes.synthesis.plugin import UnitarySynthesisPlugin
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePlugin

from qiskit_pqf.transpiler._bridge import install

if TYPE_CHECKING:
    from qiskit.dagcircuit import DAGCircuit

install()


class PQFInit(PassManagerStagePlugin):
    """Synthesise before layout, so that the ancillas are placed and routed like any qubit."""

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        from qiskit_pqf.transpiler._stages import init_stage

        return init_stage(pass_manager_config, optimization_level)


class PQFLayout(PassManagerStagePlugin):
    """Extend an ``initial_layout`` to the ancillas. Without one, this is Qiskit's default stage."""

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        from qiskit_pqf.transpiler._stages import layout_stage

        return layout_stage(pass_manager_config, optimization_level)


class PQFTranslation(PassManagerStagePlugin):
    """Rewrite gates one by one in the target's own, with no resynthesis."""

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        from qiskit_pqf.transpiler._stages import translation_stage

        return translation_stage(pass_manager_config)


class PQFOptimization(PassManagerStagePlugin):
    """Stand in for Qiskit's stage, which would melt T gates back into rotations.

    Rotations are merged in the init stage, before synthesis, so nothing is left to do here.
    """

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        return PassManager()


class PQFUnitarySynthesis(UnitarySynthesisPlugin):
    """Synthesise a one-qubit matrix with ``rounds=0``: this kind of plugin cannot add a qubit."""

    min_qubits = 1
    max_qubits = 1
    supported_bases = None
    supports_basis_gates = False
    supports_coupling_map = False
    supports_gate_errors = False
    supports_gate_lengths = False
    supports_natural_direction = False
    supports_pulse_optimize = False

    def run(self, unitary: Any, **options: Any) -> DAGCircuit:
        from qiskit_pqf.transpiler._pass import synthesize_matrix

        return synthesize_matrix(unitary, options.get("config"))
