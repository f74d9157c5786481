//! The mean count of a random angle, which steers the searches. It rounds as `_typical.py` does.

use crate::bases::basis::Basis;

const ONE_ROUND_BITS: f64 = 1.4;

pub fn typical_cost(basis: Basis, epsilon: f64, rounds: u32, mixing: bool) -> f64 {
    let bits = (-epsilon.log2()).max(0.0) / if mixing { 2.0 } else { 1.0 };
    let leading = basis.gates_per_bit() * bits;
    let unitary = 3.0 * leading + (leading - 4.0).min(0.0) / 2.0 + basis.round_overhead() / 2.0;
    if rounds == 0 {
        return unitary.max(0.0);
    }
    let extra = if rounds == 1 { ONE_ROUND_BITS * basis.gates_per_bit() } else { 0.0 };
    unitary.min(leading + (basis.round_overhead() + extra)).max(0.0)
}
