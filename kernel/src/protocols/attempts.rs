//! The attempts on either side of a target from which mixing picks its pair.

use super::nodes::Run;
use super::rounds::{Task, failure_probability, synthesised, widened};
use crate::algebra::complex::Complex;
use crate::algebra::factoring::Effort;
use crate::algebra::precision::Wide;
use crate::bases::gates::gate_count;
use crate::search::lattice::{find_round, find_unitary};
use crate::{Decline, Result};

const WIDEST: f64 = 0.7;
const FRONTIER_START: f64 = 4.0;
const FRONTIER_STEPS: u32 = 5;

/// A round, or a unitary on the data, and its part in the average error.
pub struct Attempt {
    pub run: Run,
    pub count: f64,
    /// The probability that a round fails; 0 for a unitary.
    pub failure: f64,
    /// u² − 1 for the entry u by which it differs from the target, weighted by success.
    pub drift: Complex<Wide>,
    pub rough: Complex<f64>,
    /// |v|², for the other entry of a unitary; 0 for a round.
    pub leak: Wide,
    pub candidates: u32,
}

impl Attempt {
    fn unitary(task: &Task, run: Run) -> Result<Self> {
        let u = widened(run.matrix().u) * task.target.conj();
        let leak = widened(run.matrix().v).norm();
        let leak = if leak.to_f64().sqrt() > task.noise { leak } else { Wide::ZERO };
        Ok(Self { leak, ..Self::new(task, run, u * u - Complex::new(Wide::ONE, Wide::ZERO))? })
    }

    fn round(task: &Task, run: Run, candidates: u32) -> Result<Self> {
        let u = widened(run.matrix().u) * task.target.conj();
        let drift = u * u - Complex::new(u.norm(), Wide::ZERO);
        Ok(Self { failure: failure_probability(&run), candidates, ..Self::new(task, run, drift)? })
    }

    fn new(task: &Task, run: Run, drift: Complex<Wide>) -> Result<Self> {
        let rough = drift.map(Wide::to_f64);
        // Right on the target, rounding would choose its side.
        if rough.im.abs() < 2f64.powi(70) * task.noise {
            return Err(Decline::TooClose);
        }
        Ok(Self {
            count: gate_count(run.word()),
            run,
            failure: 0.0,
            drift,
            rough,
            leak: Wide::ZERO,
            candidates: 0,
        })
    }

    /// The angle from the target to its z, which is half the miss of the rotation.
    fn offset(&self) -> f64 {
        self.rough.im.atan2(1.0 - self.failure + self.rough.re) / 2.0
    }
}

/// Attempts among which is a cheap pair that keeps to `budget`.
pub fn candidate_attempts(task: &Task, budget: f64, failure_cost: f64) -> Result<Vec<Attempt>> {
    let exact = task.exact_words().filter(|&(_, miss)| miss < 1.9);
    let mut attempts =
        exact.map(|(run, _)| Attempt::unitary(task, run.clone())).collect::<Result<Vec<_>>>()?;
    let offsets = attempts.iter().map(Attempt::offset);
    let nearest = offsets.min_by(|a, b| a.abs().total_cmp(&b.abs())).ok_or(Decline::Fault)?;
    // Two attempts that are both this far off just use up the budget.
    let even = (budget / 2.0).sqrt().asin();
    if nearest.abs() < 2.0 * even {
        add_partners(task, nearest, budget, failure_cost, &mut attempts)?;
    }
    if nearest.abs() > even / 2.0 {
        add_frontier(task, even, failure_cost, &mut attempts)?;
        add_frontier(task, -even, failure_cost, &mut attempts)?;
    }
    Ok(attempts)
}

/// Adds ever closer and dearer attempts on one side, of which the last is within `even`.
fn add_frontier(
    task: &Task,
    even: f64,
    failure_cost: f64,
    attempts: &mut Vec<Attempt>,
) -> Result<()> {
    if task.rounds == 0 {
        let scales: &[f64] = if task.is_rare() { &[1.0] } else { &[1.3, 1.0, 0.7] };
        for scale in scales {
            attempts.push(search(task, 0.0, even * scale, failure_cost)?);
        }
        return Ok(());
    }
    let mut edge = if task.is_rare() { even } else { even * FRONTIER_START };
    for step in 1..=FRONTIER_STEPS {
        let attempt = search(task, 0.0, edge, failure_cost)?;
        let closer = 0.9 * (attempt.offset() / even).abs();
        attempts.push(attempt);
        if closer < if task.is_rare() { 1.0 } else { 0.5 } {
            break;
        }
        edge = even * if step < FRONTIER_STEPS - 1 { closer } else { closer.min(1.0) };
    }
    Ok(())
}

/// Adds attempts to set against an exact gate. The further off they are, the less they run.
fn add_partners(
    task: &Task,
    offset: f64,
    budget: f64,
    failure_cost: f64,
    attempts: &mut Vec<Attempt>,
) -> Result<()> {
    let furthest = (-(budget / (2.0 - budget) / offset.tan()).atan()).clamp(-WIDEST, WIDEST);
    let windows: &[(f64, f64)] = match task.rounds {
        0 => &[(0.5, 0.5 / 0.9), (0.8, 0.85), (0.5, 0.7), (0.25, 0.5)],
        _ => &[(0.9, 1.0), (0.7, 1.0), (0.3, 1.0)],
    };
    for (near, far) in windows {
        attempts.push(search(task, near * furthest, far * furthest, failure_cost)?);
    }
    Ok(())
}

/// The cheapest attempt with an offset from `near` to `far`, on either side.
fn search(task: &Task, near: f64, far: f64, failure_cost: f64) -> Result<Attempt> {
    let far = far.clamp(-WIDEST, WIDEST);
    let near = if near == 0.0 { far * 0.5f64.powi(30) } else { near };
    let sector = task.sector(near.min(far), near.max(far));
    if task.rounds == 0 {
        return Attempt::unitary(
            task,
            synthesised(&find_unitary(task.basis, &sector, Effort::Thorough)?)?,
        );
    }
    let found = find_round(task.basis, &sector, failure_cost, task.effort())?;
    let run = synthesised(&found)?;
    if found.failure == 0.0 {
        Attempt::unitary(task, run)
    } else {
        Attempt::round(task, run, found.candidates)
    }
}
