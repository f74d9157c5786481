"""Plan many rotations at once: each distinct angle once, on an executor or the kernel's threads."""

from collections.abc import Collection, Generator, Iterable, Iterator
from concurrent.futures import Executor, as_completed
from contextlib import closing, contextmanager
from itertools import chain, islice
from typing import NamedTuple

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.protocols._folding import Folded, fold
from qiskit_pqf.protocols._options import RotationOptions
from qiskit_pqf.protocols._plan import Plan
from qiskit_pqf.protocols._seam import KernelBatch, kernel_takes
from qiskit_pqf.protocols._synthesis import PLAN_CACHE, Solved, complete, plan_rotation, solve

MAX_BATCH = 16
"""Enough work to hide the cost of sending it, yet little to wait for after Ctrl-C."""

MIN_BATCHES = 8
"""A short list is still spread over several workers."""

_FEW_ANGLES = 64
"""So few are not worth a head start."""

_Waiting = dict[Angle, list[Folded]]
"""The angles that need a search, by their folded angle."""

_Results = Generator[tuple[Angle, Solved], None, None]
"""Each folded angle with its solution, in any order. Closing it cancels the work not begun."""


class HeadStart(NamedTuple):
    """A search on the other cores, for angles that `plan_rotations` will likely be asked for."""

    batch: KernelBatch
    options: RotationOptions


@contextmanager
def head_start(
    angles: Collection[Angle], options: RotationOptions, threads: int
) -> Iterator[HeadStart | None]:
    """Search for the angles while the caller does other work, if there are cores to spare.

    It changes no plan. Pass the result to one call of `plan_rotations`.
    """
    if len(angles) < _FEW_ANGLES or threads < 2 or not kernel_takes(options):
        yield None
        return
    # Reducing a rotation takes less than a third of the time of its search.
    likely = islice(angles, len(angles) * (threads - 1) // 3)
    firsts = [first for first, *_ in _sort_out(likely, options, None).values()]
    with closing(KernelBatch(firsts, options, threads)) as batch:
        yield HeadStart(batch, options)


def plan_rotations(
    angles: Iterable[Angle],
    options: RotationOptions,
    executor: Executor | None = None,
    progress: bool = False,
    threads: int = 1,
    ahead: HeadStart | None = None,
) -> dict[Angle, Plan]:
    """Return what `plan_rotation` gives for each of the angles.

    Angles that are equal up to sign or a Clifford are synthesised once, even when there are more
    of them than the cache holds.

    Args:
        angles: The angles.
        options: The options that they share.
        executor: Takes the angles that are not in the cache, in batches.
        progress: Whether to show a progress bar on standard error.
        threads: How many the kernel may use, with the caller's, when there is no executor.
        ahead: A search that has begun. It is used if it has these options.
    """
    plans: dict[Angle, Plan] = {}
    waiting = _sort_out(angles, options, plans)
    if not waiting:
        return plans
    if executor is not None:
        results = _on_executor(list(waiting), options, executor)
    elif kernel_takes(options):
        results = _on_threads(waiting, options, threads, ahead)
    else:
        results = ((angle, solve(alike[0], options)) for angle, alike in waiting.items())
    with closing(results):
        for angle, solved in _with_bar(results, len(waiting)) if progress else results:
            PLAN_CACHE.put((angle, options), solved)
            for folded in waiting[angle]:
                plan = plans[folded.original] = solved.plan_for(folded)
                # Any report needs these, and for now the other cores are still busy.
                _ = plan.figures
    return plans


def synthesize_batch(angles: list[Angle], options: RotationOptions) -> list[Solved]:
    """Synthesise folded angles. This is what a worker runs."""
    return [solve(Folded(angle, angle, False, 0), options) for angle in angles]


def _sort_out(
    angles: Iterable[Angle], options: RotationOptions, plans: dict[Angle, Plan] | None
) -> _Waiting:
    """Return the angles that need a search, and put the others' plans in `plans` if given."""
    exact_count = BASES[options.basis].exact_count
    waiting: _Waiting = {}
    for angle in angles:
        folded = fold(angle)
        if exact_count(angle) is None and PLAN_CACHE.get((folded.angle, options)) is None:
            waiting.setdefault(folded.angle, []).append(folded)
        elif plans is not None:
            plans[angle] = plan_rotation(angle, options)
    return waiting


def _on_threads(
    waiting: _Waiting, options: RotationOptions, threads: int, ahead: HeadStart | None
) -> _Results:
    early = ahead.batch if ahead is not None and ahead.options == options else None
    begun = set() if early is None else {folded.angle for folded in early.cut_short()}
    rest = [alike[0] for angle, alike in waiting.items() if angle not in begun]
    with closing(KernelBatch(rest, options, threads)) as batch:
        for folded, found in chain(early or (), batch):
            if folded.angle in waiting:
                yield folded.angle, complete(folded, options, found)


def _on_executor(angles: list[Angle], options: RotationOptions, executor: Executor) -> _Results:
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


def _with_bar(results: _Results, total: int) -> Iterator[tuple[Angle, Solved]]:
    from tqdm import tqdm

    yield from tqdm(results, total=total, desc="Synthesising", unit=" angles", leave=False)
