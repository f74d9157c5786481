"""Refuse, before the long work, a circuit too large to build or that its target cannot run."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass
from itertools import accumulate
from statistics import fmean

from qiskit_pqf._errors import PQFError
from qiskit_pqf.protocols._typical import typical_count
from qiskit_pqf.transpiler._planning import Job, Planned

_SAMPLE = 8

_FORECAST_MARGIN = 1.25
"""A forecast from a sample refuses only this far past the limit; nearer, the true size decides."""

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


def check_forecast(job: Job, room: Room) -> None:
    """Raise what `check_planned` would, where a few sample rotations show it already."""
    angles, options = job.inexact_angles(), job.options
    rotations = angles.total()
    steps = sum(len(part.block.steps) for part in job.census.walk())
    count = max(1.0, typical_count(options.for_rotation(job.epsilon, mixing=False)))
    ceiling = steps + rotations * (options.rounds + 1) * _MAX_GATES_PER_COUNT * count
    has_room = ancilla_limit(job, room) > 0
    if not rotations or (ceiling <= options.max_gates and has_room):
        return
    # Evenly spaced among the rotations, so that a frequent angle weighs more.
    distinct, ends = list(angles), list(accumulate(angles.values()))
    places = ((2 * index + 1) * rotations // (2 * _SAMPLE) for index in range(_SAMPLE))
    sample = job.sample(distinct[bisect_right(ends, place)] for place in places)
    is_drawn = options.mixing and options.seed is not None
    if not has_room and not is_drawn and any(plan.flag_bits for plan in sample):
        raise _no_room(job, room)
    forecast = steps - rotations + rotations * fmean(plan.size for plan in sample)
    if rotations > _SAMPLE and forecast > _FORECAST_MARGIN * options.max_gates:
        raise _too_large(f"about {float(f'{forecast:.2g}'):,.0f}", job)


def check_planned(job: Job, planned: Planned, room: Room) -> None:
    """Raise a `PQFError` if the planned circuit is past `max_gates`, or has no room to run."""
    if not ancilla_limit(job, room) and any(plan.flag_bits for plan in planned.all_plans()):
        raise _no_room(job, room)
    size = sum(len(part.block.steps) - len(part.plans) for part in planned.walk())
    size += sum(plan.size for plan in planned.all_plans())
    if size > job.options.max_gates:
        raise _too_large(f"{size:,}", job)


def _no_room(job: Job, room: Room) -> PQFError:
    cause = room.obstacle or (
        f"the target has no spare qubit: the circuit takes all {room.num_qubits}"
    )
    coins = " and a seed, or mixing=False," if job.options.mixing else ""
    return PQFError(
        f"PQF needs an ancilla and feed-forward, but {cause}. "
        f"Set rounds=0{coins} for a unitary circuit with no ancilla."
    )


def _too_large(size: str, job: Job) -> PQFError:
    return PQFError(
        f"The compiled circuit would hold {size} instructions, past the limit "
        f"max_gates={job.options.max_gates:,}. Raise max_gates, or call qiskit_pqf.estimate, "
        "which gives the cost without building the circuit."
    )
