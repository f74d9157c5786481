//! The points of Z[ζ] in a thin slice of a sector, line by line, as in `_enumeration.py`.

use super::reduction::{Reduced, reduce};
use crate::algebra::complex::Complex;
use crate::algebra::grid::{Grid, Window};
use crate::algebra::precision::{Mantissa, Real};
use crate::algebra::rings::{Element, Ring, ZERO};
use crate::{Decline, Result};

const POINTS_IN_A_LEVEL: usize = 192;
const LEAST_POINTS_ON_A_LINE: usize = 48;

/// Python cuts a level short at 192 lines or 2048 points, and may cut its lines from about 1000
/// points on. How it then does depends on its basis, unless w₁ is unique.
const MOST_LINES: f64 = 96.0;
const MOST_POINTS: usize = 2048;
const MOST_POINTS_IN_ANY_BASIS: usize = 600;

/// The digits that place a crowded line's end to a small part of the step between its points.
const CROWDED_SPARE_BITS: i32 = 64;

/// The radii of a level's two discs, and their squares. All are a little too large.
pub struct Discs<M> {
    size: Real<M>,
    radius: Real<M>,
    size_bullet: f64,
}

impl<M: Mantissa> Discs<M> {
    pub fn new(size: Real<M>, size_bullet: f64) -> Self {
        let size = size + size.shifted(10 - M::BITS as i32);
        Self { size, radius: size.sqrt(), size_bullet: size_bullet * (1.0 + 1e-12) }
    }
}

/// The half-plane Re((u + iv)·normal) ≥ offset.
struct Wall<M> {
    normal: Complex<Real<M>>,
    /// 1/Re normal, unless the wall is parallel to the lines.
    run: Option<Real<M>>,
}

/// The z with z/√N in a sector of the unit disc, beyond a depth, and z•/√N• in the unit disc.
///
/// A point is z/w₁ = u + iv, with u = α + β·Re(w₂/w₁) and v = β·Im(w₂/w₁).
pub struct SectorLattice<M> {
    ring: Ring,
    basis: Reduced<M>,
    sides: [Complex<Real<M>>; 2],
    /// 1/|w₁|².
    scale: Real<M>,
    scale_bullet: f64,
    slant: Complex<Real<M>>,
    slant_bullet: Complex<f64>,
    /// The depth's, and then the two sides'.
    walls: [Wall<M>; 3],
    line_of: Complex<Real<M>>,
    /// The bits of the floats that the thinness of the slice does not use up.
    spare_bits: i32,
}

impl<M: Mantissa> SectorLattice<M> {
    /// Reduces the lattice for slices that start at about `depth`.
    pub fn new(
        ring: Ring,
        direction: Complex<Real<M>>,
        sides: [Complex<Real<M>>; 2],
        depth: Real<M>,
    ) -> Result<Self> {
        let [low, high] = breadth(sides, depth);
        let (deep, wide) = (Real::ONE - depth, high - low);
        let mut basis =
            reduce(ring, direction.conj(), Complex::new(deep, wide).map(|x| 2.0 / x.to_f64()))?;
        if basis.along.value.im.is_negative() {
            (basis.along, basis.across) = (basis.along.negated(), basis.across.negated());
        }
        let (along, across, numbers) = (basis.along, basis.across, ring.embedding());
        let (scale, scale_bullet) = (along.value.norm().recip(), 1.0 / along.bullet.norm());
        // The exact determinant spares the imaginary parts a cancellation.
        let unit = numbers.unit(basis.determinant)?;
        let area = unit.value.cast() * numbers.zeta.im.cast();
        let slant_bullet =
            Complex::new(along.bullet.dot(across.bullet), -numbers.rough_zeta.im / unit.rough);
        let normals = [
            along.value,
            along.value * sides[0].times_i().conj(),
            along.value * sides[1].conj().times_i(),
        ];
        Ok(Self {
            ring,
            basis,
            sides,
            scale,
            scale_bullet,
            slant: Complex::new(along.value.dot(across.value), area).scale(scale),
            slant_bullet: slant_bullet.scale(scale_bullet),
            walls: normals.map(|normal| Wall {
                normal,
                run: (!normal.re.is_zero()).then(|| normal.re.recip()),
            }),
            line_of: along.value.conj().scale(area.recip()),
            spare_bits: M::BITS as i32 + deep.min(wide).exponent(),
        })
    }

    /// log₂ of the number of lines expected to cross the slice when N = N• = 1.
    pub fn log2_lines(&self, depth: Real<M>) -> f64 {
        self.line_window(Real::ONE, 1.0, depth).expected_points(self.ring).log2()
    }

    /// Adds the points of a level: all, or those of a crowded line that are nearest the circle.
    pub fn points(&self, discs: &Discs<M>, depth: Real<M>, found: &mut Vec<Element>) -> Result<()> {
        let (ring, before) = (self.ring, found.len());
        let window = self.line_window(discs.radius, discs.size_bullet, depth);
        if !(0.0..MOST_LINES).contains(&window.expected_points(ring)) {
            return Err(Decline::Crowded);
        }
        let lines = Grid::new(ring, &window)?;
        for line in lines.offsets() {
            let Some((mut window, sign)) =
                self.on_line(lines.value(line), lines.bullet(line), discs, depth)
            else {
                continue;
            };
            let expected = window.expected_points(ring);
            if expected > LEAST_POINTS_ON_A_LINE as f64 {
                let share = LEAST_POINTS_ON_A_LINE.max(POINTS_IN_A_LEVEL / lines.offsets().count());
                window.width *= self.kept_part(expected, share as f64)?;
            }
            let origin = ring.scale_add(lines.point(line), self.basis.across.exact, ZERO);
            let step =
                if sign { self.basis.along.exact } else { self.basis.along.exact.map(|x| -x) };
            let points = Grid::new(ring, &window)?;
            points
                .offsets()
                .for_each(|point| found.push(ring.scale_add(points.point(point), step, origin)));
        }
        let most = if self.basis.is_unique { MOST_POINTS } else { MOST_POINTS_IN_ANY_BASIS };
        if found.len() - before > most { Err(Decline::Crowded) } else { Ok(()) }
    }

    /// The part of a line's length that holds its share of the points.
    fn kept_part(&self, expected: f64, share: f64) -> Result<f64> {
        if expected <= share {
            Ok(1.0)
        } else if !self.basis.is_unique {
            Err(Decline::Crowded)
        } else if expected.log2() < f64::from(self.spare_bits - CROWDED_SPARE_BITS) {
            Ok(share / expected)
        } else {
            Err(Decline::TooClose)
        }
    }

    /// The range of β over the rectangle around the slice, and of β• over the conjugate disc.
    fn line_window(&self, radius: Real<M>, size_bullet: f64, depth: Real<M>) -> Window<M> {
        let (a, b) = (self.line_of.im, self.line_of.re);
        let (deep, wide) = ([a * depth, a], breadth(self.sides, depth).map(|y| b * y));
        Window {
            high: (deep[0].max(deep[1]) + wide[0].max(wide[1])) * radius,
            width: ((deep[1] - deep[0]).to_f64().abs() + (wide[1] - wide[0]).to_f64().abs())
                * radius.to_f64(),
            bullet_centre: 0.0,
            bullet_reach: (size_bullet * self.scale_bullet).sqrt() / self.slant_bullet.im.abs(),
        }
    }

    /// The window of α on a line, with `true`; or of −α, if the low end is nearer the circle.
    fn on_line(
        &self,
        beta: Real<M>,
        beta_bullet: f64,
        discs: &Discs<M>,
        depth: Real<M>,
    ) -> Option<(Window<M>, bool)> {
        let start_bullet = self.slant_bullet.scale(beta_bullet);
        let chord_bullet =
            discs.size_bullet * self.scale_bullet - start_bullet.im * start_bullet.im;
        let Complex { re: u, im: v } = self.slant.scale(beta);
        let chord = discs.size * self.scale - v * v;
        if chord.is_negative() || chord_bullet <= 0.0 {
            return None;
        }
        let mut high = chord.sqrt();
        let mut low = -high;
        for (wall, offset) in self.walls.iter().zip([depth * discs.radius, Real::ZERO, Real::ZERO])
        {
            let needed = offset + v * wall.normal.im;
            match wall.run {
                Some(run) if run.is_negative() => high = high.min(needed * run),
                Some(run) => low = low.max(needed * run),
                None if needed > Real::ZERO => return None,
                None => {}
            }
        }
        let sign = high >= -low;
        let (end, bullet_centre) =
            if sign { (high - u, -start_bullet.re) } else { (u - low, start_bullet.re) };
        let window = Window {
            high: end,
            width: (high - low).to_f64(),
            bullet_centre,
            bullet_reach: chord_bullet.sqrt(),
        };
        (low < high).then_some((window, sign))
    }
}

/// The range of the slice at right angles to its direction.
fn breadth<M: Mantissa>([low, high]: [Complex<Real<M>>; 2], depth: Real<M>) -> [Real<M>; 2] {
    [low.im.min(low.im * depth), high.im.max(high.im * depth)]
}
