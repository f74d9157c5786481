//! A basis w₁, w₂ of Z[ζ] over Z[ρ] in which w₁ is short in the shape of a slice.
//!
//! Python reduces the lattice over the integers, with LLL. Gauss's reduction of the pair needs a
//! tenth of the steps. Its measure is the product of the lengths in the two embeddings, which a unit
//! does not change.

use std::num::Wrapping;

use crate::algebra::complex::Complex;
use crate::algebra::precision::{Mantissa, Real};
use crate::algebra::rings::{Element, ONE, RealInt, Ring, ZERO, ZETA, nearest, to_f64};
use crate::{Decline, Result};

const MOST_STEPS: u32 = 200;

/// An element, with its value in the frame of the slice and the value of its bullet.
#[derive(Clone, Copy)]
pub struct Vector<M> {
    pub exact: Element,
    pub value: Complex<Real<M>>,
    pub bullet: Complex<f64>,
}

impl<M: Mantissa> Vector<M> {
    fn new(ring: Ring, exact: Element, frame: Complex<Real<M>>) -> Self {
        let [value, bullet] = ring.embedding().complex::<M>(exact);
        Self { exact, value: value * frame, bullet: bullet.map(Real::to_f64) }
    }

    pub fn negated(self) -> Self {
        Self {
            exact: self.exact.map(|x| -x),
            value: self.value.map(|x| -x),
            bullet: self.bullet.map(|x| -x),
        }
    }
}

pub struct Reduced<M> {
    pub along: Vector<M>,
    pub across: Vector<M>,
    /// Im(w₁*·w₂) is Im ζ times |unit|² to this power.
    pub determinant: i32,
    /// Whether w₁ is so much shorter than any other direction that every reduction finds it.
    pub is_unique: bool,
}

/// Reduces the lattice for a slice that `weights` scale to a square.
pub fn reduce<M: Mantissa>(
    ring: Ring,
    frame: Complex<Real<M>>,
    weights: Complex<f64>,
) -> Result<Reduced<M>> {
    let numbers = ring.embedding();
    let weighted = |w: &Vector<M>| {
        Complex::new(w.value.re.to_f64() * weights.re, w.value.im.to_f64() * weights.im)
    };
    let (mut along, mut across) = (Vector::new(ring, ONE, frame), Vector::new(ring, ZETA, frame));
    let mut determinant = 0;
    for _ in 0..MOST_STEPS {
        // In each embedding, w₂/w₁ has the real part `shift` and the imaginary part ±`height`.
        let (short, area) = (weighted(&along), numbers.unit(determinant)?.rough);
        let sine = numbers.rough_zeta.im;
        let mut shift = [short.dot(weighted(&across)) / short.norm(), 0.0];
        let mut height = [sine * area * weights.re * weights.im / short.norm(), 1.0];
        let mut unit = numbers.unit(0)?;
        if ring.is_quartic() {
            shift[1] = along.bullet.dot(across.bullet) / along.bullet.norm();
            height[1] = sine / area / along.bullet.norm();
            let exponent = numbers.balancing_exponent(height[1] / height[0]);
            (unit, determinant) = (numbers.unit(exponent)?, determinant + exponent);
            shift = [shift[0] * unit.rough, shift[1] / unit.rough];
            height = [height[0] * unit.rough, height[1] / unit.rough];
        }
        let (multiple, ratio) = best_multiple(ring, shift, height);
        let largest_shift = shift[0].abs().max(shift[1].abs());
        let sizes = [
            largest_shift * size(along.exact),
            unit.rough.max(1.0 / unit.rough) * size(across.exact),
        ];
        if !sizes.iter().all(|&size| size < 2f64.powi(120)) {
            return Err(Decline::TooWide);
        }
        let scaled = ring.scale_add(unit.exact, across.exact, ZERO);
        across =
            Vector::new(ring, ring.scale_add(multiple.map(|x| -x), along.exact, scaled), frame);
        // A double gives only the first digits of a long multiple.
        if largest_shift > 1e9 * height[0].max(1.0) {
            continue;
        }
        if ratio > 0.9 {
            let is_unique = height[0] * height[1] > if ring.is_quartic() { 12.0 } else { 2.0 };
            return Ok(Reduced { along, across, determinant, is_unique });
        }
        (along, across) = (across, along.negated());
    }
    Err(Decline::TooClose)
}

/// The m in Z[ρ] that makes w₂ − m·w₁ shortest, and the square of its measure over that of w₁.
fn best_multiple(ring: Ring, shift: [f64; 2], height: [f64; 2]) -> (RealInt, f64) {
    let rho = ring.embedding().rough_rho;
    if !ring.is_quartic() {
        let a = nearest(shift[0]);
        return ([a, Wrapping(0)], (shift[0] - to_f64(a)).powi(2) + height[0].powi(2));
    }
    let ideal = [(shift[0] + shift[1]) / 2.0, (shift[0] - shift[1]) / (2.0 * rho)];
    let floor = ideal.map(|x| nearest(x - 0.5));
    let rest = [ideal[0] - to_f64(floor[0]), ideal[1] - to_f64(floor[1])];
    let corners = [[0, 0], [0, 1], [1, 0], [1, 1]].map(|[i, j]: [i8; 2]| {
        let (a, b) = (rest[0] - f64::from(i), (rest[1] - f64::from(j)) * rho);
        let ratio = ((a + b).powi(2) + height[0].powi(2)) * ((a - b).powi(2) + height[1].powi(2));
        ([floor[0] + Wrapping(i.into()), floor[1] + Wrapping(j.into())], ratio)
    });
    corners
        .into_iter()
        .fold(corners[0], |best, corner| if corner.1 < best.1 { corner } else { best })
}

fn size(z: Element) -> f64 {
    z.map(|x| to_f64(x).abs()).iter().sum()
}
