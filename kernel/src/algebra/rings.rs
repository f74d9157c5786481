//! The cyclotomic integers Z[ζ] of order 4, 8 and 12, and their real subrings Z[ρ], ρ = ζ + ζ*.

use std::num::Wrapping;
use std::sync::LazyLock;

use ethnum::I256;

use super::complex::{Complex, Number};
use super::precision::{Mantissa, Real, Wide};
use crate::{Decline, Result};

/// An integer modulo 2^128. A result that is known to fit is exact, whatever came on the way.
pub type Int = Wrapping<i128>;

/// [a, b] is a + bρ. Where ρ = 0, b is 0.
pub type RealInt<T = Int> = [T; 2];

/// [a, b, c, d] is (a + bρ) + (c + dρ)ζ.
pub type Element<T = Int> = [T; 4];

pub const ZERO: Element = element([0; 4]);
pub const ONE: Element = element([1, 0, 0, 0]);
pub const ZETA: Element = element([0, 0, 1, 0]);

pub const fn element([a, b, c, d]: [i128; 4]) -> Element {
    [Wrapping(a), Wrapping(b), Wrapping(c), Wrapping(d)]
}

pub trait Integer: Number + Ord {
    fn of(n: i128) -> Self;
}

impl Integer for Int {
    #[inline(always)]
    fn of(n: i128) -> Self {
        Wrapping(n)
    }
}

impl Integer for I256 {
    #[inline(always)]
    fn of(n: i128) -> Self {
        I256::new(n)
    }
}

/// Z[ζ] for ζ = exp(2πi/order), where ζ² = ρζ − 1. A bullet is the Galois conjugate, ζ → −ζ.
#[derive(Clone, Copy, PartialEq)]
pub enum Ring {
    Gaussian,
    Omega,
    Zeta12,
}

impl Ring {
    pub fn order(self) -> u32 {
        [4, 8, 12][self as usize]
    }

    /// ρ².
    #[inline(always)]
    pub fn radicand(self) -> i128 {
        [0, 2, 3][self as usize]
    }

    /// Whether ρ is irrational, so that the bullet matters.
    pub fn is_quartic(self) -> bool {
        self != Ring::Gaussian
    }

    /// A unit that, with ζ, generates them all.
    pub fn unit(self) -> Element {
        element([[1, 0, 0, 0], [1, 1, 0, 0], [1, 0, 1, 0]][self as usize])
    }

    pub fn embedding(self) -> &'static Embedding {
        &EMBEDDINGS[self as usize]
    }

    #[inline(always)]
    fn times_radicand<T: Integer>(self, x: T) -> T {
        match self {
            Ring::Gaussian => T::of(0),
            Ring::Omega => x + x,
            Ring::Zeta12 => x + x + x,
        }
    }

    #[inline(always)]
    fn times_rho<T: Integer>(self, [a, b]: RealInt<T>) -> RealInt<T> {
        [self.times_radicand(b), if self.is_quartic() { a } else { T::of(0) }]
    }

    #[inline(always)]
    pub fn real_product<T: Integer>(self, [a, b]: RealInt<T>, [c, d]: RealInt<T>) -> RealInt<T> {
        match self {
            Ring::Gaussian => [a * c, T::of(0)],
            _ => [a * c + self.times_radicand(b * d), a * d + b * c],
        }
    }

    /// The product of the Galois conjugates of x.
    pub fn integer_norm<T: Integer>(self, [a, b]: RealInt<T>) -> T {
        if self.is_quartic() { a * a - self.times_radicand(b * b) } else { a }
    }

    /// xz + w.
    #[inline]
    pub fn scale_add<T: Integer>(self, x: RealInt<T>, z: Element<T>, w: Element<T>) -> Element<T> {
        let ([a, b], [c, d]) =
            (self.real_product(x, [z[0], z[1]]), self.real_product(x, [z[2], z[3]]));
        [a + w[0], b + w[1], c + w[2], d + w[3]]
    }

    pub fn times_zeta<T: Integer>(self, [a, b, c, d]: Element<T>) -> Element<T> {
        let [e, f] = self.times_rho([c, d]);
        [-c, -d, a + e, b + f]
    }

    pub fn product<T: Integer>(self, z: Element<T>, w: Element<T>) -> Element<T> {
        let turned = self.scale_add([z[2], z[3]], self.times_zeta(w), [T::of(0); 4]);
        self.scale_add([z[0], z[1]], w, turned)
    }

    pub fn power(self, z: Element, exponent: u32) -> Element {
        (0..u32::BITS - exponent.leading_zeros()).rev().fold(ONE, |result, bit| {
            let square = self.product(result, result);
            if exponent >> bit & 1 == 1 { self.product(square, z) } else { square }
        })
    }

    /// The complex conjugate z*.
    pub fn conjugate<T: Integer>(self, [a, b, c, d]: Element<T>) -> Element<T> {
        let [e, f] = self.times_rho([c, d]);
        [a + e, b + f, -c, -d]
    }

    /// |z|², which is x² + w² + ρxw for z = x + wζ.
    pub fn abs_squared<T: Integer>(self, [a, b, c, d]: Element<T>) -> RealInt<T> {
        let [e, f] = self.times_rho([c, d]);
        let ([g, h], [i, j]) =
            (self.real_product([a, b], [a + e, b + f]), self.real_product([c, d], [c, d]));
        [g + i, h + j]
    }

    /// 2·Re z and 2·Im z, which lie in Z[ρ].
    pub fn twice_parts<T: Integer>(self, [a, b, c, d]: Element<T>) -> [RealInt<T>; 2] {
        let [e, f] = self.times_rho([c, d]);
        let imaginary = match self {
            Ring::Gaussian => [c + c, d],
            Ring::Omega => [e, f],
            Ring::Zeta12 => [c, d],
        };
        [[a + a + e, b + b + f], imaginary]
    }
}

/// The Galois conjugate z•.
pub fn bullet([a, b, c, d]: Element) -> Element {
    [a, -b, -c, d]
}

pub fn widened(z: Element) -> Element<I256> {
    z.map(|x| I256::new(x.0))
}

/// The nearest double. Most numbers fit one word, which converts many times as fast.
#[inline(always)]
pub fn to_f64(n: Int) -> f64 {
    #[cold]
    #[inline(never)]
    fn long(n: i128) -> f64 {
        n as f64
    }
    i64::try_from(n.0).map_or_else(|_| long(n.0), |word| word as f64)
}

/// The integer nearest to x, or one of them.
#[inline(always)]
pub fn nearest(x: f64) -> Int {
    #[cold]
    #[inline(never)]
    fn long(x: f64) -> i128 {
        x as i128
    }
    Wrapping(if x.abs() < 4e15 { ((x + 0.5f64.copysign(x)) as i64).into() } else { long(x) })
}

/// A power of |unit|². Its bullet is its inverse.
#[derive(Clone, Copy)]
pub struct Unit {
    pub exact: RealInt,
    pub value: Wide,
    pub rough: f64,
}

/// The values of a ring's numbers.
pub struct Embedding {
    pub rho: Wide,
    pub zeta: Complex<Wide>,
    /// 1/(2ρ).
    pub density: Wide,
    pub rough_rho: f64,
    pub rough_zeta: Complex<f64>,
    /// log₂|unit|².
    pub unit_bits: f64,
    /// The powers from the most negative to the most positive.
    units: Vec<Unit>,
}

pub static EMBEDDINGS: LazyLock<[Embedding; 3]> =
    LazyLock::new(|| [Ring::Gaussian, Ring::Omega, Ring::Zeta12].map(Embedding::new));

impl Embedding {
    fn new(ring: Ring) -> Self {
        let rho = Wide::from_i128(ring.radicand()).sqrt();
        let sine = Wide::from_i128(4 - ring.radicand()).sqrt();
        let zeta = Complex::new(rho, sine).map(|part| part.shifted(-1));
        let value = |[a, b]: RealInt<I256>| Wide::from_i256(a) + Wide::from_i256(b) * rho;
        let base = ring.abs_squared(widened(ring.unit()));
        let unit_bits = value(base).to_f64().log2();
        let (mut power, mut large, mut small) = ([I256::ONE, I256::ZERO], vec![], vec![]);
        let unit = |exact, value: Wide| Unit { exact, value, rough: value.to_f64() };
        for _ in 0..(250.0 / unit_bits.max(1.0)) as usize {
            let [a, b] = power.map(|x| Wrapping(x.as_i128()));
            large.push(unit([a, b], value(power)));
            small.push(unit([a, -b], value(power).recip()));
            power = ring.real_product(power, base);
        }
        Self {
            rho,
            zeta,
            density: if ring.is_quartic() { rho.shifted(1).recip() } else { Wide::ONE },
            rough_rho: rho.to_f64(),
            rough_zeta: zeta.map(Wide::to_f64),
            unit_bits,
            units: small.into_iter().skip(1).rev().chain(large).collect(),
        }
    }

    /// |unit|² to a power.
    pub fn unit(&self, exponent: i32) -> Result<&Unit> {
        let index = (self.units.len() / 2).checked_add_signed(exponent as isize);
        index.and_then(|index| self.units.get(index)).ok_or(Decline::TooWide)
    }

    /// The exponent of the unit u for which u/u• is nearest to `ratio`.
    pub fn balancing_exponent(&self, ratio: f64) -> i32 {
        nearest((ratio.log2() / (2.0 * self.unit_bits)).clamp(-1e6, 1e6)).0 as i32
    }

    /// The values of z and z•.
    pub fn complex<M: Mantissa>(&self, z: Element) -> [Complex<Real<M>>; 2] {
        let [a, b, c, d] = z.map(|x| Real::from_i128(x.0));
        values([a, b, c, d], self.rho.cast(), self.zeta.map(Wide::cast))
    }

    /// The values of z and z• in doubles, each good to 16 digits of the larger.
    pub fn rough(&self, z: Element) -> [Complex<f64>; 2] {
        values(z.map(to_f64), self.rough_rho, self.rough_zeta)
    }
}

#[inline(always)]
fn values<T: Number>([a, b, c, d]: [T; 4], rho: T, zeta: Complex<T>) -> [Complex<T>; 2] {
    let value = |x: T, w: T| Complex::new(x + w * zeta.re, w * zeta.im);
    let (b, d) = (b * rho, d * rho);
    [value(a + b, c + d), value(a - b, d - c)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_agrees_with_complex_numbers() {
        for ring in [Ring::Gaussian, Ring::Omega, Ring::Zeta12] {
            let k = i128::from(ring.is_quartic());
            let (z, w) = (element([3, -5 * k, 7, 2 * k]), element([-4, k, 9, -6 * k]));
            let value = |z| ring.embedding().rough(z)[0];
            let agree = |z, number| (value(z) - number).norm() < 1e-20;
            let [a, b] = ring.abs_squared(z);
            assert!(agree(ring.product(z, w), value(z) * value(w)));
            assert!(agree(ring.conjugate(z), value(z).conj()));
            assert!(agree([a, b, ZERO[0], ZERO[0]], value(z) * value(z).conj()));
            assert!(agree(bullet(z), ring.embedding().rough(z)[1]));
            assert_eq!(ring.power(ZETA, ring.order()), ONE);
        }
    }
}
