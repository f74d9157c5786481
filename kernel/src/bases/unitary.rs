//! Exact one-qubit unitaries, their count, and their generators, read from the Bloch sphere.

use std::num::Wrapping;
use std::ops::Shr;

use ethnum::I256;

use super::basis::{Basis, Step};
use crate::algebra::complex::Number;
use crate::algebra::rings::{Element, Int, Integer, RealInt};
use crate::{Decline, Result};

/// [[z, −y*], [y, z*]] / √norm(level), after `aim` S† gates.
#[derive(Clone, Copy)]
pub struct Unitary {
    pub basis: Basis,
    pub z: Element,
    pub y: Element,
    pub aim: u32,
    pub level: u32,
}

/// The basis's rotation about an axis, forwards or backwards.
#[derive(Clone, Copy)]
pub struct Generator {
    pub axis: usize,
    pub backwards: bool,
}

/// Calls `$function::<T>(basis, unitary)` with the shortest integers that will do, and with a
/// constant basis, so that its multiplications and divisions become additions and shifts.
macro_rules! specialised {
    ($function:ident, $unitary:expr) => {
        match ($unitary.basis, $unitary.basis.norm_bits($unitary.level) <= 120) {
            (Basis::T, true) => $function::<Int>(Basis::T, $unitary),
            (Basis::V, true) => $function::<Int>(Basis::V, $unitary),
            (Basis::K, true) => $function::<Int>(Basis::K, $unitary),
            (Basis::T, false) => $function::<I256>(Basis::T, $unitary),
            (Basis::V, false) => $function::<I256>(Basis::V, $unitary),
            (Basis::K, false) => $function::<I256>(Basis::K, $unitary),
        }
    };
}

impl Unitary {
    /// The fewest non-Clifford gates that make this unitary.
    pub fn count(&self) -> u32 {
        specialised!(count, self)
    }

    /// G₁, G₂, … with W = G₁·G₂⋯(a Clifford).
    pub fn generators(&self) -> Result<Vec<Generator>> {
        specialised!(descend, self)
    }

    /// The cheapest unitary with y times a root of unity, or the first that costs `least`.
    pub fn cheapest_twist(mut self, least: u32) -> (Self, u32) {
        let mut best = (self, self.count());
        for _ in 1..self.basis.twists() {
            if best.1 <= least {
                break;
            }
            self.y = self.basis.ring().times_zeta(self.y);
            best = std::cmp::min_by_key(best, (self, self.count()), |twist| twist.1);
        }
        best
    }
}

/// A coordinate of the Bloch rotation.
trait Entry: Integer + Shr<usize, Output = Self> {
    /// 1/25, modulo the range of the type.
    const TWENTY_FIFTH: Self;
    fn wrapping_times(self, other: Self) -> Self;
    fn low_bits(self) -> i32;
    /// A small number that is the same modulo 25.
    fn modulo_25(self) -> i32;

    #[inline(always)]
    fn times(self, factor: i32) -> Self {
        let twice = self + self;
        let product = match factor.abs() {
            0 => Self::of(0),
            1 => self,
            2 => twice,
            3 => twice + self,
            size => self * Self::of(size.into()),
        };
        if factor < 0 { -product } else { product }
    }

    /// A small number that is the same modulo the square of the basis's denominator.
    #[inline(always)]
    fn residue(self, basis: Basis) -> i32 {
        if basis == Basis::V { self.modulo_25() } else { self.low_bits() & 3 }
    }

    /// The quotient by that square, which divides it.
    #[inline(always)]
    fn over_square(self, basis: Basis) -> Self {
        match basis {
            Basis::T => self >> 1,
            Basis::V => self.wrapping_times(Self::TWENTY_FIFTH),
            Basis::K => self >> 2,
        }
    }
}

impl Entry for Int {
    const TWENTY_FIFTH: Self = Wrapping(I256::TWENTY_FIFTH.as_i128());
    #[inline(always)]
    fn wrapping_times(self, other: Self) -> Self {
        self * other
    }
    fn low_bits(self) -> i32 {
        self.0 as i32
    }
    #[inline(always)]
    fn modulo_25(self) -> i32 {
        // 2^40 is 1 modulo 25.
        let piece = |shift: u32| (self.0 >> shift) as i64 & ((1 << 40) - 1);
        ((piece(0) + piece(40) + (self.0 >> 80) as i64) % 25) as i32
    }
}

impl Entry for I256 {
    const TWENTY_FIFTH: Self = I256::from_words(
        0x5c28f5c28f5c28f5c28f5c28f5c28f5c_u128 as i128,
        0x28f5c28f5c28f5c28f5c28f5c28f5c29_u128 as i128,
    );
    #[inline(always)]
    fn wrapping_times(self, other: Self) -> Self {
        self.wrapping_mul(other)
    }
    fn low_bits(self) -> i32 {
        self.as_i32()
    }
    #[inline(always)]
    fn modulo_25(self) -> i32 {
        // 2^128 is 6 modulo 25, and the lower word counts as unsigned.
        let (high, low) = self.into_words();
        (6 * (Wrapping(high).modulo_25() + i32::from(low < 0)) + Wrapping(low).modulo_25()) % 25
    }
}

/// A multiple, prime to the denominator p, of a unit vector times p^exponent.
struct Column<T> {
    exponent: u32,
    entries: [RealInt<T>; 3],
}

#[inline(always)]
fn count<T: Entry>(basis: Basis, unitary: &Unitary) -> u32 {
    deepest_column::<T>(basis, unitary).exponent
}

/// The image of the X or the Z axis, whichever has the larger denominator.
#[inline(always)]
fn deepest_column<T: Entry>(basis: Basis, unitary: &Unitary) -> Column<T> {
    let ring = basis.ring();
    let [z, y] = [unitary.z, unitary.y].map(|element| element.map(|x| T::of(x.0)));
    let (z_square, y_square) = (ring.conjugate(ring.product(z, z)), ring.product(y, y));
    let [x_real, x_imaginary] = ring.twice_parts([0, 1, 2, 3].map(|j| z_square[j] - y_square[j]));
    let x_height = ring.twice_parts(ring.product(z, y))[0].map(|x| x.times(-2));
    let [z_real, z_imaginary] = ring.twice_parts(ring.product(ring.conjugate(z), y).map(|x| x + x));
    let ([a, b], [c, d]) = (ring.abs_squared(z), ring.abs_squared(y));
    let exponent = basis.scale_exponent(unitary.level);
    let x_column = lowest_terms(basis, exponent, [x_real, x_imaginary, x_height]);
    let z_column =
        lowest_terms(basis, exponent, [z_real, z_imaginary, [a - c, b - d].map(|x| x + x)]);
    if z_column.exponent > x_column.exponent { z_column } else { x_column }
}

#[inline(always)]
fn lowest_terms<T: Entry>(
    basis: Basis,
    mut exponent: u32,
    mut entries: [RealInt<T>; 3],
) -> Column<T> {
    let divides =
        |&x: &RealInt<T>| is_divisible(basis, along(basis, residues(basis, x), times_i32));
    while exponent > 0 && entries.iter().all(divides) {
        for entry in &mut entries {
            *entry = quotient(basis, along(basis, *entry, T::times));
        }
        exponent -= 1;
    }
    Column { exponent, entries }
}

/// Peels off the one generator that lowers the exponent of the deepest column, until it is 0.
#[inline(always)]
fn descend<T: Entry>(basis: Basis, unitary: &Unitary) -> Result<Vec<Generator>> {
    let Column { exponent, entries: [mut x, mut y, mut z] } = deepest_column::<T>(basis, unitary);
    let mut generators = Vec::with_capacity(exponent as usize);
    for _ in 0..exponent {
        let small = [residues(basis, x), residues(basis, y), residues(basis, z)];
        let generator = lowering_generator(basis, small).ok_or(Decline::Fault)?;
        generators.push(generator);
        let (u, v, w) = match generator.axis {
            0 => (&mut y, &mut z, &mut x),
            1 => (&mut z, &mut x, &mut y),
            _ => (&mut x, &mut y, &mut z),
        };
        // To turn backwards is to turn forwards with the two entries exchanged.
        let (u, v) = if generator.backwards { (v, u) } else { (u, v) };
        let [first, second] = across(basis, *u, *v, T::times);
        (*u, *v) = (quotient(basis, first), quotient(basis, second));
        *w = quotient(basis, along(basis, *w, T::times));
    }
    Ok(generators)
}

/// The generator whose step divides exactly, given the column modulo p².
#[inline(always)]
fn lowering_generator(basis: Basis, entries: [RealInt<i32>; 3]) -> Option<Generator> {
    for axis in 0..3 {
        let (u, v) = (entries[(axis + 1) % 3], entries[(axis + 2) % 3]);
        if is_divisible(basis, along(basis, entries[axis], times_i32)) {
            for (backwards, u, v) in [(false, u, v), (true, v, u)] {
                let [first, second] = across(basis, u, v, times_i32);
                if is_divisible(basis, first) && is_divisible(basis, second) {
                    return Some(Generator { axis, backwards });
                }
            }
        }
    }
    None
}

fn times_i32(x: i32, factor: i32) -> i32 {
    x.wrapping_mul(factor)
}

/// (cu + sv, cv − su): p² times what undoing a generator makes of the entries across its axis.
#[inline(always)]
fn across<T: Number>(
    basis: Basis,
    u: RealInt<T>,
    v: RealInt<T>,
    times: fn(T, i32) -> T,
) -> [RealInt<T>; 2] {
    let Step { cosine, sine, .. } = basis.step();
    let ([a, b], [c, d]) = (product(basis, u, cosine, times), product(basis, v, cosine, times));
    [[a + times(v[0], sine), b + times(v[1], sine)], [c - times(u[0], sine), d - times(u[1], sine)]]
}

/// pw: the same for the entry along its axis.
#[inline(always)]
fn along<T: Number>(basis: Basis, w: RealInt<T>, times: fn(T, i32) -> T) -> RealInt<T> {
    product(basis, w, basis.step().denominator, times)
}

#[inline(always)]
fn product<T: Number>(
    basis: Basis,
    [a, b]: RealInt<T>,
    [c, d]: RealInt<i32>,
    times: fn(T, i32) -> T,
) -> RealInt<T> {
    [times(a, c) + times(b, d * basis.ring().radicand() as i32), times(a, d) + times(b, c)]
}

#[inline(always)]
fn residues<T: Entry>(basis: Basis, [a, b]: RealInt<T>) -> RealInt<i32> {
    [a.residue(basis), if basis == Basis::V { 0 } else { b.residue(basis) }]
}

/// Whether p² divides x.
#[inline(always)]
fn is_divisible(basis: Basis, [a, b]: RealInt<i32>) -> bool {
    let square = [2, 25, 4][basis as usize];
    a % square == 0 && b % square == 0
}

/// x/p².
#[inline(always)]
fn quotient<T: Entry>(basis: Basis, [a, b]: RealInt<T>) -> RealInt<T> {
    [a.over_square(basis), if basis == Basis::V { T::of(0) } else { b.over_square(basis) }]
}
