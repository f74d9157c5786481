//! Lenstra's elliptic curve method, on Montgomery curves with Suyama's parameters.

use super::factoring::SMALL_PRIMES;
use super::modular::{Limb, Modulus};

const MOST_CURVES: u32 = 500;

/// The second stage covers k·STRIDE ± j, for the j up to STRIDE/2 that are prime to it.
const STRIDE: u64 = 60;
const OFFSETS: [usize; 8] = [1, 7, 11, 13, 17, 19, 23, 29];

/// A proper factor of an odd composite with no small one, unless the curves run out.
pub fn find_factor(n: u128) -> Option<u128> {
    if n >> 64 == 0 { search(&Modulus::<u64>::new(n)) } else { search(&Modulus::<u128>::new(n)) }
}

fn search<L: Limb>(modulus: &Modulus<L>) -> Option<u128> {
    let n: u128 = modulus.n.into();
    // A bound too high for the size of n would find all its factors at once.
    let highest = (f64::from(n.ilog2()) / 9.5 + 0.7).exp2();
    let mut bound = 40f64;
    (0..MOST_CURVES).find_map(|index| {
        bound = highest.min(bound * 1.2);
        let factor = try_curve(modulus, 6 + index, bound as u64);
        (factor != 1 && factor != n).then_some(factor)
    })
}

/// The divisor of n on which the curve's order is smooth to `bound`, but for one prime.
fn try_curve<L: Limb>(modulus: &Modulus<L>, sigma: u32, bound: u64) -> u128 {
    let (curve, mut point) = Curve::new(modulus, sigma);
    let mut multiplier = 1u64;
    for prime in SMALL_PRIMES.iter().map(|small| small.prime).take_while(|&prime| prime <= bound) {
        multiplier *= prime.pow(bound.ilog(prime));
        if multiplier >> 50 != 0 {
            (point, multiplier) = (curve.multiple(point, multiplier), 1);
        }
    }
    point = curve.multiple(point, multiplier);
    for _ in 0..bound.ilog2() {
        point = curve.double(point);
    }
    match modulus.gcd(point.z) {
        1 => modulus.gcd(curve.second_stage(point, 25 * bound)),
        divisor => divisor,
    }
}

/// A point without its y, which leaves its sign open.
#[derive(Clone, Copy)]
struct Point<L> {
    x: L,
    z: L,
}

/// By² = x³ + Ax² + x, with (A + 2)/4 as a fraction.
struct Curve<'a, L> {
    modulus: &'a Modulus<L>,
    numerator: L,
    denominator: L,
}

impl<'a, L: Limb> Curve<'a, L> {
    fn new(m: &'a Modulus<L>, sigma: u32) -> (Self, Point<L>) {
        let (u, v) = (m.residue(sigma * sigma - 5), m.residue(4 * sigma));
        let cube = |x| m.mul(m.square(x), x);
        let numerator = m.mul(cube(m.sub(v, u)), m.add(m.add(u, u), m.add(u, v)));
        let denominator = m.mul(cube(u), m.residue(64 * sigma));
        (Self { modulus: m, numerator, denominator }, Point { x: cube(u), z: cube(v) })
    }

    #[inline(always)]
    fn double(&self, p: Point<L>) -> Point<L> {
        let m = self.modulus;
        let (plus, minus) = (m.square(m.add(p.x, p.z)), m.square(m.sub(p.x, p.z)));
        let (gap, scaled) = (m.sub(plus, minus), m.mul(minus, self.denominator));
        Point { x: m.mul(plus, scaled), z: m.mul(gap, m.add(scaled, m.mul(gap, self.numerator))) }
    }

    /// p + q, given p − q.
    #[inline(always)]
    fn sum(&self, p: Point<L>, q: Point<L>, difference: Point<L>) -> Point<L> {
        let m = self.modulus;
        let first = m.mul(m.sub(p.x, p.z), m.add(q.x, q.z));
        let second = m.mul(m.add(p.x, p.z), m.sub(q.x, q.z));
        Point {
            x: m.mul(difference.z, m.square(m.add(first, second))),
            z: m.mul(difference.x, m.square(m.sub(first, second))),
        }
    }

    /// k·p by Montgomery's ladder, for k > 0.
    fn multiple(&self, p: Point<L>, k: u64) -> Point<L> {
        let mut pair = [p, self.double(p)];
        for bit in (0..k.ilog2()).rev() {
            let digit = (k >> bit & 1) as usize;
            let (sum, double) = (self.sum(pair[0], pair[1], p), self.double(pair[digit]));
            (pair[digit], pair[1 - digit]) = (double, sum);
        }
        pair[0]
    }

    /// A product that vanishes modulo each factor on which p has a prime order up to `bound`.
    fn second_stage(&self, p: Point<L>, bound: u64) -> L {
        let m = self.modulus;
        let twice = self.double(p);
        let mut odd = [p; STRIDE as usize / 4];
        for j in 1..odd.len() {
            odd[j] = self.sum(odd[j - 1], twice, odd[j.saturating_sub(2)]);
        }
        let offsets = OFFSETS.map(|j| odd[j / 2]).map(|q| (q, m.mul(q.x, q.z)));
        let stride = self.double(self.double(odd[7]));
        let (mut here, mut next) = (stride, self.double(stride));
        let mut products = [m.one; 2];
        for _ in 0..bound / STRIDE {
            let own = m.mul(here.x, here.z);
            for (index, &(q, other)) in offsets.iter().enumerate() {
                // here.x·q.z − q.x·here.z, with one multiplication.
                let mixed = m.mul(m.sub(here.x, q.x), m.add(here.z, q.z));
                let product = &mut products[index % 2];
                *product = m.mul(*product, m.add(m.sub(mixed, own), other));
            }
            (here, next) = (next, self.sum(next, stride, here));
        }
        m.mul(products[0], products[1])
    }
}
