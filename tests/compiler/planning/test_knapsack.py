"""The choice of counts and errors, against trying every choice."""

from itertools import product

import numpy as np
import pytest

from qiskit_pqf.compiler.planning._knapsack import Lot, choose


@pytest.mark.parametrize("seed", range(20))
def test_the_choice_is_the_best_that_fits(seed):
    rng = np.random.default_rng(seed)
    tables = [[*zip(rng.uniform(5, 30, 4), rng.random(4) ** 2, strict=True)] for _ in range(3)]
    lots = [Lot(angle % 3, float(rng.integers(1, 5))) for angle in range(5)]

    def spent(picks):
        return sum(
            lot.runs * np.array(tables[lot.angle][pick])
            for lot, pick in zip(lots, picks, strict=True)
        )

    every = np.array([spent(picks) for picks in product(range(4), repeat=len(lots))])
    budget = np.quantile(every[:, 1], 0.2) * 1.000001
    count, error = spent(choose(tables, lots, budget))
    assert error <= budget
    assert count == pytest.approx(every[every[:, 1] <= budget, 0].min())
