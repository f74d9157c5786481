"""Refuse, before the long work, a circuit too large to build or that its target cannot run."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import accumulate
from statistics import fmean

from qiskit.circuit import QuantumCircuit

from qiskit_pqf._errors import PQFError
from qiskit_pqf.circuits._emit import extend
from qiskit_pqf.compiler.costing._planning import Job, Planned
from qiskit_pqf.compiler.program._options import Options
from qiskit_pqf.protocols._options import MIN_EPSILON
from qiskit_pqf.protocols._plan import Plan
from qiskit_pqf.protocols._typical import typical_count

_SAMPLE = 8

_FORECAST_MARGIN = 1.25
"""A forecast from a sample refuses only this far past the limit; nearer, the true size decides."""

_EXCERPT = 10_000
_MIN_EXCERPTS = 10

_EXCERPT_MARGIN = 4
"""Excerpts miss the merges that reach beyond them, so they refuse only this far past the limit."""

_MAX_GATES_PER_COUNT = 40
"""A generous bound on a round's instructions for each gate in a typical count."""


@dataclass(frozen=True)
class Room:
    """What a target leaves for dynamic circuits.

    Attributes:
        num_qubits: Its size, or None if it has no limit.
        obstacle: Why it cannot run a dynamic circuit of any size, if there is a reason.
    """

    num_qubits: int | None = None
    obstacle: str | None = None


def ancilla_limit(job: Job, room: Room) -> int:
    """Return the most ancillas that the circuit may gain."""
    if room.obstacle:
        return 0
    if room.num_qubits is None:
        return job.options.ancillas
    spare = room.num_qubits - job.prepared.block.shell.num_qubits
    return max(0, min(job.options.ancillas, spare))


def check_excerpts(circuit: QuantumCircuit, options: Options) -> None:
    """Refuse a very long circuit before merging it, if its start, middle and end all say so."""
    length = len(circuit.data)
    if length < _MIN_EXCERPTS * _EXCERPT:
        return
    scale = length / _EXCERPT
    limit = _EXCERPT_MARGIN * options.max_gates
    if options.total_epsilon is not None:
        options = replace(
            options, epsilon=max(options.total_epsilon / length, MIN_EPSILON), total_epsilon=None
        )
    forecasts = []
    for start in (0, (length - _EXCERPT) // 2, length - _EXCERPT):
        excerpt = extend(circuit.copy_empty_like(), circuit.data[start : start + _EXCERPT])
        job = Job(excerpt, options)
        forecasts.append(scale * _forecast(job, limit / scale))
        if forecasts[-1] <= limit:
            return
    raise _too_large(_about(min(forecasts)), options)


def check_forecast(job: Job, room: Room) -> None:
    """Raise what `check_planned` would, where a few sample rotations show it already."""
    options = job.options
    # Drawn coins can leave a rotation with no need of an ancilla, so a sample would prove nothing.
    is_drawn = options.mixing and options.seed is not None
    if not ancilla_limit(job, room) and not is_drawn:
        _check_no_ancilla(_sample(job), job, room)
    limit = _FORECAST_MARGIN * options.max_gates
    if job.inexact_angles().total() > _SAMPLE and (forecast := _forecast(job, limit)) > limit:
        raise _too_large(_about(forecast), options)


def check_planned(job: Job, planned: Planned, room: Room) -> None:
    """Raise a `PQFError` if the planned circuit is past `max_gates`, or has no room to run."""
    if not ancilla_limit(job, room):
        _check_no_ancilla(planned.all_plans(), job, room)
    size = sum(len(part.block.steps) - len(part.plans) for part in planned.walk())
    size += sum(plan.size for plan in planned.all_plans())
    if size > job.options.max_gates:
        raise _too_large(f"{size:,}", job.options)


def _forecast(job: Job, limit: float) -> float:
    """Return the likely number of instructions; or a ceiling on it, if that is within `limit`."""
    options, rotations = job.options, job.inexact_angles().total()
    others = sum(len(part.block.steps) for part in job.census.walk()) - rotations
    count = max(1.0, typical_count(options.for_rotation(job.epsilon, mixing=False)))
    ceiling = others + rotations * (options.rounds + 1) * _MAX_GATES_PER_COUNT * count
    if ceiling <= limit or not rotations:
        return ceiling
    return others + rotations * fmean(plan.size for plan in _sample(job))


def _sample(job: Job) -> list[Plan]:
    """Return the plans of a few rotations, evenly spaced so that a frequent angle weighs more."""
    angles = job.inexact_angles()
    distinct, ends = list(angles), list(accumulate(angles.values()))
    places = ((2 * index + 1) * ends[-1] // (2 * _SAMPLE) for index in range(_SAMPLE) if ends)
    return job.sample(distinct[bisect_right(ends, place)] for place in places)


def _check_no_ancilla(plans: Iterable[Plan], job: Job, room: Room) -> None:
    if not any(plan.needs_ancilla for plan in plans):
        return
    cause = (
        room.obstacle or f"the target has no spare qubit: the circuit takes all {room.num_qubits}"
    )
    coins = ", with a seed or mixing=False," if job.options.mixing else ""
    raise PQFError(
        f"PQF needs an ancilla and feed-forward, but {cause}. "
        f"Set rounds=0{coins} for a unitary circuit with no ancilla."
    )


def _about(size: float) -> str:
    return f"about {float(f'{size:.2g}'):,.0f}"


def _too_large(size: str, options: Options) -> PQFError:
    return PQFError(
        f"The compiled circuit would hold {size} instructions, past the limit "
        f"max_gates={options.max_gates:,}. Raise max_gates, or call qiskit_pqf.estimate, "
        "which gives the cost without building the circuit."
    )
