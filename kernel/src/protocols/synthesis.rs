//! From an angle to its checked plan.

use std::panic::catch_unwind;

use super::error::{protocol_error, rounding_error};
use super::fixed::Fixed;
use super::mixing::plan_mixed;
use super::nodes::{Node, Run};
use super::rounds::{Task, normalised, plan_rounds, widened};
use crate::bases::basis::Basis;
use crate::bases::gates::Gate;
use crate::{Decline, Result};

/// Below this the widest floats no longer resolve a fallback's cap.
pub const LEAST_EPSILON: f64 = 1e-31;
const MOST_ROUNDS: u32 = 16;

#[derive(Clone, Copy)]
pub struct Options {
    pub basis: Basis,
    pub epsilon: f64,
    pub rounds: u32,
    pub mixing: bool,
}

/// The angle `original` as ±`angle` + `quarter_turns`·π/2. Only the search relies on that.
#[derive(Clone, Copy)]
pub struct Folded {
    pub original: Fixed,
    pub angle: Fixed,
    pub negated: bool,
    pub quarter_turns: u8,
}

#[cfg(test)]
impl From<f64> for Folded {
    fn from(angle: f64) -> Self {
        let angle = Fixed::from_f64(angle);
        Self { original: angle, angle, negated: false, quarter_turns: 0 }
    }
}

/// A tree that, with the quarter turns after it, is within `error` ≤ epsilon of the rotation.
pub struct Plan {
    pub root: Node,
    pub error: f64,
}

/// The plan for an angle that is not exact. Should a fault cause a panic, the case is declined.
pub fn synthesize(folded: Folded, options: Options) -> Result<Plan> {
    if !(LEAST_EPSILON..=1.0).contains(&options.epsilon) || options.rounds > MOST_ROUNDS {
        return Err(Decline::TooWide);
    }
    catch_unwind(|| checked_plan(folded, options)).unwrap_or(Err(Decline::Fault))
}

fn checked_plan(
    folded: Folded,
    Options { basis, epsilon, rounds, mixing }: Options,
) -> Result<Plan> {
    let target = normalised(widened(folded.angle.phasor()));
    let task = Task { basis, target, epsilon, rounds, reach: 1.0, noise: rounding_error(epsilon) };
    let mut root = plan_rounds(&task)?;
    if mixing && root.expected_count() > 0.0 {
        root = root.or_cheaper(plan_mixed(&task)?);
    }
    if folded.negated {
        root.conjugate()?;
    }
    let turn = [None, Some(Gate::S), Some(Gate::Z), Some(Gate::Sdg)];
    let after = Run::new(Vec::from_iter(turn[usize::from(folded.quarter_turns % 4)]))?;
    let error = protocol_error(&root, &after, folded.original.phasor(), epsilon)?;
    if error <= epsilon { Ok(Plan { root, error }) } else { Err(Decline::Fault) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bases::basis::BASES;

    fn options(basis: Basis, epsilon: f64, mixing: bool) -> Options {
        Options { basis, epsilon, rounds: 2, mixing }
    }

    #[test]
    fn mean_counts_follow_the_bits_of_the_error() {
        for basis in BASES {
            for (epsilon, mixing, bits) in
                [(1e-10, false, 33.2), (1e-20, false, 66.4), (1e-10, true, 16.6)]
            {
                let count = |k: u32| {
                    let plan = synthesize(
                        Folded::from(0.0371 * f64::from(k)),
                        options(basis, epsilon, mixing),
                    );
                    plan.unwrap().root.expected_count()
                };
                let overhead =
                    (1..=20).map(count).sum::<f64>() / 20.0 - bits * basis.gates_per_bit();
                assert!((0.0..7.0).contains(&overhead), "{basis:?} {epsilon} {overhead}");
            }
        }
    }

    #[test]
    fn a_wrong_gate_shows_in_the_error() {
        let angle = Fixed::from_f64(0.3);
        let mut root = synthesize(0.3.into(), options(Basis::T, 1e-10, false)).unwrap().root;
        let Node::Round { on_failure, .. } = &mut root else { panic!("no round") };
        let Node::Round { on_failure, .. } = &mut **on_failure else { panic!("no second round") };
        let Node::Finish(run) = &mut **on_failure else { panic!("no fallback") };
        *run = Run::new([run.word(), &[Gate::T]].concat()).unwrap();
        let error =
            protocol_error(&root, &Run::new(Vec::new()).unwrap(), angle.phasor(), 1e-10).unwrap();
        assert!((error - 2.0 * std::f64::consts::FRAC_PI_8.sin()).abs() < 1e-9);
    }

    #[test]
    fn the_check_is_against_the_original_angle() {
        let original = Fixed::PI.over(2) - Fixed::from_f64(0.3);
        for basis in BASES {
            for (negated, quarter_turns) in [(true, 1), (false, 1), (true, 0), (true, 3)] {
                let folded = Folded { original, negated, quarter_turns, ..0.3.into() };
                let plan = synthesize(folded, options(basis, 1e-10, false));
                assert_eq!(plan.is_ok(), (negated, quarter_turns) == (true, 1));
            }
        }
    }

    #[test]
    fn options_past_the_limits_are_declined() {
        for epsilon in [0.0, -1.0, 1e-32, 1.5, f64::NAN, f64::INFINITY] {
            assert_eq!(
                synthesize(1.0.into(), options(Basis::T, epsilon, false)).err(),
                Some(Decline::TooWide)
            );
        }
    }
}
