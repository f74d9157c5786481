"""Count the layers of commuting rotations that a shot meets, before any adder is chosen."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from qiskit_pqf.compiler.config.limits._rotations import SURVEY_LONG, SURVEY_MOST_SURVEYED
from qiskit_pqf.compiler.passes.hamming_weight._families import Family
from qiskit_pqf.compiler.passes.hamming_weight._segments import (
    FamilySegment,
    NestedSegments,
    Segmentation,
)


class Layer(NamedTuple):
    """The columns of rotations that commute, the qubits that they act on, and those to spare."""

    columns: tuple[int, ...]
    width: int
    spare: int


@dataclass
class Demand:
    """How often a shot meets each layer of a family, and the times of its first and last."""

    first: int
    last: int = 0
    layers: Counter[Layer] = field(default_factory=Counter)

    @property
    def rotations(self) -> int:
        """How many rotations of the family a shot runs."""
        return sum(len(layer.columns) * times for layer, times in self.layers.items())


def survey(whole: Segmentation, spare_at: Callable[[int], int]) -> dict[Family, Demand]:
    """Take the rotations in the layers that an unlimited workspace would give."""
    demands: dict[Family, Demand] = {}
    clock = count()
    samples: dict[tuple[Family, ...], list[list[tuple[Family, tuple[int, ...]]]]] = {}
    for part in whole.parts:
        spare, start = spare_at(part.last), next(clock)
        for segment, times in _segments_run(part).items():
            if len(segment.members) < SURVEY_LONG:
                layers = list(_layers(segment))
            else:
                alike = samples.setdefault(tuple(sorted(segment.families, key=id)), [])
                if len(alike) < SURVEY_MOST_SURVEYED:
                    alike.append(list(_layers(segment)))
                    del segment.blockers
                layers = alike[-1]
            for family, columns in layers:
                now = next(clock)
                demand = demands.setdefault(family, Demand(now))
                demand.layers[Layer(columns, segment.width, spare)] += times
                demand.last = now
        if isinstance(part, NestedSegments):
            # Catalysts are made before control flow, and reset after it.
            end = next(clock)
            for demand in (demands[family] for family in part.families if family in demands):
                demand.first, demand.last = min(demand.first, start), end
    return demands


def _segments_run(part: FamilySegment | NestedSegments) -> Counter[FamilySegment]:
    """Return how often each segment of a part runs, with every branch taken."""
    known: dict[FamilySegment | NestedSegments, Counter[FamilySegment]] = {}

    def runs(each: FamilySegment | NestedSegments) -> Counter[FamilySegment]:
        if isinstance(each, FamilySegment):
            return Counter([each])
        if each not in known:
            inside: Counter[FamilySegment] = Counter()
            for inner in (inner for body in each.bodies for inner in body.parts):
                inside.update(runs(inner))
            known[each] = +Counter({segment: each.scope.times * n for segment, n in inside.items()})
        return known[each]

    return runs(part)


def _layers(segment: FamilySegment) -> Iterator[tuple[Family, tuple[int, ...]]]:
    frontier = segment.frontier()
    columns = [member.column if member else 0 for member in segment.members]
    for _, family in frontier.oldest():
        layer = list(frontier.ready[family])
        frontier.finish(family, layer, len(layer))
        yield family, tuple(sorted(map(columns.__getitem__, layer)))


def rotations_saved(demands: Mapping[Family, Demand]) -> int:
    """Return roughly how many fewer rotations a shot runs: a batch leaves one, as does a column."""
    saved = 0
    for family, demand in demands.items():
        own = -family.height - max(len(layer.columns) for layer in demand.layers).bit_length()
        for (columns, _, spare), times in demand.layers.items():
            own += times * (len(columns) - 1 - (len(columns) - 1) // max(1, spare * 3 // 4))
        saved += max(0, own)
    return saved
