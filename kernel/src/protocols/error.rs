//! The error of a protocol, computed from its gate sequences alone. `_error.py` has the proofs.

use super::fixed::{Fixed, POINT, polar};
use super::multiply::{BITS, Matrix};
use super::nodes::{Node, Run};
use crate::algebra::complex::Complex;
use crate::{Decline, Result};

/// Past this, the slack of a rare outcome would no longer be a first-order term.
const MOST_SLACK: f64 = 1e-20;

/// One way for a protocol to end: [[u, −v*], [v, u*]] times the target.
struct Branch {
    probability: Fixed,
    u: Complex<Fixed>,
    v: Complex<Fixed>,
    /// A bound on what rounding has done to `u` and `v`, and relatively to `probability`.
    slack: f64,
}

/// A bound on the rounding of a word's product, here or in Python, whichever is larger.
pub fn rounding_error(epsilon: f64) -> f64 {
    let working_bits = 64 * ((4.0 * (-epsilon.log2()).max(0.0) + 96.0) / 64.0).ceil() as i32;
    0.5f64.powi(working_bits.min(BITS) - 20)
}

/// The distance from the identity of [[u, −v*], [v, u*]].
fn distance(u: Complex<Fixed>, v: Complex<Fixed>) -> Fixed {
    polar([u.im, v.re, v.im]).1.shifted(1)
}

/// A bound on the distance from diag(target, target*) of the tree and then the Z-rotations `after`.
///
/// It holds for every branch if the tree has no coin, and otherwise for the average channel.
pub fn protocol_error(
    root: &Node,
    after: &Run,
    target: Complex<Fixed>,
    epsilon: f64,
) -> Result<f64> {
    let Matrix { u: turn, v } = after.matrix();
    if (v.re, v.im) != (Fixed::ZERO, Fixed::ZERO) {
        return Err(Decline::Fault);
    }
    let unit = rounding_error(epsilon);
    let mut walk = Walk { unit, branches: Vec::new(), has_coin: false };
    walk.visit(root, target.conj() * turn, Fixed::ONE, 2.0 * unit)?;
    let branches = &walk.branches;
    let (error, slack) = if walk.has_coin {
        // Each probability is also off by a few roundings that do not shrink with it.
        let slacks =
            branches.iter().map(|branch| branch.probability.float_above() * branch.slack + unit);
        (average_error(branches), 32.0 * slacks.sum::<f64>())
    } else {
        let worst = branches.iter().map(|branch| distance(branch.u, branch.v)).max();
        let slack = branches.iter().map(|branch| branch.slack).fold(0.0, f64::max);
        (worst.ok_or(Decline::Fault)?, 4.0 * slack)
    };
    // The true error is within one slack, and Python's bound at most two above that. So if this whole
    // range rounds up to one double, that is a bound, and it is Python's.
    let slack = Fixed::from_f64(slack);
    let (least, most) = ((error - slack).max(Fixed::ZERO), error + slack.shifted(2));
    let bound = most.float_above();
    if least.float_above() == bound { Ok(bound) } else { Err(Decline::TooClose) }
}

struct Walk {
    unit: f64,
    branches: Vec<Branch>,
    has_coin: bool,
}

impl Walk {
    /// Adds every branch of a tree that is reached with `undo` left to cancel.
    fn visit(&mut self, node: &Node, undo: Complex<Fixed>, reach: Fixed, slack: f64) -> Result<()> {
        match node {
            Node::Finish(run) => {
                let Matrix { u, v } = run.matrix();
                self.branches.push(Branch {
                    probability: reach,
                    u: u * undo,
                    v: v * undo,
                    slack: slack + self.unit,
                });
                Ok(())
            }
            Node::Round { run, on_failure, .. } => {
                // Outcome 0 applies diag(u, u*) and outcome 1 diag(v, −v*), which is diag(iv, (iv)*).
                let Matrix { u, v } = run.matrix();
                let (applied, share, lost) = self.outcome(u)?;
                let v_part = Complex::new(Fixed::ZERO, Fixed::ZERO);
                self.branches.push(Branch {
                    probability: reach * share,
                    u: applied * undo,
                    v: v_part,
                    slack: slack + lost,
                });
                let (applied, share, lost) = self.outcome(v.times_i())?;
                self.visit(on_failure, undo * applied, reach * share, slack + lost)
            }
            Node::Coin { bias, heads, tails } => {
                self.has_coin = true;
                let odds = Fixed(bias.numerator.into()).shifted((POINT - bias.digits) as i32);
                self.visit(heads, undo, reach * odds, slack + self.unit)?;
                self.visit(tails, undo, reach * (Fixed::ONE - odds), slack + self.unit)
            }
        }
    }

    /// The phase that an amplitude applies, its probability, and the slack that it adds.
    fn outcome(&self, amplitude: Complex<Fixed>) -> Result<(Complex<Fixed>, Fixed, f64)> {
        let ([re, im], size) = polar([amplitude.re, amplitude.im]);
        let lost = 4.0 * self.unit / size.float_above();
        if lost > MOST_SLACK {
            return Err(Decline::TooClose);
        }
        Ok((Complex::new(re, im), amplitude.norm(), lost))
    }
}

/// The bound of `average_error` in Python, without its slack.
fn average_error(branches: &[Branch]) -> Fixed {
    let zero = Complex::new(Fixed::ZERO, Fixed::ZERO);
    let (mut w, mut b, mut top, mut bottom) = (Fixed::ZERO, zero, zero, zero);
    for &Branch { probability, u, v, .. } in branches {
        let weighted = u.scale(probability);
        w = w + probability * v.norm();
        b = b + weighted * u - Complex::new(probability, Fixed::ZERO);
        (top, bottom) = (top + v.scale(weighted.re), bottom + v.scale(weighted.im));
    }
    let size = |z: Complex<Fixed>| polar([z.re, z.im]).1;
    let cross = size(top + bottom.times_i()).max(size(top - bottom.times_i()));
    w.max(size(b)) + w + cross + cross
}
