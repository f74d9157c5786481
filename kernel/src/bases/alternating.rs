//! Exact synthesis as R_X(±)·R_Z(±)·R_X(±)⋯K, as in `_alternating.py`.

use std::f64::consts::SQRT_2;

use ethnum::U256;

use crate::algebra::rings::{Element, RealInt, Ring};

type Quaternion = [[i128; 2]; 4];

pub struct Alternating {
    /// Bit j is set if the rotation that acts j-th is R(−).
    pub signs: U256,
    /// The signs of the coordinates of K.
    pub clifford: [i8; 4],
}

/// A unitary of T count `count` whose first column is along ((u + iv)/√2, ωᵏ·y).
pub fn alternating_form(u: RealInt, v: RealInt, y: Element, count: u32) -> Option<Alternating> {
    let twists = std::iter::successors(Some(y), |&y| Some(Ring::Omega.times_zeta(y))).take(4);
    let quaternion = |y: Element| {
        let [[a, b], [c, d]] = Ring::Omega.twice_parts(y);
        [u, [-d, -c >> 1], [b, a >> 1], [-v[0], -v[1]]].map(|part| part.map(|x| x.0))
    };
    let mut rest =
        twists.map(quaternion).find(|&q| is_in_order(q) && peeled(q, true, 1).is_some())?;
    let (mut signs, mut about_x) = (U256::ZERO, true);
    for place in (0..count).rev() {
        let plus = peeled(rest, about_x, 1)?;
        let is_right = match place {
            0 => plus.iter().filter(|&&part| part == [0, 0]).count() != 2,
            _ => peeled(plus, !about_x, 1).is_some(),
        };
        if is_right {
            rest = plus;
        } else {
            rest = peeled(rest, about_x, -1)?;
            signs |= U256::ONE.checked_shl(place)?;
        }
        about_x = !about_x;
    }
    let values = rest.map(|[a, b]| a as f64 + b as f64 * SQRT_2);
    Some(Alternating { signs, clifford: values.map(|x| i8::from(x > 0.0) - i8::from(x < 0.0)) })
}

/// R(sign)†·q, if that has a lower T count.
#[inline(always)]
fn peeled([w, x, y, z]: Quaternion, about_x: bool, sign: i128) -> Option<Quaternion> {
    // p + sign·(√2 − 1)·q, or (1 + √2)·p + sign·q.
    let mixed = |[a, b]: [i128; 2], sign: i128, [c, d]: [i128; 2]| match about_x {
        true => [a + sign * (2 * d - c), b + sign * (c - d)],
        false => [a + 2 * b + sign * c, a + b + sign * d],
    };
    let parts = match about_x {
        true => [mixed(w, sign, x), mixed(x, -sign, w), mixed(y, sign, z), mixed(z, -sign, y)],
        false => [mixed(w, sign, z), mixed(x, sign, y), mixed(y, -sign, x), mixed(z, -sign, w)],
    };
    let half = parts.map(|part| part.map(|x| x >> 1));
    (parts.iter().flatten().all(|x| x & 1 == 0) && is_in_order(half)).then_some(half)
}

#[inline(always)]
fn is_in_order([w, x, y, z]: Quaternion) -> bool {
    ((w[0] ^ x[0]) | (w[0] ^ y[0]) | (w[0] ^ z[0]) | (w[1] ^ x[1] ^ y[1] ^ z[1])) & 1 == 0
}
