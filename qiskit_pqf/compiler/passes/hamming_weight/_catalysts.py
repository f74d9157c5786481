"""Choose the catalysts of a circuit, from the sizes of its layers of commuting rotations.

A catalyst costs one rotation, and holds a qubit from its family's first rotation to the last.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from qiskit_pqf.compiler.config.limits._rotations import CATALYSTS_CARRY_COLUMNS, CATALYSTS_PATIENCE
from qiskit_pqf.compiler.passes.hamming_weight._families import Family
from qiskit_pqf.compiler.passes.hamming_weight._survey import Demand
from qiskit_pqf.compiler.passes.hamming_weight._trees import Request, Tree, Trees

TreesFor = Callable[[Family], Trees]


@dataclass
class _Forecast:
    """What a family would cost, and how often each catalyst would serve."""

    cost: float = 0.0
    uses: Counter[int] = field(default_factory=Counter)
    adders: Counter[int] = field(default_factory=Counter)
    ands: int = 0
    is_limited: bool = False

    def add(self, tree: Tree, times: int) -> None:
        self.cost += times * tree.cost
        self.ands += times * tree.ands
        for column, adders, has_catalyst in tree.levels:
            if has_catalyst:
                self.uses[column] += times
                self.adders[column] += times * adders


def choose_catalysts(demands: dict[Family, Demand], trees: TreesFor) -> Trial:
    """Return the best choice of families and catalysts."""
    wishes = []
    for family, demand in demands.items():
        every = (1 << family.height + CATALYSTS_CARRY_COLUMNS) - 1
        ideal = _forecast(
            demand, trees(family), every, lambda spare: spare - spare.bit_length() // 2
        )
        wishes += [(n, family, column) for column, n in ideal.adders.items()]
    wishes.sort(key=lambda wish: wish[0], reverse=True)
    ranked = [(family, column) for _, family, column in wishes]
    # Catalysts take their qubits from the batches, so allow fewer at once for as long as it gains.
    spares = (layer.spare for demand in demands.values() for layer in demand.layers)
    most, misses = max(spares, default=0) * 2 // 3, 0
    best = Trial(demands, ranked, most, trees)
    trial = best
    while trial.is_limited and (most := trial.peak or most) and misses < CATALYSTS_PATIENCE:
        trial = Trial(demands, ranked, most := most - 1 - most // 12, trees)
        best, misses = (trial, 0) if trial.cost < best.cost else (best, misses + 1)
    return best


def without_catalysts(demands: dict[Family, Demand], trees: TreesFor) -> Trial:
    """Return the families that adders can serve with no catalyst."""
    return Trial(demands, [], 0, trees)


class Trial:
    """The best of the ranked catalysts, with at most `most` alive at once, and the cost then.

    Attributes:
        chosen: Each family that adders can serve, and its catalysts' columns, most useful first.
        each: What one rotation of each family costs.
    """

    def __init__(
        self,
        demands: dict[Family, Demand],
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
        self.each: dict[Family, float] = {}
        self.cost, self.is_limited = 0.0, False
        for family, demand in demands.items():
            before = len(self.chosen[family])
            forecast = self._prune(family, demand, max(alive[lives[family]]) - before)
            dropped = before - len(self.chosen[family])
            alive[lives[family]] = [number - dropped for number in alive[lives[family]]]
            if not forecast.ands:
                del self.chosen[family]
            self.each[family] = forecast.cost / max(1, demand.rotations)
            self.cost += forecast.cost
            self.is_limited |= forecast.is_limited
        self.peak = max(alive, default=0)

    def _prune(self, family: Family, demand: Demand, others: int) -> _Forecast:
        """Drop the catalysts of a family that do not pay for themselves."""

        def forecast(columns: list[int]) -> _Forecast:
            trees, mask = self._trees(family), sum(1 << column for column in columns)
            found = _forecast(demand, trees, mask, lambda spare: spare - others - len(columns))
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


def _forecast(demand: Demand, trees: Trees, mask: int, left: Callable[[int], int]) -> _Forecast:
    """Cut each layer into batches that fit what is `left` of its spare qubits."""
    found = _Forecast()
    for (columns, width, spare), times in demand.layers.items():
        spare, start = max(0, left(spare)), 0
        reach = trees.reach(spare)
        while start < len(columns):
            request = Request(columns[start : start + reach], width, spare, mask, may_wait=False)
            size, tree = trees.choose(request)
            # A long run of one column is cut into equal batches.
            repeats = 1
            if start + reach < len(columns) and columns[start] == columns[start + reach]:
                run = columns.count(columns[start]) - (start - columns.index(columns[start]))
                repeats = (run - reach) // size + 1
            found.add(tree, times * repeats)
            found.is_limited |= size < len(columns)
            start += size * repeats
    return found
