//! The one-dimensional grid problem: the x in Z[ρ] with x and x• in given intervals.
//!
//! Only the position of the first interval needs many digits. One grid point next to it is found
//! with those, and the rest from there in doubles.

use std::num::Wrapping;

use super::precision::{Mantissa, Real};
use super::rings::{RealInt, Ring, Unit};
use crate::Result;

/// The intervals are this much too long, in steps of the grid, so that no end point is lost.
const SLACK: f64 = 1e-11;

/// x from `high` − `width` to `high`, and x• within `bullet_reach` of `bullet_centre`.
pub struct Window<M> {
    pub high: Real<M>,
    pub width: f64,
    pub bullet_centre: f64,
    pub bullet_reach: f64,
}

impl<M> Window<M> {
    /// The mean number of grid points for intervals of these widths.
    pub fn expected_points(&self, ring: Ring) -> f64 {
        match ring {
            Ring::Gaussian => self.width,
            _ => self.width * self.bullet_reach / ring.embedding().rough_rho,
        }
    }
}

/// The steps a + bρ from the origin of a `Grid` to one of its points.
#[derive(Clone, Copy)]
pub struct Offset(i64, i64);

/// A window, scaled by a unit so that its intervals have about the same width.
pub struct Grid<M> {
    ring: Ring,
    down: &'static Unit,
    origin: RealInt,
    origin_value: Real<M>,
    origin_bullet: f64,
    /// The two intervals, from the origin.
    span: [f64; 2],
    bullet_span: [f64; 2],
}

impl<M: Mantissa> Grid<M> {
    /// For a window that is expected to hold few points, with widths above zero.
    pub fn new(ring: Ring, window: &Window<M>) -> Result<Self> {
        let numbers = ring.embedding();
        if !ring.is_quartic() {
            let (origin_value, a) = window.high.truncated();
            let high = (window.high - origin_value).to_f64();
            return Ok(Self {
                ring,
                down: numbers.unit(0)?,
                origin: [Wrapping(a), Wrapping(0)],
                origin_value,
                origin_bullet: 0.0,
                span: [high - window.width - SLACK, high + SLACK],
                bullet_span: [f64::NEG_INFINITY, f64::INFINITY],
            });
        }
        let exponent = numbers.balancing_exponent(2.0 * window.bullet_reach / window.width);
        let (up, down) = (numbers.unit(exponent)?, numbers.unit(-exponent)?);
        let high = window.high * up.value.cast();
        let (b_value, b) = (high * numbers.density.cast()).truncated();
        let shift = b_value * numbers.rho.cast();
        let (a_value, a) = shift.truncated();
        let (origin_value, origin_bullet) = (a_value + shift, (a_value - shift).to_f64());
        let high = (high - origin_value).to_f64();
        let centre = window.bullet_centre * down.rough - origin_bullet;
        let reach = window.bullet_reach * down.rough + SLACK;
        Ok(Self {
            ring,
            down,
            origin: [Wrapping(a), Wrapping(b)],
            origin_value,
            origin_bullet,
            span: [high - window.width * up.rough - SLACK, high + SLACK],
            bullet_span: [centre - reach, centre + reach],
        })
    }

    pub fn offsets(&self) -> impl Iterator<Item = Offset> + use<M> {
        let rho = self.ring.embedding().rough_rho;
        let ([low, high], [bullet_low, bullet_high]) = (self.span, self.bullet_span);
        let rows = match self.ring {
            Ring::Gaussian => 0..1,
            _ => integers((low - bullet_high) / (2.0 * rho), (high - bullet_low) / (2.0 * rho)),
        };
        rows.flat_map(move |b| {
            let shift = b as f64 * rho;
            let row = integers(
                (low - shift).max(bullet_low + shift),
                (high - shift).min(bullet_high + shift),
            );
            row.map(move |a| Offset(a, b))
        })
    }

    /// The point, modulo 2^128.
    pub fn point(&self, Offset(a, b): Offset) -> RealInt {
        let scaled = [self.origin[0] + Wrapping(a.into()), self.origin[1] + Wrapping(b.into())];
        self.ring.real_product(scaled, self.down.exact)
    }

    pub fn value(&self, Offset(a, b): Offset) -> Real<M> {
        let shift = Real::from_i128(b.into()) * self.ring.embedding().rho.cast();
        (self.origin_value + Real::from_i128(a.into()) + shift) * self.down.value.cast()
    }

    pub fn bullet(&self, Offset(a, b): Offset) -> f64 {
        (self.origin_bullet + a as f64 - b as f64 * self.ring.embedding().rough_rho)
            / self.down.rough
    }
}

/// The integers from `low` to `high`. Without SSE4, `f64::floor` would be a call.
fn integers(low: f64, high: f64) -> std::ops::Range<i64> {
    let floor = |x: f64| i64::from(x as i32) - i64::from(f64::from(x as i32) > x);
    -floor(-low)..floor(high) + 1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn grid_points_are_those_that_brute_force_finds() {
        for (ring, width) in [(Ring::Omega, 0.07), (Ring::Omega, 9.1), (Ring::Zeta12, 0.3)] {
            let (high, centre, reach) = (-7.3, 2.2, 10.0 / width);
            let window = Window::<u128> {
                high: Real::from_f64(high),
                width,
                bullet_centre: centre,
                bullet_reach: reach,
            };
            let grid = Grid::new(ring, &window).unwrap();
            let mut found: Vec<_> =
                grid.offsets().map(|offset| grid.point(offset).map(|x| x.0)).collect();
            found.sort();
            let rho = ring.embedding().rough_rho;
            let is_inside = |&[a, b]: &[i128; 2]| {
                let (a, shift) = (a as f64, b as f64 * rho);
                (high - width..=high).contains(&(a + shift)) && (a - shift - centre).abs() <= reach
            };
            let all = (-200..200).flat_map(|a| (-200..200).map(move |b| [a, b]));
            assert_eq!(found, all.filter(is_inside).collect::<Vec<_>>());
            assert!(found.len() > 3);
        }
    }
}
