"""Order the factors of each product, so that as many ANDs as possible are the same."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from heapq import heapify, heappop, heappush
from itertools import accumulate, combinations

from qiskit_pqf.compiler.analysis._parities import Factor, Symbols, plane_of
from qiskit_pqf.compiler.config.limits._logic import CHAINS_MOST_PAIRED, CHAINS_NEIGHBOURS
from qiskit_pqf.compiler.passes.ands._products import Product


def link_chains(products: Sequence[Product], symbols: Symbols) -> None:
    """Order the factors of each product, and fill in its chain."""
    if any(len(product.factors) - product.is_sign > 2 for product in products):
        _order_long(products)
    _order_toffolis(products)
    for product in products:
        value, *others = [factor.value for factor in product.factors]
        for other in others[: len(others) - product.is_sign]:
            product.chain.append(symbols.conjoin(value, other))
            value = product.chain[-1].value


def _order_long(products: Sequence[Product]) -> None:
    """Start each chain of several ANDs with the factors that its neighbours have too.

    If they have none, it starts with the pair that most other products have.
    """
    sets = [frozenset(factor.value for factor in product.factors) for product in products]
    plain = [frozenset(value & -2 for value in each) for each in sets]
    switches = _switches(products)
    last = _last_factors(products)
    pairs = Counter(pair for product in products for pair in _pairs(product, last))
    orders: dict[int, list[Factor]] = {}
    for index, product in enumerate(products):
        if len(product.factors) - product.is_sign <= 2:
            continue
        near = [index + gap for gap in CHAINS_NEIGHBOURS if 0 <= index + gap < len(sets)]
        near = [other for other in near if len(plain[index] & plain[other]) > 1]
        near.sort(key=lambda other: max(2, len(sets[index] & sets[other])), reverse=True)
        first = () if near else max(_pairs(product, last), key=pairs.__getitem__, default=())
        # An AND with a negated factor is the same but for a CNOT, so that factor comes next.
        product.factors.sort(
            key=lambda factor: (
                factor is last.get(product),
                [(factor.value not in sets[k], factor.value & -2 not in plain[k]) for k in near],
                switches[factor.value & -2] if near else factor.value & -2 not in first,
            )
        )
        _follow_earlier(product, orders)


def _pairs(product: Product, last: Mapping[Product, Factor]) -> Iterable[tuple[int, ...]]:
    values = sorted(f.value & -2 for f in product.factors if f is not last.get(product))
    return combinations(values, 2) if len(values) <= CHAINS_MOST_PAIRED else ()


def _last_factors(products: Sequence[Product]) -> dict[Product, Factor]:
    """Return the factor of each sign that is best left out of its ANDs, if one stands out.

    The other factors are then those that most products have, negated or not.
    """
    rests, uses = {}, Counter[int]()
    for product in products:
        squares = [(factor.value & -2) ** 2 for factor in product.factors]
        total = sum(squares)
        rests[product] = [total - square for square in squares] if product.is_sign else [total]
        uses.update(rests[product])
    found = {}
    for product, own in rests.items():
        counts = [uses[rest] for rest in own]
        if product.is_copied:
            found[product] = product.factors[-1]
        elif product.is_sign and counts.count(most := max(counts)) == 1:
            found[product] = product.factors[counts.index(most)]
    return found


def _switches(products: Sequence[Product]) -> Counter[int]:
    """Count how often each value changes between plain and negated, as an address's bits do."""
    switches: Counter[int] = Counter()
    latest: dict[int, int] = {}
    for product in products:
        for value, _, _ in product.factors:
            switches[value & -2] += latest.get(value & -2, value) != value
            latest[value & -2] = value
    return switches


def _follow_earlier(product: Product, orders: dict[int, list[Factor]]) -> None:
    """Join the first factors in the order in which an earlier product joined the same ones."""
    factors = product.factors
    sums = _prefix_keys(factors)
    for count in range(len(factors) - product.is_sign, 2, -1):
        earlier = orders.get(sums[count - 1], [])[:count]
        if earlier:
            place = {factor.value: index for index, factor in enumerate(earlier)}
            factors.sort(key=lambda factor: place.get(factor.value, count))
            break
    for total in _prefix_keys(factors):
        orders.setdefault(total, factors)


def _prefix_keys(factors: Sequence[Factor]) -> list[int]:
    """Name the set of the first k factors, for each k. Squares tell which of them are negated."""
    return list(accumulate(factor.value**2 for factor in factors))


def _order_toffolis(products: Sequence[Product]) -> None:
    """Give each Toffoli gate the one of its three pairs that serves the most gates."""
    users: dict[tuple[int, int], list[tuple[Product, int]]] = defaultdict(list)
    needed = set()
    toffolis = [product for product in products if product.is_sign and len(product.factors) == 3]
    # Among equals, the pair that was written as the controls comes first.
    for free in (2, 1, 0):
        for product in toffolis:
            if free == 2 or not product.is_copied:
                pair = plane_of(product.factors[free - 1].value, product.factors[free - 2].value)
                users[pair].append((product, free))
    for product in products:
        if len(product.factors) > 3 or (len(product.factors) == 3 and not product.is_sign):
            needed.add(plane_of(product.factors[0].value, product.factors[1].value))
    done: set[Product] = set()
    queue = [
        (pair not in needed, -len(own), rank, own)
        for rank, (pair, own) in enumerate(users.items())
        if len(own) > 1 or pair in needed
    ]
    heapify(queue)
    while queue:
        is_new, _, rank, own = heappop(queue)
        left = [user for user in own if user[0] not in done]
        if len(left) == len(own) or not is_new:
            for product, free in left:
                done.add(product)
                product.factors.append(product.factors.pop(free))
        elif len(left) > 1:
            heappush(queue, (is_new, -len(left), rank, left))
