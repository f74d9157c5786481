//! Fixed-point numbers for the error check, which shares no arithmetic with the search.
//!
//! Sums are exact, and a product is off by less than 2^-245.

use std::ops::{Add, Mul, Neg, Sub};
use std::sync::LazyLock;

use ethnum::{I256, U256};

use crate::algebra::complex::Complex;

/// A number from −8 to 8, times 2^POINT.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fixed(pub I256);

pub const POINT: u32 = 252;

/// 1/k!, for as long as it counts.
pub static SERIES: LazyLock<Vec<Fixed>> = LazyLock::new(|| {
    let terms = (0..58).scan(Fixed::ONE, |term, k: i128| {
        *term = term.over(k.max(1));
        Some(*term)
    });
    terms.collect()
});

impl Fixed {
    pub const ZERO: Self = Self(I256::ZERO);
    pub const ONE: Self = Self(I256::from_words(1 << (POINT - 128), 0));
    pub const PI: Self = Self(I256::from_words(
        0x3243f6a8885a308d313198a2e0370734,
        0x4a4093822299f31d0082efa98ec4e6c8,
    ));

    /// A double from 0 to below 8, rounded down.
    pub fn from_f64(x: f64) -> Self {
        let mantissa = x.to_bits() & ((1 << 52) - 1) | 1 << 52;
        Self(mantissa.into()).shifted((x.to_bits() >> 52) as i32 - 1075 + POINT as i32)
    }

    /// The least double that is not below a number that is not negative.
    pub fn float_above(self) -> f64 {
        let dropped = (256 - self.0.leading_zeros()).saturating_sub(53);
        let top = self.0 >> dropped;
        let rounded = top.as_i64() + i64::from(top << dropped != self.0);
        rounded as f64 * f64::from_bits(u64::from(1023 + dropped - POINT) << 52)
    }

    /// x·2^bits.
    pub fn shifted(self, bits: i32) -> Self {
        let distance = bits.unsigned_abs().min(255);
        Self(if bits < 0 { self.0 >> distance } else { self.0 << distance })
    }

    pub fn over(self, divisor: i128) -> Self {
        Self(self.0 / divisor)
    }

    /// e^(−iθ/2), the upper left entry of Rz(θ), to within 2^-238.
    pub fn phasor(self) -> Complex<Self> {
        let eighth = self.shifted(-3);
        let (square, mut cosine, mut sine) = (eighth * eighth, Self::ZERO, Self::ZERO);
        for terms in SERIES.chunks(2).rev() {
            (cosine, sine) = (terms[0] - square * cosine, terms[1] - square * sine);
        }
        let root = Complex::new(cosine, -(sine * eighth));
        let half = root * root;
        half * half
    }
}

/// The direction and the length of a vector of up to three parts. Zero has the direction zero.
pub fn polar<const N: usize>(parts: [Fixed; N]) -> ([Fixed; N], Fixed) {
    let bits = parts.iter().fold(U256::ZERO, |bits, part| bits | part.0.unsigned_abs());
    if bits == 0 {
        return (parts, Fixed::ZERO);
    }
    // With the largest part from 1/2 to 1, the squares lose no digits.
    let shift = bits.leading_zeros() as i32 - (256 - POINT) as i32;
    let parts = parts.map(|part| part.shifted(shift));
    let square = parts.iter().fold(Fixed::ZERO, |sum, &part| sum + part * part);
    let mut inverse = Fixed::from_f64(1.0 / square.float_above().sqrt());
    for _ in 0..3 {
        inverse = inverse + (inverse * (Fixed::ONE - square * inverse * inverse)).shifted(-1);
    }
    (parts.map(|part| part * inverse), (square * inverse).shifted(-shift))
}

impl Add for Fixed {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0.wrapping_add(other.0))
    }
}

impl Sub for Fixed {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(self.0.wrapping_sub(other.0))
    }
}

impl Neg for Fixed {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self::ZERO - self
    }
}

impl Mul for Fixed {
    type Output = Self;

    /// Long multiplication of 64-bit digits, without the six lowest of the 16 products.
    #[inline]
    fn mul(self, other: Self) -> Self {
        let digits = |x: Self| {
            let (high, low) = x.0.as_u256().into_words();
            [low as u64, (low >> 64) as u64, high as u64, (high >> 64) as u64]
        };
        let (a, b) = (digits(self), digits(other));
        let mut sum = [0u64; 5];
        for i in 0..4 {
            let mut carry = 0;
            for j in 3 - i..4 {
                let term = u128::from(a[i]) * u128::from(b[j]);
                let total = term.wrapping_add(sum[i + j - 3].into()).wrapping_add(carry);
                (sum[i + j - 3], carry) = (total as u64, total >> 64);
            }
            sum[i + 1] = carry as u64;
        }
        let word = |k: usize| (u128::from(sum[k + 1]) << 64 | u128::from(sum[k])) as i128;
        // A negative factor was read as 2^256 too large.
        let excess = |x: Self, y: Self| Self(x.0 >> 255 & y.0);
        let upper =
            Self(I256::from_words(word(3), word(1))) - excess(self, other) - excess(other, self);
        Self(upper.0 << (256 - POINT))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_below(x: Fixed, bits: u32) -> bool {
        x.0.unsigned_abs() >> (POINT - bits) == 0
    }

    #[test]
    fn products_of_either_sign_keep_their_bound() {
        let (third, seventh) = (Fixed::ONE.over(3), Fixed::PI.over(7));
        for (x, y, sign) in [(third, seventh, 1), (-third, seventh, -1), (-third, -seventh, 1)] {
            assert!(is_below(x * y - Fixed::PI.over(21 * sign), 245));
        }
    }

    #[test]
    fn phasors_of_known_angles_keep_their_bound() {
        let (half, third) = (Fixed::ONE.shifted(-1), Fixed::PI.over(3));
        assert!(is_below(third.phasor().im + half, 238));
        assert!(is_below((-Fixed::PI - Fixed::PI - third).phasor().im + half, 238));
        assert!(is_below(Fixed::PI.phasor().re, 238));
    }

    #[test]
    fn a_short_vector_has_its_length_to_the_last_digits() {
        let [three, four, five] = [3.0, 4.0, 5.0].map(|x| Fixed::from_f64(x).shifted(-180));
        let ([cosine, _], length) = polar([-three, four]);
        assert!(
            is_below(length - five, 250) && is_below(cosine + Fixed::from_f64(3.0).over(5), 241)
        );
    }

    #[test]
    fn a_bound_is_rounded_up() {
        assert_eq!(Fixed::from_f64(0.3).float_above(), 0.3);
        assert_eq!((Fixed::ONE + Fixed(I256::ONE)).float_above(), 1.0 + f64::EPSILON);
    }
}
