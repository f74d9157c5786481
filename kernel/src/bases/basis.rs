//! What the search and the exact synthesis need to know of a gate set. `_basis.py` explains it.

use std::f64::consts::{FRAC_PI_4, FRAC_PI_6};

use ethnum::I256;

use super::gates::Gate;
use crate::algebra::rings::{RealInt, Ring};
use crate::{Decline, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Basis {
    T,
    V,
    K,
}

pub const BASES: [Basis; 3] = [Basis::T, Basis::V, Basis::K];

/// The cosine and sine of a basis's step, times its denominator p.
pub struct Step {
    pub denominator: RealInt<i32>,
    pub cosine: RealInt<i32>,
    pub sine: i32,
}

impl Basis {
    pub fn name(self) -> &'static str {
        ["clifford+t", "clifford+v", "clifford+pi/12"][self as usize]
    }

    #[inline(always)]
    pub fn ring(self) -> Ring {
        [Ring::Omega, Ring::Gaussian, Ring::Zeta12][self as usize]
    }

    /// The gates that turn by plus and by minus the step about an axis, if there are any.
    pub fn gates(self, axis: usize) -> Option<[Gate; 2]> {
        use Gate::*;
        match (self, axis) {
            (Basis::T, 2) => Some([T, Tdg]),
            (Basis::K, 2) => Some([K, Kdg]),
            (Basis::V, _) => Some([[Vx, Vxdg], [Vy, Vydg], [Vz, Vzdg]][axis]),
            _ => None,
        }
    }

    pub fn angle(self) -> f64 {
        [FRAC_PI_4, 2.0 * 2f64.atan(), FRAC_PI_6][self as usize]
    }

    #[inline(always)]
    pub fn step(self) -> Step {
        match self {
            Basis::T => Step { denominator: [0, 1], cosine: [1, 0], sine: 1 },
            Basis::V => Step { denominator: [5, 0], cosine: [-3, 0], sine: 4 },
            Basis::K => Step { denominator: [2, 0], cosine: [0, 1], sine: 1 },
        }
    }

    /// The norm of a level. Up to 2^248, z fits 128 bits and its Bloch rotation 256.
    pub fn norm(self, level: u32) -> Result<RealInt<I256>> {
        if self.norm_bits(level) > 248 {
            return Err(Decline::TooWide);
        }
        Ok(match self {
            Basis::T if level % 2 == 1 => [I256::new(2) << (level / 2), I256::ONE << (level / 2)],
            Basis::T => [I256::ONE << (level / 2), I256::ZERO],
            Basis::V => [I256::new(5).wrapping_pow(level) << 1, I256::ZERO],
            Basis::K => [I256::ONE << level, I256::ZERO],
        })
    }

    /// A bound on log₂ of a level's norm.
    pub fn norm_bits(self, level: u32) -> u32 {
        [level / 2 + 2, level * 2322 / 1000 + 2, level][self as usize]
    }

    /// The power of the denominator in twice a level's norm.
    pub fn scale_exponent(self, level: u32) -> u32 {
        level + [2, 0, 1][self as usize]
    }

    /// The fewest gates that a unitary first met at `level` can cost.
    pub fn least_count(self, level: u32) -> u32 {
        level.saturating_sub([2, 0, 1][self as usize])
    }

    /// How many quarter turns, from none on, are tried on top of the angle.
    pub fn aims(self) -> u32 {
        [1, 2, 2][self as usize]
    }

    pub fn twists(self) -> u32 {
        [2, 1, 3][self as usize]
    }

    pub fn gates_per_bit(self) -> f64 {
        [1.0, 1.0 / 5f64.log2(), 0.5][self as usize]
    }

    pub fn round_overhead(self) -> f64 {
        [4.4, 2.5, 2.8][self as usize]
    }
}
