//! The norm equation |y|² = ξ, with the same canonical solution as in Python.

use std::num::Wrapping;

use ethnum::I256;

use super::complex::Complex;
use super::factoring::{Effort, primes_of};
use super::modular::{Limb, Modulus};
use super::rings::{Element, Int, ONE, RealInt, Ring, ZERO, bullet, nearest, to_f64, widened};
use crate::{Decline, Result};

const MOST_STEPS: u32 = 400;

/// A ξ in Z[ρ] that is zero or totally positive, with the values of ξ and ξ•.
#[derive(Clone, Copy)]
pub struct Norm {
    pub exact: RealInt<I256>,
    pub value: f64,
    pub bullet: f64,
}

/// y with |y|² = ξ, or `None` if there is none or `effort` does not factor ξ.
pub fn solve_norm_equation(ring: Ring, xi: &Norm, effort: Effort) -> Result<Option<Element>> {
    if xi.exact == [I256::ZERO; 2] {
        return Ok(Some(ZERO));
    }
    if xi.value * if ring.is_quartic() { xi.bullet } else { 1.0 } > 2f64.powi(120) {
        return Err(Decline::TooWide);
    }
    let mut rest = xi.exact.map(|x| Wrapping(x.as_i128()));
    let Some(primes) = primes_of_solvable_norm(ring, ring.integer_norm(rest).0 as u128, effort)?
    else {
        return Ok(None);
    };
    // With ξ and ξ• of one size, its coordinates are short enough to divide.
    let numbers = ring.embedding();
    let balance =
        if ring.is_quartic() { numbers.balancing_exponent(xi.bullet / xi.value) } else { 0 };
    rest = ring.real_product(rest, numbers.unit(balance)?.exact);
    let mut y = ONE;
    for prime in primes {
        let above = prime_above(ring, prime)?;
        for factor in [above, bullet(above)] {
            let size = ring.abs_squared(factor);
            while let Some(quotient) = real_quotient(ring, rest, size)? {
                (rest, y) = (quotient, ring.product(y, factor));
            }
        }
    }
    if ring.integer_norm(rest).0 != 1 {
        return Ok(None);
    }
    let exponent = unit_exponent(ring, rest) - balance;
    let unit = if exponent > 0 { ring.unit() } else { bullet(ring.unit()) };
    y = ring.product(y, ring.power(unit, exponent.unsigned_abs()));
    if ring.abs_squared(widened(y)) != xi.exact {
        return Err(Decline::TooWide);
    }
    let multiples = std::iter::successors(Some(y), |&y| Some(ring.times_zeta(y)));
    Ok(multiples.take(ring.order() as usize).max())
}

/// The primes of `norm`, or `None` as soon as one rules out a solution.
fn primes_of_solvable_norm(ring: Ring, norm: u128, effort: Effort) -> Result<Option<Vec<u128>>> {
    // A prime that is −1 modulo the order needs an even power, and any square is 1.
    let is_minus_one = |n: u128| match ring {
        Ring::Gaussian => n % 4 == 3,
        Ring::Omega => n % 8 == 7,
        Ring::Zeta12 => n % 12 == 11,
    };
    let mut rest = norm >> norm.trailing_zeros();
    while ring == Ring::Zeta12 && rest.is_multiple_of(3) {
        rest /= 3;
    }
    if is_minus_one(rest) {
        return Ok(None);
    }
    let needs_even_power = |prime| is_minus_one(prime) || (ring == Ring::Zeta12 && prime <= 3);
    primes_of(norm, effort, |prime, exponent| exponent % 2 == 0 || !needs_even_power(prime))
}

/// x/y if y, which is totally positive, divides x.
fn real_quotient(ring: Ring, x: RealInt, y: RealInt) -> Result<Option<RealInt>> {
    if ring.is_quartic() && (to_f64(x[0]) * to_f64(y[0])).abs() > 2f64.powi(124) {
        return Err(Decline::TooWide);
    }
    let size = ring.integer_norm(y);
    if size.0 < 2 {
        return Err(Decline::TooWide);
    }
    let scaled = if ring.is_quartic() { ring.real_product(x, [y[0], -y[1]]) } else { x };
    let exactly = |n: Int| Some(n / size).filter(|&quotient| quotient * size == n);
    Ok(exactly(scaled[0]).and_then(|a| Some([a, exactly(scaled[1])?])))
}

/// The power of |ring.unit()|² that a totally positive unit is.
fn unit_exponent(ring: Ring, [a, b]: RealInt) -> i32 {
    if b.0 == 0 {
        return 0;
    }
    // unit + 1/unit = 2a, and the smaller of the two is negligible after rounding.
    let size = nearest((2.0 * to_f64(a)).log2() / ring.embedding().unit_bits).0 as i32;
    if b.0 > 0 { size } else { -size }
}

/// A generator of the ideal (p, g(ζ)), for the factor g of ζ's minimal polynomial modulo p.
fn prime_above(ring: Ring, prime: u128) -> Result<Element> {
    let coefficients = match (ring, prime) {
        (Ring::Zeta12, 2) => Some([1, 1, 1]),
        (Ring::Zeta12, 3) => Some([1, 0, 1]),
        (_, 2) => Some([1, 1, 0]),
        (Ring::Gaussian, _) if prime % 4 == 3 => Some([0; 3]),
        _ if prime >> 64 == 0 => factor_of_minimal_polynomial(ring, &Modulus::<u64>::new(prime)),
        _ => factor_of_minimal_polynomial(ring, &Modulus::<u128>::new(prime)),
    };
    let constant = |n: u128| [Wrapping(n as i128), ZERO[0], ZERO[0], ZERO[0]];
    let horner = |sum, &c| ring.scale_add([ONE[0], ONE[1]], constant(c), ring.times_zeta(sum));
    let value = coefficients.ok_or(Decline::HardComposite)?.iter().rev().fold(ZERO, horner);
    gcd(ring, constant(prime), value)
}

/// The factor that Python chooses, from the constant up: the least, where it is quadratic.
fn factor_of_minimal_polynomial<L: Limb>(ring: Ring, m: &Modulus<L>) -> Option<[u128; 3]> {
    let (p, order): (u128, u128) = (m.n.into(), ring.order().into());
    let negated = |x| m.sub(L::of(0), x);
    let least = |x| m.number(x).min(p - m.number(x));
    // For p = 3 modulo 4 this is a square root of a square; for p = 1, √−1 from a non-square.
    let root = |x| m.pow(x, (p + 1) / 4);
    let radicand = m.residue(ring.radicand() as u32);
    Some(match (ring, p % order) {
        (_, 1) => {
            let is_primitive = |&x: &L| {
                let square = m.square(x);
                match ring {
                    Ring::Gaussian => square == negated(m.one),
                    Ring::Omega => m.square(square) == negated(m.one),
                    Ring::Zeta12 => m.add(m.square(square), m.one) == square,
                }
            };
            let mut roots = (2..MOST_STEPS).map(|base| m.pow(m.residue(base), p / order));
            [p - m.number(roots.find(is_primitive)?), 1, 0]
        }
        (Ring::Omega, 3) => [p - 1, least(root(negated(radicand))), 1],
        (Ring::Omega, 5) => [least(root(radicand)), 0, 1],
        (Ring::Zeta12, 5) => [p - 1, least(root(radicand)), 1],
        (Ring::Zeta12, 7) => {
            // The roots of c² + c + 1 are (−1 ± √−3)/2, and add up to p − 1.
            let square_root = m.number(root(negated(radicand)));
            let c = if square_root % 2 == 1 { square_root } else { p - square_root } / 2;
            [c.min(p - 1 - c), 0, 1]
        }
        _ => [1, least(root(radicand)), 1],
    })
}

/// Euclid's algorithm. The quotients are found in doubles, and the remainders are exact.
fn gcd(ring: Ring, mut a: Element, mut b: Element) -> Result<Element> {
    let numbers = ring.embedding();
    let mut above = numbers.rough(a);
    for _ in 0..MOST_STEPS {
        if b == ZERO {
            return Ok(a);
        }
        let below = numbers.rough(b);
        let ratios = [0, 1].map(|j| (above[j] * below[j].conj()).scale(1.0 / below[j].norm()));
        let multiple = ring.product(nearest_element(ring, ratios), b);
        (a, b, above) = (b, [0, 1, 2, 3].map(|j| a[j] - multiple[j]), below);
    }
    Err(Decline::TooWide)
}

/// An element z with z and z• so near the two values that the difference has a norm below 1.
fn nearest_element(ring: Ring, [value, bullet]: [Complex<f64>; 2]) -> Element {
    // The coordinates in 1, ζ, ζ² and ζ³: the even powers keep their sign under the bullet.
    let (even, odd) = ((value + bullet).scale(0.5), (value - bullet).scale(0.5));
    let odd = odd * ring.embedding().rough_zeta.conj();
    // The nearest x + yζ², where ζ² is i or a sixth root of unity.
    let in_plane = |point: Complex<f64>| match ring {
        Ring::Zeta12 => {
            let y = nearest(point.im * (2.0 / 3f64.sqrt()));
            (nearest(point.re - 0.5 * to_f64(y)), y)
        }
        _ => (nearest(point.re), nearest(point.im)),
    };
    if ring == Ring::Gaussian {
        let (x, y) = in_plane(value);
        return [x, ZERO[0], y, ZERO[0]];
    }
    let ((c0, c2), (c1, c3)) = (in_plane(even), in_plane(odd));
    // ζ² = ρζ − 1 and ζ³ = (ρ² − 1)ζ − ρ.
    [c0 - c2, -c3, c1 + Wrapping(ring.radicand() - 1) * c3, c2]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::rings::element;

    fn solve(ring: Ring, exact: RealInt<I256>) -> Option<Element> {
        let (a, shift) = (exact[0].as_f64(), exact[1].as_f64() * ring.embedding().rough_rho);
        let xi = Norm { exact, value: a + shift, bullet: a - shift };
        solve_norm_equation(ring, &xi, Effort::Thorough).unwrap()
    }

    #[test]
    fn the_norm_of_an_element_is_solved() {
        for ring in [Ring::Gaussian, Ring::Omega, Ring::Zeta12] {
            let k = i128::from(ring.is_quartic());
            for n in 1..2000i128 {
                let y = element([n * n - 50, k * (n % 37), 1000 - 3 * n, k * (n * n % 1013)]);
                let xi = ring.abs_squared(widened(y));
                assert_eq!(ring.abs_squared(widened(solve(ring, xi).unwrap())), xi);
            }
        }
    }

    #[test]
    fn a_prime_that_stays_real_has_no_solution() {
        for (ring, n) in [(Ring::Gaussian, 21), (Ring::Omega, 7), (Ring::Zeta12, 11)] {
            assert_eq!(solve(ring, [I256::new(n), I256::ZERO]), None);
        }
    }
}
