//! Floats with a mantissa of 128 or 256 bits, for the search.
//!
//! A fallback's region is ε² deep, which is past a double-double's 106 bits from ε = 1e-10 on, and
//! the crates for wider floats allocate on every operation. Results are truncated, so each is good
//! to a few last bits.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Shl, Shr, Sub};
use std::sync::LazyLock;

use ethnum::{I256, U256};

use super::complex::Complex;
use super::modular::Limb;

pub trait Mantissa:
    Copy + Ord + Sub<Output = Self> + Shl<u32, Output = Self> + Shr<u32, Output = Self>
{
    const BITS: u32;
    const ZERO: Self;
    const TOP_BIT: Self;
    /// The number whose leading bits are those of `wide`.
    fn from_top(wide: U256) -> Self;
    fn to_top(self) -> U256;
    fn leading_zeros(self) -> u32;
    fn overflowing_add(self, other: Self) -> (Self, bool);
    /// The upper half of the product, or up to 2 less.
    fn mul_high(self, other: Self) -> Self;
}

impl Mantissa for u128 {
    const BITS: u32 = 128;
    const ZERO: Self = 0;
    const TOP_BIT: Self = 1 << 127;
    fn from_top(wide: U256) -> Self {
        *wide.high()
    }
    fn to_top(self) -> U256 {
        U256::from_words(self, 0)
    }
    fn leading_zeros(self) -> u32 {
        self.leading_zeros()
    }
    fn overflowing_add(self, other: Self) -> (Self, bool) {
        self.overflowing_add(other)
    }
    #[inline(always)]
    fn mul_high(self, other: Self) -> Self {
        self.mul_wide(other).0
    }
}

impl Mantissa for U256 {
    const BITS: u32 = 256;
    const ZERO: Self = U256::ZERO;
    const TOP_BIT: Self = U256::from_words(1 << 127, 0);
    fn from_top(wide: U256) -> Self {
        wide
    }
    fn to_top(self) -> U256 {
        self
    }
    fn leading_zeros(self) -> u32 {
        self.leading_zeros()
    }
    fn overflowing_add(self, other: Self) -> (Self, bool) {
        self.overflowing_add(other)
    }
    #[inline(always)]
    fn mul_high(self, other: Self) -> Self {
        let ((a, b), (c, d)) = (self.into_words(), other.into_words());
        let (high, low) = a.mul_wide(c);
        U256::from_words(high, low) + a.mul_high(d) + b.mul_high(c)
    }
}

/// ±mantissa·2^(exponent − BITS), where the mantissa has its top bit set unless it is zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Real<M> {
    mantissa: M,
    exponent: i32,
    negative: bool,
}

pub type Wide = Real<U256>;

impl<M: Mantissa> Real<M> {
    pub const ZERO: Self = Self { mantissa: M::ZERO, exponent: -(1 << 24), negative: false };
    pub const ONE: Self = Self { mantissa: M::TOP_BIT, exponent: 1, negative: false };

    #[inline(always)]
    fn normalised(mantissa: M, exponent: i32, negative: bool) -> Self {
        if mantissa == M::ZERO {
            return Self::ZERO;
        }
        let zeros = mantissa.leading_zeros();
        Self { mantissa: mantissa << zeros, exponent: exponent - zeros as i32, negative }
    }

    pub fn from_i128(n: i128) -> Self {
        Real::normalised(n.unsigned_abs(), 128, n < 0).cast()
    }

    pub fn from_i256(n: I256) -> Self {
        Real::normalised(n.unsigned_abs(), 256, n < 0).cast()
    }

    /// The exact value of a finite double, or zero for one below 2^-1022.
    pub fn from_f64(x: f64) -> Self {
        let bits = x.to_bits();
        match (bits >> 52) as i32 & 0x7ff {
            0 => Self::ZERO,
            biased => {
                let mantissa = u128::from(bits << 11 | 1 << 63) << 64;
                Real { mantissa, exponent: biased - 1022, negative: x < 0.0 }.cast()
            }
        }
    }

    /// The nearest double, for a size from 2^-950 to 2^1023.
    pub fn to_f64(self) -> f64 {
        let (high, low) = self.mantissa.to_top().into_words();
        // One bit that says if any were dropped is all that rounding needs of them.
        let top = (high >> 65) as i64 | i64::from(high << 63 != 0 || low != 0);
        let scale = f64::from_bits(((self.exponent - 63 + 1023).clamp(0, 2046) as u64) << 52);
        (if self.negative { -top } else { top }) as f64 * scale
    }

    #[inline(always)]
    pub fn cast<N: Mantissa>(self) -> Real<N> {
        let mantissa = N::from_top(self.mantissa.to_top());
        Real { mantissa, exponent: self.exponent, negative: self.negative }
    }

    /// The e with 2^(e − 1) ≤ |x| < 2^e.
    pub fn exponent(self) -> i32 {
        self.exponent
    }

    pub fn is_zero(self) -> bool {
        self.mantissa == M::ZERO
    }

    pub fn is_negative(self) -> bool {
        self.negative
    }

    pub fn abs(self) -> Self {
        Self { negative: false, ..self }
    }

    pub fn min(self, other: Self) -> Self {
        if other < self { other } else { self }
    }

    pub fn max(self, other: Self) -> Self {
        if other > self { other } else { self }
    }

    /// x·2^bits.
    pub fn shifted(self, bits: i32) -> Self {
        if self.is_zero() { self } else { Self { exponent: self.exponent + bits, ..self } }
    }

    /// The integer part, towards zero, and the same modulo 2^128.
    pub fn truncated(self) -> (Self, i128) {
        if self.exponent <= 0 {
            return (Self::ZERO, 0);
        }
        let dropped = M::BITS.saturating_sub(self.exponent as u32);
        let mantissa = self.mantissa >> dropped << dropped;
        let low = (mantissa.to_top() >> (256 - self.exponent.min(256) as u32)).as_i128();
        (Self { mantissa, ..self }, if self.negative { low.wrapping_neg() } else { low })
    }

    /// 1/x by Newton's method, for x ≠ 0. It is exact for a power of two.
    pub fn recip(self) -> Self {
        let step = |r: Self| r + r * (Self::ONE - self * r);
        step(if M::BITS > 128 {
            self.cast::<u128>().recip().cast()
        } else {
            let fraction = Self { exponent: 0, ..self }.to_f64();
            step(Self::from_f64(1.0 / fraction).shifted(-self.exponent))
        })
    }

    /// 1/√x by Newton's method, for x > 0.
    pub fn recip_sqrt(self) -> Self {
        let step = |r: Self| r + (r * (Self::ONE - self * r * r)).shifted(-1);
        step(if M::BITS > 128 {
            self.cast::<u128>().recip_sqrt().cast()
        } else {
            let fraction = Self { exponent: self.exponent & 1, ..self }.to_f64();
            step(Self::from_f64(1.0 / fraction.sqrt()).shifted(-(self.exponent >> 1)))
        })
    }

    pub fn sqrt(self) -> Self {
        if self.is_zero() { self } else { self * self.recip_sqrt() }
    }

    /// e^(ix) by its series, for |x| ≤ 1.
    pub fn cis(x: f64) -> Complex<Self> {
        let angle = Self::from_f64(x);
        let is_negligible = |&k: &usize| {
            let power = i64::from(angle.exponent) * 2 * k as i64;
            power + i64::from(INVERSE_FACTORIALS[2 * k].exponent) < -i64::from(M::BITS)
        };
        let terms = (1..TERMS).find(is_negligible).unwrap_or(TERMS);
        let (square, mut cosine, mut sine) = (angle * angle, Self::ZERO, Self::ZERO);
        for k in (0..terms).rev() {
            cosine = INVERSE_FACTORIALS[2 * k].cast() - square * cosine;
            sine = INVERSE_FACTORIALS[2 * k + 1].cast() - square * sine;
        }
        Complex::new(cosine, sine * angle)
    }

    #[inline(always)]
    fn cmp_size(self, other: Self) -> Ordering {
        (self.exponent, self.mantissa).cmp(&(other.exponent, other.mantissa))
    }
}

const TERMS: usize = 32;

pub static INVERSE_FACTORIALS: LazyLock<Vec<Wide>> = LazyLock::new(|| {
    let factorials = (0..2 * TERMS as i128).scan(Wide::ONE, |product, k| {
        *product = *product * Wide::from_i128(k.max(1));
        Some(*product)
    });
    factorials.map(Wide::recip).collect()
});

impl<M: Mantissa> Neg for Real<M> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self { negative: !self.negative && !self.is_zero(), ..self }
    }
}

impl<M: Mantissa> Add for Real<M> {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        let (large, small) =
            if self.cmp_size(other).is_lt() { (other, self) } else { (self, other) };
        let gap = large.exponent.abs_diff(small.exponent);
        if gap >= M::BITS {
            return large;
        }
        let aligned = small.mantissa >> gap;
        if large.negative != small.negative {
            return Self::normalised(large.mantissa - aligned, large.exponent, large.negative);
        }
        match large.mantissa.overflowing_add(aligned) {
            (mantissa, false) => Self { mantissa, ..large },
            (sum, true) => {
                let (mantissa, _) = (sum >> 1).overflowing_add(M::TOP_BIT);
                Self { mantissa, exponent: large.exponent + 1, ..large }
            }
        }
    }
}

impl<M: Mantissa> Sub for Real<M> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl<M: Mantissa> Mul for Real<M> {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        let product = self.mantissa.mul_high(other.mantissa);
        if product == M::ZERO {
            return Self::ZERO;
        }
        // Two top bits leave the product's in one of the first two places.
        let is_short = product < M::TOP_BIT;
        Self {
            mantissa: if is_short { product << 1 } else { product },
            exponent: self.exponent + other.exponent - i32::from(is_short),
            negative: self.negative != other.negative,
        }
    }
}

impl<M: Mantissa> PartialOrd for Real<M> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(match (self.negative, other.negative) {
            (false, false) => self.cmp_size(*other),
            (true, true) => other.cmp_size(*self),
            _ => other.negative.cmp(&self.negative),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn identities_hold<M: Mantissa>() {
        let is_small = |x: Real<M>| x.exponent() < 6 - M::BITS as i32;
        for x in [1e-30, 0.001, 0.3, 0.5, 0.7, 1.0] {
            let value = Real::<M>::from_f64(x);
            assert_eq!((-value).to_f64(), -x);
            assert!(is_small(value * value.recip() - Real::ONE));
            assert!(is_small(value.sqrt() * value.sqrt() - value));
            let (half, whole) = (Real::<M>::cis(x / 2.0), Real::<M>::cis(x));
            assert!(is_small(whole.norm() - Real::ONE) && is_small((half * half - whole).im));
            assert!((whole.im.to_f64() / x.sin() - 1.0).abs() < 1e-15);
        }
    }

    #[test]
    fn identities_hold_to_the_last_bits() {
        identities_hold::<u128>();
        identities_hold::<U256>();
    }

    #[test]
    fn a_far_bit_breaks_a_tie_in_rounding() {
        let tie = Wide::ONE + Wide::ONE.shifted(-53);
        assert_eq!(tie.to_f64(), 1.0);
        assert_eq!((tie + Wide::ONE.shifted(-250)).to_f64(), 1.0 + f64::EPSILON);
    }

    #[test]
    fn the_integer_part_is_kept_modulo_two_to_the_128() {
        let x = -(Wide::ONE.shifted(200) + Wide::from_f64(5.75));
        assert_eq!(x.truncated().1, -5);
        assert_eq!((x - x.truncated().0).to_f64(), -0.75);
    }
}
