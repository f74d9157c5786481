"""Mixed protocols: a coin chooses between two attempts whose errors cancel on average.

An attempt that turns δ₁ too far and one that stops δ₂ short average to an error of about δ₁δ₂/2,
so each needs only δ ≈ √(2ε) (Kliuchnikov, Lauter, Minko, Paetznick and Petit, arXiv:2203.10064).
For a small angle one attempt is to do nothing (Bothe et al., arXiv:2605.31544).

The bound of `average_error` is subadditive over branches. So a task's epsilon is a budget: what
its two attempts leave of it goes to their failures, which are rare and can be much looser.
"""

from dataclasses import replace

from gmpy2 import floor, mpq

from qiskit_pqf.protocols._attempts import Attempt, Pair, candidate_pairs
from qiskit_pqf.protocols._cost import expected_count
from qiskit_pqf.protocols._nodes import Coin, Finish, Node, Round, coin_odds
from qiskit_pqf.protocols._rounds import LOOSE_EPSILON, MARGIN, Task, exact_finish, plan_rounds
from qiskit_pqf.protocols._typical import typical_cost

_FAILURE_SHARE = 0.04
"""The least share of the budget that is kept for failures: about how often they occur."""

_ROUNDING_SHARE = 0.1
"""The share of the spare budget that shortening the coin's bias may take."""

_BIAS_TOLERANCE = 0.015625001
"""How far rounding may move either side's odds, relatively. With 1/64 itself, 2/3 would tie."""

_LEAST_SAVING = 0.03
"""A branch is mixed only if that lowers the mean by this many gates. This bounds the tree."""


def plan_mixed(task: Task) -> Node:
    """Return a tree whose average channel is within the task's epsilon of the target."""
    exact = exact_finish(task)
    if exact is not None and not expected_count(exact):
        return exact
    trees: list[Node | None] = [exact]
    if task.rounds and task.epsilon >= LOOSE_EPSILON:
        trees.append(_mix(replace(task, rounds=0)))
    trees.append(_mix(task))
    found = [tree for tree in trees if tree is not None]
    return min(found, key=expected_count) if found else _plan_unmixed(task)


def _mix(task: Task) -> Node | None:
    budget = task.epsilon * MARGIN
    share = 1 - _FAILURE_SHARE if task.rounds else 0.999
    failure_cost = typical_cost(
        task.basis,
        task.epsilon,
        max(0, task.rounds - 1),
        mixing=_is_worth_mixing(replace(task, reach=task.reach * _FAILURE_SHARE)),
    )
    pairs = [
        pair
        for pair in candidate_pairs(task, budget * share * MARGIN, failure_cost)
        if pair.rough_error <= budget * share
    ]
    if not pairs:
        return None
    pair = min(pairs, key=lambda pair: pair.cost(failure_cost))
    bias, digits = _shortest_bias(pair, budget)
    spare = float(budget - pair.error(mpq(bias, 1 << digits)))
    heads, tails = coin_odds(bias, digits)
    failure = heads * pair.heads.failure + tails * pair.tails.failure
    loose = replace(task, epsilon=min(1.0, spare * MARGIN / failure) if failure else 1.0)
    return Coin(
        bias,
        digits,
        _complete(pair.heads, replace(loose, reach=task.reach * heads)),
        _complete(pair.tails, replace(loose, reach=task.reach * tails)),
    )


def _shortest_bias(pair: Pair, budget: float) -> tuple[int, int]:
    """Return the bias and its number of binary digits, each of which is a block of the circuit."""
    balance = pair.balance
    least = pair.error(balance)
    allowed = least + (budget - least) * _ROUNDING_SHARE
    digits = 1
    while True:
        # The nearest odd number. By itself, int() of a gmpy2 float may round up.
        bias = int(floor(balance * (1 << digits))) | 1
        heads = mpq(bias, 1 << digits)
        is_close = abs(heads - balance) <= min(balance, 1 - balance) * _BIAS_TOLERANCE
        if is_close and pair.error(heads) <= allowed:
            return bias, digits
        digits += 1


def _complete(attempt: Attempt, task: Task) -> Node:
    """Return the tree of one side of the coin."""
    word = attempt.word
    if attempt.failure:
        rest = task.after_failure(word)
        tree = plan_mixed(rest) if _is_worth_mixing(rest) else _plan_unmixed(rest)
        return Round(word, attempt.failure, tree, attempt.candidates)
    if attempt.leak:
        # A fair choice between U and ZUZ cancels the first-order error about X and Y.
        return Coin(1, 1, Finish(word), Finish(("z", *word, "z")))
    return Finish(word)


def _is_worth_mixing(task: Task) -> bool:
    return task.reach * typical_cost(task.basis, task.epsilon, task.rounds) / 2 >= _LEAST_SAVING


def _plan_unmixed(task: Task) -> Node:
    """`average_error` charges a unitary of error e up to √2·e + e²/2, which is below 2e."""
    return plan_rounds(replace(task, epsilon=task.epsilon / 2))
