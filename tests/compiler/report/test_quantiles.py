import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from scipy.stats import binom

from qiskit_pqf.compiler.report._quantiles import moments, quantiles

LEVELS = [0.5, 0.9, 0.99, 0.999]


@pytest.mark.parametrize("times", [1, 7, 1000, 10**6, 10**8, 10**12])
def test_repeats_of_one_rotation_are_binomial(times):
    terms = {((30, 0.97), (65, 0.03)): times}
    expected = [30 * times + 35 * int(binom.ppf(level, times, 0.03)) for level in LEVELS]
    # Past a deviation of 50,000 the normal limit does not see that counts come in steps of 35.
    assert quantiles(terms, LEVELS) == pytest.approx(expected, rel=0, abs=70 * (times > 10**7))
    assert moments(terms) == pytest.approx((31.05 * times, 35**2 * 0.03 * 0.97 * times))


@pytest.mark.parametrize("seed", range(5))
def test_mixed_terms_agree_with_exact_arithmetic(seed):
    rng = random.Random(seed)
    terms, total = Counter(), {0: Fraction(1)}
    for _ in range(12):
        term = tuple(zip(rng.sample(range(90), 3), (7 / 8, 3 / 32, 1 / 32), strict=True))
        for _ in range(rng.randint(1, 3)):
            terms[term] += 1
            before, total = total, Counter()
            for count, chance in term:
                for partial, weight in before.items():
                    total[partial + count] += weight * Fraction(chance)
    for level, found in zip(LEVELS, quantiles(terms, LEVELS), strict=True):
        below = sum(weight for count, weight in total.items() if count < found)
        assert below < level <= below + total[found]


def test_a_level_that_is_met_exactly_and_an_empty_sum():
    assert quantiles({((3, 0.5), (9, 0.5)): 1}, [0.5, 0.51]) == [3, 9]
    assert quantiles({}, LEVELS) == quantiles({((3, 1.0),): 0}, LEVELS) == [0] * 4


def test_many_distinct_terms_agree_with_a_plain_convolution():
    rng, terms, total = random.Random(0), Counter(), np.ones(1)
    for _ in range(700):
        failure, gap = rng.uniform(0, 0.1), rng.randint(1, 9)
        terms[((5, 1 - failure), (5 + gap, failure))] = 1
        total = np.convolve(total, [1 - failure, *[0] * (gap - 1), failure])
    assert quantiles(terms, LEVELS) == list(5 * 700 + np.searchsorted(total.cumsum(), LEVELS))


@pytest.mark.parametrize("most_failure", [1e-4, 0.2])
def test_many_protocols_have_the_quantiles_of_their_direct_convolution(most_failure):
    rng, terms, mass = np.random.default_rng(0), {}, np.ones(1)
    for _ in range(900):
        failure, again = rng.uniform(0, most_failure), rng.uniform(0, 0.9)
        second, third = sorted(rng.choice(range(3, 20), 2, replace=False).tolist())
        chances = 1 - failure, failure * (1 - again), failure * again
        terms[tuple(zip((2, second, third), chances, strict=True))] = 1
        mass = np.convolve(mass, np.bincount([2, second, third], chances))
    levels = [*np.linspace(0.01, 0.99, 50), 1 - 1e-8]
    assert quantiles(terms, levels) == np.searchsorted(np.cumsum(mass), levels).tolist()
