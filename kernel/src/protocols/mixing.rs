//! Mixed protocols: a coin chooses between two attempts whose errors cancel on average.

use super::attempts::{Attempt, candidate_attempts};
use super::nodes::{Bias, Node, Run};
use super::rounds::{LOOSE_EPSILON, MARGIN, Task, exact_finish, plan_rounds};
use super::typical::typical_cost;
use crate::algebra::precision::Wide;
use crate::bases::gates::Gate;
use crate::{Decline, Result};

const FAILURE_SHARE: f64 = 0.04;
const ROUNDING_SHARE: f64 = 0.1;
const BIAS_TOLERANCE: f64 = 0.015625001;
const LEAST_SAVING: f64 = 0.03;

/// A tree whose average channel is within the task's epsilon of the target.
pub fn plan_mixed(task: &Task) -> Result<Node> {
    let exact = match exact_finish(task)? {
        Some(clifford) if clifford.expected_count() == 0.0 => return Ok(clifford),
        other => other,
    };
    let is_loose = task.rounds > 0 && task.epsilon >= LOOSE_EPSILON;
    let unitary = if is_loose { mix(&Task { rounds: 0, ..*task })? } else { None };
    let trees = [exact, unitary, mix(task)?].into_iter().flatten();
    trees.reduce(Node::or_cheaper).map_or_else(|| plan_unmixed(task), Ok)
}

fn mix(task: &Task) -> Result<Option<Node>> {
    let budget = task.epsilon * MARGIN;
    let share = if task.rounds > 0 { 1.0 - FAILURE_SHARE } else { 0.999 };
    let is_mixed = is_worth_mixing(&Task { reach: task.reach * FAILURE_SHARE, ..*task });
    let failure_cost =
        typical_cost(task.basis, task.epsilon, task.rounds.saturating_sub(1), is_mixed);
    let attempts = candidate_attempts(task, budget * share * MARGIN, failure_cost)?;
    let side = |sign: f64| attempts.iter().filter(move |attempt| attempt.rough.im * sign > 0.0);
    let pairs = side(1.0).flat_map(|heads| side(-1.0).map(move |tails| Pair { heads, tails }));
    let allowed = pairs.filter(|pair| pair.rough_error() <= budget * share);
    let Some(pair) = allowed.min_by(|a, b| a.cost(failure_cost).total_cmp(&b.cost(failure_cost)))
    else {
        return Ok(None);
    };
    let (bias, error) = pair.shortest_bias(Wide::from_f64(budget))?;
    let spare = (Wide::from_f64(budget) - error).to_f64();
    let [heads, tails] = bias.odds();
    let failure = heads * pair.heads.failure + tails * pair.tails.failure;
    let epsilon = if failure > 0.0 { (spare * MARGIN / failure).min(1.0) } else { 1.0 };
    let side = |attempt, odds: f64| {
        complete(attempt, &Task { epsilon, reach: task.reach * odds, ..*task }).map(Box::new)
    };
    Ok(Some(Node::Coin { bias, heads: side(pair.heads, heads)?, tails: side(pair.tails, tails)? }))
}

/// Two attempts that miss on opposite sides.
struct Pair<'a> {
    heads: &'a Attempt,
    tails: &'a Attempt,
}

impl Pair<'_> {
    /// The mean of a figure at the balance, in doubles.
    fn mean(&self, figure: impl Fn(&Attempt) -> f64) -> f64 {
        let (over, under) = (self.heads.rough.im, -self.tails.rough.im);
        (under * figure(self.heads) + over * figure(self.tails)) / (over + under)
    }

    fn rough_error(&self) -> f64 {
        self.mean(|attempt| attempt.rough.re).abs() + self.mean(|attempt| attempt.leak.to_f64())
    }

    fn cost(&self, failure_cost: f64) -> f64 {
        self.mean(|attempt| attempt.count + attempt.failure * failure_cost)
    }

    /// The pair's part of the average error, for this probability of heads.
    fn error(&self, heads: Wide) -> Wide {
        let tails = Wide::ONE - heads;
        let drift = self.heads.drift.scale(heads) + self.tails.drift.scale(tails);
        drift.norm().sqrt() + heads * self.heads.leak + tails * self.tails.leak
    }

    /// The shortest bias that is near the balance, and its error.
    fn shortest_bias(&self, budget: Wide) -> Result<(Bias, Wide)> {
        let gap = self.tails.drift.im - self.heads.drift.im;
        let balance = self.tails.drift.im * gap.recip();
        let least = self.error(balance);
        let allowed = least + (budget - least) * Wide::from_f64(ROUNDING_SHARE);
        // The error is at least the drift's imaginary part, which rules out most biases cheaply.
        let near = balance.min(Wide::ONE - balance) * Wide::from_f64(BIAS_TOLERANCE);
        let near = near.min(allowed.shifted(1) * gap.abs().recip());
        for digits in 1..=Bias::MOST_DIGITS {
            let numerator = balance.shifted(digits as i32).truncated().1 | 1;
            let heads = Wide::from_i128(numerator).shifted(-(digits as i32));
            if (heads - balance).abs() <= near {
                let error = self.error(heads);
                if error <= allowed {
                    return Ok((Bias { numerator: numerator as u128, digits }, error));
                }
            }
        }
        Err(Decline::TooWide)
    }
}

/// The tree of one side of the coin.
fn complete(attempt: &Attempt, task: &Task) -> Result<Node> {
    let run = attempt.run.clone();
    if attempt.failure > 0.0 {
        let rest = task.after_failure(&run)?;
        let on_failure =
            Box::new(if is_worth_mixing(&rest) { plan_mixed(&rest) } else { plan_unmixed(&rest) }?);
        return Ok(Node::Round {
            run,
            failure: attempt.failure,
            on_failure,
            candidates: attempt.candidates,
        });
    }
    if attempt.leak.is_zero() {
        return Ok(Node::Finish(run));
    }
    // A fair choice between U and ZUZ cancels the first-order error about X and Y.
    let twirled = Run::new([&[Gate::Z], run.word(), &[Gate::Z]].concat())?;
    let [heads, tails] = [run, twirled].map(|run| Box::new(Node::Finish(run)));
    Ok(Node::Coin { bias: Bias { numerator: 1, digits: 1 }, heads, tails })
}

fn is_worth_mixing(task: &Task) -> bool {
    task.reach * typical_cost(task.basis, task.epsilon, task.rounds, false) / 2.0 >= LEAST_SAVING
}

fn plan_unmixed(task: &Task) -> Result<Node> {
    plan_rounds(&Task { epsilon: task.epsilon / 2.0, ..*task })
}
