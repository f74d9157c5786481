//! The lattice search: the cheapest W with z in a sector, for a round or for the fallback.

use ethnum::{I256, U256};

use super::enumeration::{Discs, SectorLattice};
use super::goal::{Found, Sector};
use crate::algebra::complex::Complex;
use crate::algebra::factoring::Effort;
use crate::algebra::norm_equation::{Norm, solve_norm_equation};
use crate::algebra::precision::{Mantissa, Real, Wide};
use crate::algebra::rings::{Element, RealInt, widened};
use crate::bases::basis::Basis;
use crate::bases::unitary::Unitary;
use crate::{Decline, Result};

const SOLUTIONS_IN_A_LEVEL: u32 = 6;
const MOST_FAILURE: f64 = 0.6;
const MOST_FAILURE_BITS: f64 = 9.0;

/// The floats must resolve the slice this finely, so that rounding moves no point across its edge.
const SPARE_BITS: u32 = 44;

/// Up to this level lie the exact gates, which are on the circle. Python might miss a later one.
const LAST_LEVEL_ON_THE_CIRCLE: u32 = 8;

/// The W that minimises count + (probability of failure)·failure_cost.
pub fn find_round(
    basis: Basis,
    sector: &Sector,
    failure_cost: f64,
    effort: Effort,
) -> Result<Found> {
    let failure_cost = failure_cost.max(basis.gates_per_bit());
    let most_failure = MOST_FAILURE.min(MOST_FAILURE_BITS * basis.gates_per_bit() / failure_cost);
    Search { basis, sector, failure_cost, most_failure, effort }.run(sector.high - sector.low)
}

/// The cheapest W with z in the cap that the sector's wider side cuts from the disc.
pub fn find_unitary(basis: Basis, sector: &Sector, effort: Effort) -> Result<Found> {
    let thinness = sector.high.max(-sector.low).powi(2) / 2.0;
    Search { basis, sector, failure_cost: 0.0, most_failure: 0.0, effort }.run(thinness)
}

struct Search<'a> {
    basis: Basis,
    sector: &'a Sector,
    failure_cost: f64,
    most_failure: f64,
    effort: Effort,
}

struct Candidate {
    failure: f64,
    z: Element,
    xi: Norm,
    aim: u32,
}

/// The norm of a level, and the points of each aim in its slice.
struct Level {
    norm: RealInt<I256>,
    size: Wide,
    points: [Vec<Element>; 2],
}

impl Search<'_> {
    /// Searches with the shorter floats if they will do for a slice this thin.
    fn run(&self, thinness: f64) -> Result<Found> {
        let suffice = |bits: u32| thinness > 0.5f64.powi((bits - SPARE_BITS) as i32);
        match suffice(128).then(|| self.cheapest::<u128>()) {
            None | Some(Err(Decline::TooClose)) if suffice(256) => self.cheapest::<U256>(),
            outcome => outcome.unwrap_or(Err(Decline::TooClose)),
        }
    }

    /// Climbs the levels until their count alone is no better than the best cost so far.
    fn cheapest<M: Mantissa>(&self) -> Result<Found> {
        let (basis, low, high) = (self.basis, self.sector.low, self.sector.high);
        let upper = Real::<M>::cis(high);
        let sides = [if low == -high { upper.conj() } else { Real::cis(low) }, upper];
        let cosine = sides[0].re.min(sides[1].re);
        let deepest = Real::from_f64(1.0 - self.most_failure).sqrt() * cosine;
        let lattices = self.lattices(sides, deepest)?;
        let (first, mut known) = self.first_level(&lattices, deepest)?;
        let (mut best, mut best_cost, mut tried) = (None, f64::INFINITY, 0);
        for level in first.. {
            let least = basis.least_count(level);
            let room = best_cost - f64::from(least);
            if room <= 0.0 {
                break;
            }
            let failure = room / self.failure_cost;
            let points = match known.pop() {
                _ if failure < self.most_failure => self.level(
                    &lattices,
                    level,
                    (Real::ONE - Real::from_f64(failure)).sqrt() * cosine,
                )?,
                Some(points) => points,
                None => self.level(&lattices, level, deepest)?,
            };
            let mut solved = 0;
            for Candidate { failure, z, xi, aim } in self.candidates(&points) {
                let risk = failure * self.failure_cost;
                if f64::from(least) + risk >= best_cost || solved == SOLUTIONS_IN_A_LEVEL {
                    break;
                }
                if failure == 0.0 && level > LAST_LEVEL_ON_THE_CIRCLE {
                    return Err(Decline::Crowded);
                }
                tried += 1;
                if let Some(y) = solve_norm_equation(basis.ring(), &xi, self.effort)? {
                    solved += 1;
                    let (unitary, count) =
                        Unitary { basis, z, y, aim, level }.cheapest_twist(least);
                    if f64::from(count) + risk < best_cost {
                        (best, best_cost) = (Some((unitary, failure)), f64::from(count) + risk);
                    }
                }
            }
        }
        let (unitary, failure) = best.ok_or(Decline::Fault)?;
        Ok(Found { unitary, failure, candidates: tried })
    }

    /// The lattice of each aim.
    fn lattices<M: Mantissa>(
        &self,
        sides: [Complex<Real<M>>; 2],
        depth: Real<M>,
    ) -> Result<Vec<SectorLattice<M>>> {
        let eighth_turn = Basis::T.ring().embedding().zeta.conj().map(Wide::cast);
        let direction = self.sector.direction.map(Wide::cast);
        let directions = (0..self.basis.aims())
            .map(|aim| if aim == 0 { direction } else { direction * eighth_turn });
        directions
            .map(|direction| SectorLattice::new(self.basis.ring(), direction, sides, depth))
            .collect()
    }

    /// A level below which the slice is empty, and the levels met on the way down to it.
    ///
    /// A point of level n has a multiple in level n + 2, so two empty levels have none below them.
    fn first_level<M: Mantissa>(
        &self,
        lattices: &[SectorLattice<M>],
        depth: Real<M>,
    ) -> Result<(u32, Vec<Level>)> {
        let lines =
            lattices.iter().map(|lattice| lattice.log2_lines(depth)).fold(f64::MIN, f64::max);
        let mut level = (-lines * 2.0 * self.basis.gates_per_bit()).clamp(0.0, 1e3) as u32;
        let (mut known, mut empty) = (Vec::new(), 0);
        while level > 0 && empty < 2 {
            level -= 1;
            let met = self.level(lattices, level, depth)?;
            empty = if met.points.iter().all(Vec::is_empty) { empty + 1 } else { 0 };
            known.push(met);
        }
        Ok((level, known))
    }

    fn level<M: Mantissa>(
        &self,
        lattices: &[SectorLattice<M>],
        level: u32,
        depth: Real<M>,
    ) -> Result<Level> {
        let norm = self.basis.norm(level)?;
        let [size, size_bullet] = self.values(norm);
        let discs = Discs::new(size.cast(), size_bullet.to_f64());
        let mut points = [Vec::new(), Vec::new()];
        for (lattice, found) in lattices.iter().zip(&mut points) {
            lattice.points(&discs, depth, found)?;
        }
        Ok(Level { norm, size, points })
    }

    /// The level's points, least likely to fail first.
    fn candidates(&self, Level { norm, size, points }: &Level) -> Vec<Candidate> {
        let halves = norm.iter().all(|x| x.as_u8() % 4 == 0);
        let mut scale = None;
        let mut candidates = Vec::with_capacity(points[0].len() + points[1].len());
        for (aim, &z) in
            (0..).zip(points).flat_map(|(aim, points)| points.iter().map(move |z| (aim, z)))
        {
            // Then z and y share a factor of 2's, and a lower level had the same unitary.
            if halves && self.basis.ring().abs_squared(z).iter().all(|x| x.0 % 2 == 0) {
                continue;
            }
            let [a, b] = self.basis.ring().abs_squared(widened(z));
            let exact = [norm[0] - a, norm[1] - b];
            let [value, bullet] = self.values(exact);
            if !(value.is_negative() || bullet.is_negative()) {
                let failure = (value * *scale.get_or_insert_with(|| size.recip())).to_f64();
                let xi = Norm { exact, value: value.to_f64(), bullet: bullet.to_f64() };
                candidates.push(Candidate { failure, z, xi, aim });
            }
        }
        candidates.sort_unstable_by_key(|candidate| {
            (candidate.failure.to_bits(), candidate.z, candidate.aim)
        });
        candidates
    }

    /// The values of x and x•.
    fn values(&self, [a, b]: RealInt<I256>) -> [Wide; 2] {
        let (a, shift) =
            (Wide::from_i256(a), Wide::from_i256(b) * self.basis.ring().embedding().rho);
        [a + shift, a - shift]
    }
}
