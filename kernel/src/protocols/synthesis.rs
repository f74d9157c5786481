//! From a folded angle to its checked plan.

use std::panic::catch_unwind;

use super::error::{protocol_error, rounding_error};
use super::fixed::Fixed;
use super::mixing::plan_mixed;
use super::nodes::{Node, Run};
use super::rounds::{Task, normalised, plan_rounds, widened};
use crate::bases::basis::Basis;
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

/// A tree that is Rz(angle) to within `error`, which is at most epsilon.
pub struct Plan {
    pub root: Node,
    pub error: f64,
}

/// The plan for an angle that is not exact. Should a fault cause a panic, the case is declined.
pub fn synthesize(angle: Fixed, options: Options) -> Result<Plan> {
    if !(LEAST_EPSILON..=1.0).contains(&options.epsilon) || options.rounds > MOST_ROUNDS {
        return Err(Decline::TooWide);
    }
    catch_unwind(|| checked_plan(angle, options)).unwrap_or(Err(Decline::Fault))
}

fn checked_plan(angle: Fixed, Options { basis, epsilon, rounds, mixing }: Options) -> Result<Plan> {
    let phasor = angle.phasor();
    let target = normalised(widened(phasor));
    let task = Task { basis, target, epsilon, rounds, reach: 1.0, noise: rounding_error(epsilon) };
    let mut root = plan_rounds(&task)?;
    if mixing && root.expected_count() > 0.0 {
        root = root.or_cheaper(plan_mixed(&task)?);
    }
    let error = protocol_error(&root, &Run::new(Vec::new())?, phasor, epsilon)?;
    if error <= epsilon { Ok(Plan { root, error }) } else { Err(Decline::Fault) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bases::basis::BASES;
    use crate::bases::gates::Gate;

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
                        Fixed::from_f64(0.0371 * f64::from(k)),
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
        let mut root = synthesize(angle, options(Basis::T, 1e-10, false)).unwrap().root;
        let Node::Round { on_failure, .. } = &mut root else { panic!("no round") };
        let Node::Round { on_failure, .. } = &mut **on_failure else { panic!("no second round") };
        let Node::Finish(run) = &mut **on_failure else { panic!("no fallback") };
        *run = Run::new([run.word(), &[Gate::T]].concat()).unwrap();
        let error =
            protocol_error(&root, &Run::new(Vec::new()).unwrap(), angle.phasor(), 1e-10).unwrap();
        assert!((error - 2.0 * std::f64::consts::FRAC_PI_8.sin()).abs() < 1e-9);
    }

    #[test]
    fn options_past_the_limits_are_declined() {
        for epsilon in [0.0, -1.0, 1e-32, 1.5, f64::NAN, f64::INFINITY] {
            assert_eq!(
                synthesize(Fixed::ONE, options(Basis::T, epsilon, false)).err(),
                Some(Decline::TooWide)
            );
        }
    }
}
