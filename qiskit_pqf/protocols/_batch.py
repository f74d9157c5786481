"""Plan many rotations at once: each distinct angle once, on an executor or the kernel's threads."""

from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import Executor, as_completed
from contextlib import closing

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.protocols._options import RotationOptions
from qiskit_pqf.protocols._plan import Plan
from qiskit_pqf.protocols._seam import kernel_plans
from qiskit_pqf.protocols._synthesis import (
    PLAN_CACHE,
    Folded,
    finish_plan,
    fold,
    plan_rotation,
    synthesize_folded,
)
from qiskit_pqf.protocols._threads import thread_count

MAX_BATCH = 16
"""Enough work to hide the cost of sending it, yet little to wait for after Ctrl-C."""

MIN_BATCHES = 8
"""A short list is still spread over several workers."""


def plan_rotations(
    angles: Iterable[Angle],
    options: RotationOptions,
    executor: Executor | None = None,
    progress: bool = False,
) -> dict[Angle, Plan]:
    """Return what `plan_rotation` gives for each of the angles.

    Angles that are equal up to sign or a Clifford are synthesised once, even when there are more
    of them than the cache holds.

    Args:
        angles: The angles.
        options: The options that they share.
        executor: Takes the angles that are not in the cache, in batches.
        progress: Whether to show a progress bar on standard error.
    """
    basis = BASES[options.basis]
    plans = {}
    waiting: dict[Angle, list[Folded]] = {}
    for angle in angles:
        if basis.exact_count(angle) is not None:
            plans[angle] = plan_rotation(angle, options)
            continue
        folded = fold(angle)
        if (plan := PLAN_CACHE.get((folded.angle, options))) is not None:
            plans[angle] = folded.unfold(plan)
        else:
            waiting.setdefault(folded.angle, []).append(folded)

    # Unfolding checks the error again, and does so here while the workers carry on.
    with closing(_results(list(waiting), options, executor)) as results:
        for angle, plan in _with_bar(results, len(waiting)) if progress and waiting else results:
            PLAN_CACHE.put((angle, options), plan)
            plans.update((folded.original, folded.unfold(plan)) for folded in waiting[angle])
    return plans


def synthesize_batch(angles: list[Angle], options: RotationOptions) -> list[Plan]:
    """Synthesise folded angles. This is what a worker runs."""
    return [synthesize_folded(angle, options) for angle in angles]


def _results(
    angles: list[Angle], options: RotationOptions, executor: Executor | None
) -> Generator[tuple[Angle, Plan], None, None]:
    """Yield each angle with its plan, in any order. Closing this cancels the work not begun."""
    if executor is None:
        threads = thread_count() if len(angles) > 1 else 1
        with closing(kernel_plans(angles, options, threads)) as outcomes:
            for angle, found in zip(angles, outcomes, strict=True):
                yield angle, finish_plan(angle, options, found)
        return
    size = max(1, min(MAX_BATCH, len(angles) // MIN_BATCHES))
    batches = {}
    try:
        for start in range(0, len(angles), size):
            batch = angles[start : start + size]
            batches[executor.submit(synthesize_batch, batch, options)] = batch
        for future in as_completed(batches):
            yield from zip(batches[future], future.result(), strict=True)
    finally:
        for future in batches:
            future.cancel()


def _with_bar(results: Iterator[tuple[Angle, Plan]], total: int) -> Iterator[tuple[Angle, Plan]]:
    from tqdm import tqdm

    yield from tqdm(results, total=total, desc="Synthesising", unit=" angles", leave=False)
