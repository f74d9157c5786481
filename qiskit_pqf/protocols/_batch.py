"""Plan many rotations at once: each distinct angle once, on an executor or the kernel's threads."""

from collections.abc import Collection, Generator, Iterable
from concurrent.futures import Executor
from contextlib import closing
from itertools import chain

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.protocols._folding import Folded, fold
from qiskit_pqf.protocols._jobs import on_executor, with_bar
from qiskit_pqf.protocols._options import RotationOptions
from qiskit_pqf.protocols._plan import Plan
from qiskit_pqf.protocols._seam import KernelBatch, kernel_takes
from qiskit_pqf.protocols._synthesis import PLAN_CACHE, Solved, complete, plan_rotation, solve

_FEW_ANGLES = 64
"""So few are not worth a head start."""

_Waiting = dict[Angle, list[Folded]]
"""The angles that need a search, by their folded angle."""

_Results = Generator[tuple[Angle, Solved], None, None]
"""Each folded angle with its solution, in any order. Closing it cancels the work not begun."""


class HeadStart:
    """A search on the other cores, for angles that `plan_rotations` will likely be asked for.

    It changes no plan. Close it to stop its threads.

    Attributes:
        wanted: The angles that have been found to need a search, each folded.
    """

    def __init__(self, options: RotationOptions, threads: int) -> None:
        self.options = options
        self.helpers = threads - 1 if kernel_takes(options) else 0
        self.wanted: dict[Angle, Folded] = {}
        self._batches: list[KernelBatch] = []

    def begin(self, angles: Collection[Angle]) -> None:
        """Turn to these angles, and drop any earlier ones that are not begun."""
        if self.helpers and len(angles) >= _FEW_ANGLES:
            rest = self._not_begun(_sort_out(angles, self.options, None, self.wanted))
            self._batches.append(KernelBatch(rest, self.options, self.helpers + 1))

    def finish(self, waiting: _Waiting, threads: int) -> _Results:
        """Search for what is left of `waiting`, and yield all of it."""
        self._batches.append(KernelBatch(self._not_begun(waiting), self.options, threads))
        with closing(self):
            for folded, found in chain(*self._batches):
                if folded.angle in waiting:
                    yield folded.angle, complete(folded, self.options, found)

    def close(self) -> None:
        """Stop the threads, and forget what they found."""
        self.wanted.clear()
        while self._batches:
            self._batches.pop().close()

    def _not_begun(self, waiting: _Waiting) -> list[Folded]:
        begun = {folded.angle for batch in self._batches for folded in batch.cut_short()}
        return [alike[0] for angle, alike in waiting.items() if angle not in begun]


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
    if ahead is None or ahead.options != options:
        ahead = HeadStart(options, threads)
    waiting = _sort_out(angles, options, plans, ahead.wanted)
    if not waiting:
        return plans
    if executor is not None:
        results = on_executor(synthesize_batch, list(waiting), executor, options)
    elif kernel_takes(options):
        results = ahead.finish(waiting, threads)
    else:
        results = ((angle, solve(alike[0], options)) for angle, alike in waiting.items())
    with closing(results):
        for angle, solved in with_bar(results, len(waiting), "angles") if progress else results:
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
    angles: Iterable[Angle],
    options: RotationOptions,
    plans: dict[Angle, Plan] | None,
    wanted: dict[Angle, Folded],
) -> _Waiting:
    """Return the angles that need a search, and put the others' plans in `plans` if given."""
    exact_count = BASES[options.basis].exact_count
    waiting: _Waiting = {}
    for angle in angles:
        if (folded := wanted.get(angle)) is None:
            folded = fold(angle)
            if exact_count(angle) is not None or PLAN_CACHE.get((folded.angle, options)):
                if plans is not None:
                    plans[angle] = plan_rotation(angle, options)
                continue
            wanted[angle] = folded
        waiting.setdefault(folded.angle, []).append(folded)
    return waiting
