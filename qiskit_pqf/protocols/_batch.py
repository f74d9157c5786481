"""Plan many rotations at once: each distinct angle once, on an executor if there is one."""

from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import Executor, as_completed
from contextlib import closing

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.protocols._options import RotationOptions
from qiskit_pqf.protocols._plan import Plan
from qiskit_pqf.protocols._synthesis import PLAN_CACHE, fold, plan_rotation, synthesize_folded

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
    plans, folds = {}, {}
    for angle in angles:
        if basis.exact_count(angle) is None:
            folds[angle] = fold(angle)
        else:
            plans[angle] = plan_rotation(angle, options)

    found: dict[Angle, Plan] = {}
    missing = []
    for angle in dict.fromkeys(folded.angle for folded in folds.values()):
        if (plan := PLAN_CACHE.get((angle, options))) is None:
            missing.append(angle)
        else:
            found[angle] = plan

    with closing(_results(missing, options, executor)) as results:
        for angle, plan in _with_bar(results, len(missing)) if progress and missing else results:
            found[angle] = plan
            PLAN_CACHE.put((angle, options), plan)
    return plans | {angle: folded.unfold(found[folded.angle]) for angle, folded in folds.items()}


def synthesize_batch(angles: list[Angle], options: RotationOptions) -> list[Plan]:
    """Synthesise folded angles. This is what a worker runs."""
    return [synthesize_folded(angle, options) for angle in angles]


def _results(
    angles: list[Angle], options: RotationOptions, executor: Executor | None
) -> Generator[tuple[Angle, Plan], None, None]:
    """Yield each angle with its plan, in any order. Closing this cancels the work not begun."""
    if executor is None:
        yield from ((angle, synthesize_folded(angle, options)) for angle in angles)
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
