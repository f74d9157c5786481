"""Count the layers of commuting rotations that a shot meets, before any adder is chosen."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from qiskit_pqf.compiler.program._steps import passes
from qiskit_pqf.compiler.workspace.adders._families import Family
from qiskit_pqf.compiler.workspace.adders._frontier import Frontier
from qiskit_pqf.compiler.workspace.adders._stretches import Nested, Outline, Stretch

_LONG = 1 << 12
_MOST_SURVEYED = 2
"""Of the long stretches with the same families, the first few stand for all."""


class Layer(NamedTuple):
    """The columns of rotations that commute, the qubits that they act on, and those to spare."""

    columns: tuple[int, ...]
    width: int
    room: int


@dataclass
class Demand:
    """How often a shot meets each layer of a family, and the times of its first and last."""

    first: int
    last: int = 0
    layers: Counter[Layer] = field(default_factory=Counter)


def survey(whole: Outline, spare: Callable[[int], int]) -> dict[Family, Demand]:
    """Take the rotations in the layers that an unlimited workspace would give."""
    demands: dict[Family, Demand] = {}
    clock = count()
    samples: dict[tuple[Family, ...], list[list[tuple[Family, tuple[int, ...]]]]] = {}
    for part in whole.parts:
        room, start = spare(part.last), next(clock)
        for stretch, times in _stretches_run(part, 1):
            if len(stretch.members) < _LONG:
                layers = list(_layers(stretch))
            else:
                alike = samples.setdefault(tuple(sorted(stretch.families, key=id)), [])
                if len(alike) < _MOST_SURVEYED:
                    alike.append(list(_layers(stretch)))
                    del stretch.blockers
                layers = alike[-1]
            for family, columns in layers:
                now = next(clock)
                demand = demands.setdefault(family, Demand(now))
                demand.layers[Layer(columns, stretch.width, room)] += times
                demand.last = now
        if isinstance(part, Nested):
            # Catalysts are made before control flow, and reset after it.
            end = next(clock)
            for demand in (demands[family] for family in part.families if family in demands):
                demand.first, demand.last = min(demand.first, start), end
    return demands


def _stretches_run(part: Stretch | Nested, times: int) -> Iterator[tuple[Stretch, int]]:
    if isinstance(part, Stretch):
        yield part, times
    elif times := times * passes(part.flow.operation):
        for body in part.bodies:
            for inner in body.parts:
                yield from _stretches_run(inner, times)


def _layers(stretch: Stretch) -> Iterator[tuple[Family, tuple[int, ...]]]:
    frontier = Frontier(stretch)
    columns = [member.column if member else 0 for member in stretch.members]
    for _, member in frontier.oldest():
        layer = list(frontier.ready[member.family])
        frontier.finish(member.family, layer, len(layer))
        yield member.family, tuple(sorted(map(columns.__getitem__, layer)))


def rotations_saved(demands: Mapping[Family, Demand]) -> int:
    """Return roughly how many fewer rotations a shot runs: a batch leaves one, as does a column."""
    saved = 0
    for family, demand in demands.items():
        own = -family.height - max(len(layer.columns) for layer in demand.layers).bit_length()
        for (columns, _, room), times in demand.layers.items():
            own += times * (len(columns) - 1 - (len(columns) - 1) // max(1, room * 3 // 4))
        saved += max(0, own)
    return saved
