//! States (z, y) near (e^(iφ), 0) for several φ at once, all of one T count and one residue.

use ethnum::I256;

use crate::Result;
use crate::algebra::complex::Complex;
use crate::algebra::factoring::Effort;
use crate::algebra::grid::{Grid, Window};
use crate::algebra::norm_equation::{Norm, solve_norm_equation};
use crate::algebra::precision::Wide;
use crate::algebra::rings::{Element, RealInt, Ring};
use crate::bases::basis::Basis;

const MISS: f64 = 0.3;
const LEAK: f64 = 0.4;
const EDGE: f64 = 1e-9;
const HARD_TO_FACTOR: f64 = 1e-27;

/// The state (z, y)/√N with √2·z = u + iv, where N is the norm of its level.
pub struct CarrierState {
    pub u: RealInt,
    pub v: RealInt,
    pub y: Element,
}

/// A value of u or v, its miss in units of the error, and its conjugate in the unit disc.
struct Coordinate {
    exact: RealInt,
    miss: f64,
    bullet: f64,
}

/// A candidate for z, with |y|² and |y•|² as parts of the norm.
struct Point {
    u: RealInt,
    v: RealInt,
    leak: f64,
    bullet_leak: f64,
}

struct Level {
    norm: RealInt<I256>,
    /// √(2N), its inverse, and √(2N•).
    radius: Wide,
    scale: Wide,
    reach: f64,
    epsilon: f64,
}

/// The least T count that all the targets can meet exactly, and a state for each.
pub fn find_states(targets: &[Complex<Wide>], epsilon: f64) -> Result<(u32, Vec<CarrierState>)> {
    let mut count = (2.5 - 2.0 * epsilon.log2()).ceil().max(2.0) as u32;
    loop {
        if let Some(states) = Level::new(count, epsilon)?.states(targets)? {
            return Ok((count, states));
        }
        count += 1;
    }
}

impl Level {
    fn new(count: u32, epsilon: f64) -> Result<Self> {
        let norm = Basis::T.norm(count + 2)?;
        let [a, b] = norm.map(|x| Wide::from_i256(x).shifted(1));
        let shift = b * Ring::Omega.embedding().rho;
        let (scale, reach) = ((a + shift).recip_sqrt(), (a - shift).to_f64().sqrt());
        Ok(Self { norm, radius: (a + shift) * scale, scale, reach, epsilon })
    }

    /// A state for each target, of the first residue that has them all.
    fn states(&self, targets: &[Complex<Wide>]) -> Result<Option<Vec<CarrierState>>> {
        let mut found = [1, 2, 3].map(|residue| (residue, Some(Vec::new())));
        for &target in targets {
            let points = self.points(target)?;
            for (residue, states) in &mut found {
                if let Some(mut earlier) = states.take() {
                    *states = self.first_state(&points, *residue)?.map(|state| {
                        earlier.push(state);
                        earlier
                    });
                }
            }
            if found.iter().all(|(_, states)| states.is_none()) {
                break;
            }
        }
        Ok(found.into_iter().find_map(|(_, states)| states))
    }

    fn first_state(&self, points: &[Point], residue: i128) -> Result<Option<CarrierState>> {
        let effort = if self.epsilon < HARD_TO_FACTOR { Effort::Quick } else { Effort::Thorough };
        for &Point { u, v, leak, bullet_leak } in points {
            if ((u[1] - v[1]).0 & 1) + 2 * (v[0].0 & 1) != residue {
                continue;
            }
            let [a, b, c, d] = [u[0], u[1], v[0], v[1]].map(|x| I256::new(x.0));
            let squares = ((a * a + c * c) >> 1) + b * b + d * d;
            let xi = Norm {
                exact: [self.norm[0] - squares, self.norm[1] - a * b - c * d],
                value: leak * self.radius.to_f64().powi(2) / 2.0,
                bullet: bullet_leak * self.reach.powi(2) / 2.0,
            };
            if let Some(y) = solve_norm_equation(Ring::Omega, &xi, effort)? {
                return Ok(Some(CarrierState { u, v, y }));
            }
        }
        Ok(None)
    }

    /// The points with z in the region around `target` and z• in the disc, in Python's order.
    fn points(&self, target: Complex<Wide>) -> Result<Vec<Point>> {
        let (along, across) = (self.coordinates(target.re)?, self.coordinates(target.im)?);
        let Complex { re: cosine, im: sine } = target.map(Wide::to_f64);
        let mut points = Vec::new();
        for u in &along {
            for v in across.iter().filter(|v| (u.exact[0] - v.exact[0]).0 & 1 == 0) {
                let miss = u.miss * u.miss + v.miss * v.miss;
                let leak = -2.0 * (cosine * u.miss + sine * v.miss) - self.epsilon * miss;
                let bullet = u.bullet * u.bullet + v.bullet * v.bullet;
                let is_near = EDGE < leak && leak < LEAK - EDGE && miss < MISS * MISS - EDGE;
                if is_near && bullet < 1.0 - EDGE {
                    let (leak, bullet_leak) = (leak * self.epsilon, 1.0 - bullet);
                    points.push(Point { u: u.exact, v: v.exact, leak, bullet_leak });
                }
            }
        }
        Ok(points)
    }

    fn coordinates(&self, centre: Wide) -> Result<Vec<Coordinate>> {
        let half = MISS * self.epsilon;
        let window = Window {
            high: (centre + Wide::from_f64(half)) * self.radius,
            width: 2.0 * half * self.radius.to_f64(),
            bullet_centre: 0.0,
            bullet_reach: self.reach,
        };
        let grid = Grid::new(Ring::Omega, &window)?;
        let coordinate = |offset| Coordinate {
            exact: grid.point(offset),
            miss: (grid.value(offset) * self.scale - centre).to_f64() / self.epsilon,
            bullet: grid.bullet(offset) / self.reach,
        };
        let mut found: Vec<_> = grid.offsets().map(coordinate).collect();
        found.sort_unstable_by_key(|coordinate| coordinate.exact);
        Ok(found)
    }
}
