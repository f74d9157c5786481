"""Choose the catalysts of a circuit, from the sizes of its layers of commuting rotations.

A catalyst costs one rotation, and holds a qubit from its family's first rotation to the last.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from qiskit_pqf.compiler.program._steps import passes
from qiskit_pqf.compiler.workspace.adders._families import Family
from qiskit_pqf.compiler.workspace.adders._frontier import Frontier
from qiskit_pqf.compiler.workspace.adders._stretches import Nested, Outline, Stretch
from qiskit_pqf.compiler.workspace.adders._trees import Tree, Trees

TreesFor = Callable[[Family, int], Trees]

_CARRY_COLUMNS = 12
"""Columns above a family's own, which only carries reach."""

_LONG = 1 << 12
_MOST_SURVEYED = 2
"""Of the long stretches with the same families, the first few stand for all."""

_PATIENCE = 2


class _Layer(NamedTuple):
    """The columns of rotations that commute, the qubits that they act on, and those to spare."""

    columns: tuple[int, ...]
    width: int
    room: int


@dataclass
class _Demand:
    """How often a shot meets each layer of a family, and the times of its first and last."""

    first: int
    last: int = 0
    layers: Counter[_Layer] = field(default_factory=Counter)


@dataclass
class _Forecast:
    """What a family would cost, and how often each catalyst would serve."""

    cost: float = 0.0
    uses: Counter[int] = field(default_factory=Counter)
    adders: Counter[int] = field(default_factory=Counter)
    is_cramped: bool = False

    def add(self, tree: Tree, times: int) -> None:
        self.cost += times * tree.cost
        for column, adders, has_catalyst in tree.levels:
            if has_catalyst:
                self.uses[column] += times
                self.adders[column] += times * adders


def choose_catalysts(
    whole: Outline, spare: Callable[[int], int], trees: TreesFor
) -> dict[Family, list[int]]:
    """Return the columns of each family that should have a catalyst, the most useful first.

    Args:
        whole: The circuit.
        spare: The free workspace qubits at each of its steps.
        trees: The trees of a family with a mask of catalysts.
    """
    demands = _survey(whole, spare)
    wishes = []
    for family, demand in demands.items():
        every = (1 << family.height + _CARRY_COLUMNS) - 1
        ideal = _forecast(demand, trees(family, every), lambda room: room - room.bit_length() // 2)
        wishes += [(n, family, column) for column, n in ideal.adders.items()]
    wishes.sort(key=lambda wish: wish[0], reverse=True)
    ranked = [(family, column) for _, family, column in wishes]
    # Catalysts take their qubits from the batches, so allow fewer at once for as long as it gains.
    rooms = (layer.room for demand in demands.values() for layer in demand.layers)
    most, misses = max(rooms, default=0) * 2 // 3, 0
    best = _Trial(demands, ranked, most, trees)
    trial = best
    while trial.is_cramped and trial.peak and misses < _PATIENCE:
        trial = _Trial(demands, ranked, trial.peak - 1 - trial.peak // 12, trees)
        best, misses = (trial, 0) if trial.cost < best.cost else (best, misses + 1)
    return best.chosen


class _Trial:
    """The best of the ranked catalysts, with at most `most` alive at once, and the cost then."""

    def __init__(
        self,
        demands: dict[Family, _Demand],
        ranked: list[tuple[Family, int]],
        most: int,
        trees: TreesFor,
    ) -> None:
        self._trees = trees
        times = sorted({time for each in demands.values() for time in (each.first, each.last)})
        order = {time: index for index, time in enumerate(times)}
        lives = {f: slice(order[each.first], order[each.last] + 1) for f, each in demands.items()}
        alive = [0] * len(times)
        self.chosen: dict[Family, list[int]] = defaultdict(list)
        for family, column in ranked:
            if max(during := alive[lives[family]]) < most:
                alive[lives[family]] = [number + 1 for number in during]
                self.chosen[family].append(column)
        self.cost, self.is_cramped = 0.0, False
        for family, demand in demands.items():
            before = len(self.chosen[family])
            forecast = self._prune(family, demand, max(alive[lives[family]]) - before)
            dropped = before - len(self.chosen[family])
            alive[lives[family]] = [number - dropped for number in alive[lives[family]]]
            self.cost += forecast.cost
            self.is_cramped |= forecast.is_cramped
        self.peak = max(alive, default=0)

    def _prune(self, family: Family, demand: _Demand, others: int) -> _Forecast:
        """Drop the catalysts of a family that do not pay for themselves."""

        def forecast(columns: list[int]) -> _Forecast:
            trees = self._trees(family, sum(1 << column for column in columns))
            found = _forecast(demand, trees, lambda room: room - others - len(columns))
            found.cost += sum(map(family.price, columns))
            return found

        kept = self.chosen[family]
        best = forecast(kept)
        # A catalyst saves less than one rotation each time, so it must serve twice.
        while len(busy := [column for column in kept if best.uses[column] > 1]) < len(kept):
            kept, best = busy, forecast(busy)
        for fewer in _shorter(kept, best.uses):
            if (other := forecast(fewer)).cost <= best.cost:
                kept, best = fewer, other
        self.chosen[family] = kept
        return best


def _shorter(columns: list[int], uses: Counter[int]) -> Iterator[list[int]]:
    """Yield the list without the catalysts that serve at most 2, 4 and 8 times, and then empty."""
    size = len(columns)
    for rare in (2, 4, 8, max(uses.values(), default=0)):
        if len(fewer := [column for column in columns if uses[column] > rare]) < size:
            size = len(fewer)
            yield fewer


def _forecast(demand: _Demand, trees: Trees, left: Callable[[int], int]) -> _Forecast:
    """Cut each layer into batches that fit the qubits that are `left` of its room."""
    found = _Forecast()
    for (columns, width, room), times in demand.layers.items():
        room, start = max(0, left(room)), 0
        reach = trees.reach(room)
        while start < len(columns):
            size, tree, _ = trees.choose(columns[start : start + reach], width, room)
            # A long run of one column is cut into equal batches.
            repeats = 1
            if start + reach < len(columns) and columns[start] == columns[start + reach]:
                run = columns.count(columns[start]) - (start - columns.index(columns[start]))
                repeats = (run - reach) // size + 1
            found.add(tree, times * repeats)
            found.is_cramped |= size < len(columns)
            start += size * repeats
    return found


def _survey(whole: Outline, spare: Callable[[int], int]) -> dict[Family, _Demand]:
    """Take the rotations in the layers that an unlimited workspace would give."""
    demands: dict[Family, _Demand] = {}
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
                demand = demands.setdefault(family, _Demand(now))
                demand.layers[_Layer(columns, stretch.width, room)] += times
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
