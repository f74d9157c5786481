//! The products for a table of angles, and the error of the gates that Python makes of them.

use std::panic::catch_unwind;

use super::fixed::{Fixed, polar};
use super::rounds::{normalised, widened};
use super::synthesis::LEAST_EPSILON;
use crate::algebra::complex::Complex;
use crate::bases::alternating::{Alternating, alternating_form};
use crate::bases::gates::Gate;
use crate::search::carrier::find_states;
use crate::{Decline, Result};

/// A gate is off by at most 2^-236, so with this many an amplitude is off by less than 2^-216.
const MOST_GATES: usize = 1 << 20;
const ROUNDING: i32 = -212;
const ROUNDED_UP: i32 = -60;

/// A gate and its wire; see `_table.py`. `None` is a CNOT from that wire to the carrier.
pub type WireGate = (Option<Gate>, usize);

/// The common T count and each angle's product. Should a fault cause a panic, they are declined.
pub fn products(angles: &[Fixed], epsilon: f64) -> Result<(u32, Vec<Alternating>)> {
    if !(LEAST_EPSILON..=1.0).contains(&epsilon) {
        return Err(Decline::TooWide);
    }
    let search = || {
        let targets: Vec<_> = angles.iter().map(|a| normalised(widened(a.phasor()))).collect();
        let (count, states) = find_states(&targets, epsilon)?;
        let forms = states.iter().map(|state| alternating_form(state.u, state.v, state.y, count));
        Ok((count, forms.collect::<Option<_>>().ok_or(Decline::Fault)?))
    };
    catch_unwind(search).unwrap_or(Err(Decline::Fault))
}

/// 2·max|z − d| + max|y|², where d is the table's entry times e^(iπ·phase/8).
pub fn sequence_error(
    angles: &[Fixed],
    has_target: bool,
    gates: &[WireGate],
    phase: u8,
) -> Option<f64> {
    if gates.len() > MOST_GATES {
        return None;
    }
    let sixteenth = (-Fixed::PI.shifted(-2)).phasor();
    let root_half = (sixteenth * sixteenth).re;
    let one = Complex::new(Fixed::ONE, Fixed::ZERO);
    let turn = (0..phase).fold(one, |turn, _| turn * sixteenth);
    let mut ideals: Vec<_> = angles.iter().map(|angle| angle.phasor()).collect();
    if has_target {
        ideals.extend(ideals.clone().into_iter().map(Complex::conj));
    }
    let (mut miss, mut leak) = (Fixed::ZERO, Fixed::ZERO);
    for (state, ideal) in ideals.into_iter().enumerate() {
        let [z, y] = carrier_after(gates, state, root_half)?;
        let gap = z - ideal * turn;
        (miss, leak) = (miss.max(polar([gap.re, gap.im]).1), leak.max(y.norm()));
    }
    let error = miss + miss + leak;
    Some((error + error.shifted(ROUNDED_UP) + Fixed::ONE.shifted(ROUNDING)).float_above())
}

/// The carrier's amplitudes, or `None` for a gate that a sequence does not have.
fn carrier_after(
    gates: &[WireGate],
    state: usize,
    root_half: Fixed,
) -> Option<[Complex<Fixed>; 2]> {
    let times = |gate, z: Complex<Fixed>| {
        Some(match gate {
            Gate::T => (z + z.times_i()).scale(root_half),
            Gate::Tdg => (z - z.times_i()).scale(root_half),
            Gate::S => z.times_i(),
            Gate::Z => z.map(|x| -x),
            Gate::Sdg => z.times_i().map(|x| -x),
            _ => return None,
        })
    };
    let [mut z, mut y] = [Fixed::ONE, Fixed::ZERO].map(|re| Complex::new(re, Fixed::ZERO));
    // Every second H divides by 2, which is cheaper than to divide each by √2.
    let mut is_long = false;
    for &(gate, wire) in gates.iter().filter(|(_, wire)| wire & state == *wire) {
        match (gate, wire) {
            (None, 1..) | (Some(Gate::X), 0) => (z, y) = (y, z),
            (Some(Gate::H), 0) => {
                [z, y] = [z + y, z - y].map(|part| part.map(|x| x.shifted(-i32::from(is_long))));
                is_long = !is_long;
            }
            (_, 0) => y = times(gate?, y)?,
            _ => (z, y) = (times(gate?, z)?, times(gate?, y)?),
        }
    }
    Some([z, y].map(|part| if is_long { part.scale(root_half) } else { part }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_t_gate_on_the_carrier_is_an_exact_table() {
        let gates = [(None, 1), (Some(Gate::T), 0), (None, 1)];
        let error = |angle| sequence_error(&[angle], true, &gates, 1).unwrap();
        assert!(error(Fixed::PI.shifted(-2)) < 1e-60);
        assert!((error(Fixed::PI.shifted(-2) + Fixed::from_f64(1e-20)) / 1e-20 - 1.0).abs() < 1e-9);
    }
}
