//! Rounds and a fallback, with every branch within epsilon.

use std::sync::LazyLock;

use super::fixed::{Fixed, POINT};
use super::nodes::{Node, Run};
use super::typical::typical_cost;
use crate::algebra::complex::Complex;
use crate::algebra::factoring::Effort;
use crate::algebra::precision::Wide;
use crate::bases::basis::{BASES, Basis};
use crate::bases::exact_synthesis::exact_synthesis;
use crate::bases::gates::Gate;
use crate::search::goal::{Found, Sector};
use crate::search::lattice::{find_round, find_unitary};
use crate::{Decline, Result};

pub const MARGIN: f64 = 1.0 - 1e-9;
pub const LOOSE_EPSILON: f64 = 1e-3;
const RARE: f64 = 0.2;

/// What is left to do on one branch.
#[derive(Clone, Copy)]
pub struct Task {
    pub basis: Basis,
    /// The rotation still to apply is diag(target, target*).
    pub target: Complex<Wide>,
    pub epsilon: f64,
    pub rounds: u32,
    /// The probability of coming this far.
    pub reach: f64,
    /// The rounding of a word's product. A decision that it could change is declined.
    pub noise: f64,
}

impl Task {
    pub fn is_rare(&self) -> bool {
        self.reach < RARE
    }

    pub fn effort(&self) -> Effort {
        if self.is_rare() { Effort::Quick } else { Effort::Thorough }
    }

    pub fn sector(&self, low: f64, high: f64) -> Sector {
        Sector { direction: self.target, low, high }
    }

    /// Whether ending with `run` on the data has at most the error `bound`.
    fn is_within(&self, run: &Run, bound: f64) -> Result<bool> {
        let miss = (widened(run.matrix().u) * self.target.conj()).im;
        let error = (miss * miss + widened(run.matrix().v).norm()).sqrt().shifted(1);
        let excess = (error - Wide::from_f64(bound)).to_f64();
        if excess.abs() < 1024.0 * self.noise { Err(Decline::TooClose) } else { Ok(excess < 0.0) }
    }

    /// What is left when the round `run` has failed.
    pub fn after_failure(&self, run: &Run) -> Result<Task> {
        let applied = widened(run.matrix().v).times_i();
        let size = applied.norm().to_f64().sqrt();
        if size * self.epsilon < 2f64.powi(64) * self.noise {
            return Err(Decline::TooClose);
        }
        let target = normalised(self.target * applied.conj());
        Ok(Task { target, rounds: self.rounds - 1, reach: self.reach * (size * size), ..*self })
    }

    /// The Z-rotations of at most one gate, Cliffords first, with their rough errors.
    pub fn exact_words(&self) -> impl Iterator<Item = (&'static Run, f64)> + use<> {
        let undo = self.target.conj().map(Wide::to_f64);
        let rotations = SHORT_ROTATIONS[self.basis as usize].iter();
        rotations.map(move |(run, phasor)| (run, 2.0 * (*phasor * undo).im.abs()))
    }
}

/// By basis, in Python's order, with their upper left entries.
pub static SHORT_ROTATIONS: LazyLock<[Vec<ShortRotation>; 3]> =
    LazyLock::new(|| BASES.map(short_rotations));

type ShortRotation = (Run, Complex<f64>);

fn short_rotations(basis: Basis) -> Vec<ShortRotation> {
    // T† is T and a Clifford.
    let gates = basis.gates(2).into_iter().flatten().filter(|&gate| gate != Gate::Tdg);
    let steps = [None].into_iter().chain(gates.map(Some));
    let turns = [Some(Gate::Sdg), None, Some(Gate::S), Some(Gate::Z)];
    let words = steps.flat_map(|step| turns.map(|turn| step.into_iter().chain(turn).collect()));
    let with_phasor = |run: Run| {
        let phasor = widened(run.matrix().u).map(Wide::to_f64);
        (run, phasor)
    };
    words.flat_map(Run::new).map(with_phasor).collect()
}

/// The rounds, each aimed at what the failures before it leave, and the fallback.
pub fn plan_rounds(task: &Task) -> Result<Node> {
    if let Some(exact) = exact_finish(task)? {
        return Ok(exact);
    }
    let half_angle = (task.epsilon / 2.0).asin() * MARGIN;
    let sector = task.sector(-half_angle, half_angle);
    let fallback =
        || Ok(Node::Finish(synthesised(&find_unitary(task.basis, &sector, task.effort())?)?));
    if task.rounds == 0 {
        return fallback();
    }
    let failure_cost = typical_cost(task.basis, task.epsilon, task.rounds - 1, false);
    let found = find_round(task.basis, &sector, failure_cost, task.effort())?;
    let run = synthesised(&found)?;
    if found.failure <= task.epsilon * task.epsilon
        && task.is_within(&run, task.epsilon * MARGIN)?
    {
        return Ok(Node::Finish(run));
    }
    let on_failure = Box::new(plan_rounds(&task.after_failure(&run)?)?);
    let attempt = Node::Round {
        failure: failure_probability(&run),
        run,
        on_failure,
        candidates: found.candidates,
    };
    Ok(if task.epsilon < LOOSE_EPSILON { attempt } else { fallback()?.or_cheaper(attempt) })
}

pub fn synthesised(found: &Found) -> Result<Run> {
    Run::new(exact_synthesis(&found.unitary)?)
}

pub fn failure_probability(run: &Run) -> f64 {
    widened(run.matrix().v).norm().to_f64()
}

/// A Clifford, or else one gate and a Clifford, that is within epsilon of the target.
pub fn exact_finish(task: &Task) -> Result<Option<Node>> {
    for (run, miss) in task.exact_words() {
        if miss <= task.epsilon + 1e-12 && task.is_within(run, task.epsilon)? {
            return Ok(Some(Node::Finish(run.clone())));
        }
    }
    Ok(None)
}

/// z/|z|. A fallback's cap is so thin that the length of the target needs every digit.
pub fn normalised(z: Complex<Wide>) -> Complex<Wide> {
    z.scale(z.norm().recip_sqrt())
}

pub fn widened(z: Complex<Fixed>) -> Complex<Wide> {
    z.map(|x| Wide::from_i256(x.0).shifted(-(POINT as i32)))
}
