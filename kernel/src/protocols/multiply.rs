//! Words multiplied out numerically from their gates' names, with nothing taken from the rings.

use std::cell::RefCell;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::fixed::{Fixed, polar};
use crate::algebra::complex::Complex;
use crate::bases::gates::{GATES, Gate};
use crate::{Decline, Result};

/// A gate is off by at most 2^-237 and a step of a product by 2^-242, so an entry of the product of
/// up to `LONGEST_WORD` gates is off by less than 2^(20 − BITS).
pub const BITS: i32 = 240;
const LONGEST_WORD: usize = 1 << 15;

/// The products of short pieces are kept. These limits leave a basis a few thousand of them.
const CHUNK_WEIGHT: u32 = 42;
const LONGEST_CHUNK: usize = 15;
const MOST_CHUNKS: usize = 1 << 14;

/// [[u, −v*], [v, u*]], of determinant 1.
#[derive(Clone, Copy)]
pub struct Matrix {
    pub u: Complex<Fixed>,
    pub v: Complex<Fixed>,
}

const NOTHING: Complex<Fixed> = Complex::new(Fixed::ZERO, Fixed::ZERO);
const IDENTITY: Matrix = Matrix { u: Complex::new(Fixed::ONE, Fixed::ZERO), v: NOTHING };

impl Matrix {
    fn then(self, Matrix { u: a, v: b }: Matrix) -> Matrix {
        Matrix { u: a * self.u - b.conj() * self.v, v: b * self.u + a.conj() * self.v }
    }
}

pub static GATE_MATRICES: LazyLock<[Matrix; 16]> =
    LazyLock::new(|| GATES.map(|(gate, _)| gate_matrix(gate)));

fn gate_matrix(gate: Gate) -> Matrix {
    use Gate::*;
    let part_of_pi = |divisor| Fixed::PI.over(divisor).phasor();
    let phasor = match gate {
        H | S | Sdg => part_of_pi(2),
        X | Y | Z => part_of_pi(1),
        T | Tdg => part_of_pi(4),
        K | Kdg => part_of_pi(6),
        Vx | Vxdg | Vy | Vydg | Vz | Vzdg => {
            let ([re, im], _) = polar([Fixed::ONE, -Fixed::ONE.shifted(1)]);
            Complex::new(re, im)
        }
    };
    let phasor =
        if matches!(gate, Sdg | Tdg | Kdg | Vxdg | Vydg | Vzdg) { phasor.conj() } else { phasor };
    let (real, imaginary) =
        (Complex::new(phasor.re, Fixed::ZERO), Complex::new(Fixed::ZERO, phasor.im));
    match gate {
        H => Matrix { u: imaginary, v: imaginary },
        X | Vx | Vxdg => Matrix { u: real, v: imaginary },
        Y | Vy | Vydg => Matrix { u: real, v: imaginary.times_i() },
        _ => Matrix { u: phasor, v: NOTHING },
    }
}

thread_local! {
    static CHUNKS: RefCell<FxHashMap<u64, Matrix>> = RefCell::default();
}

/// The product of the gates, each scaled to determinant 1.
pub fn multiply(mut word: &[Gate]) -> Result<Matrix> {
    if word.len() > LONGEST_WORD {
        return Err(Decline::TooWide);
    }
    CHUNKS.with_borrow_mut(|chunks| {
        if chunks.len() > MOST_CHUNKS {
            chunks.clear();
        }
        let mut product: Option<Matrix> = None;
        while !word.is_empty() {
            let (first, rest) = word.split_at(chunk_length(word));
            let factor = chunk(first, chunks);
            (product, word) = (Some(product.map_or(factor, |earlier| earlier.then(factor))), rest);
        }
        Ok(product.unwrap_or(IDENTITY))
    })
}

/// The length of the first piece. A gate weighs more the more choices there are for it.
fn chunk_length(word: &[Gate]) -> usize {
    let mut weight = 0;
    let is_last = |&gate: &Gate| {
        weight += match gate {
            Gate::T | Gate::Tdg => 6,
            Gate::K | Gate::Kdg => 9,
            _ => 11 * u32::from(!gate.is_clifford()),
        };
        weight >= CHUNK_WEIGHT
    };
    let longest = &word[..word.len().min(LONGEST_CHUNK)];
    longest.iter().position(is_last).map_or(longest.len(), |index| index + 1)
}

fn chunk(word: &[Gate], chunks: &mut FxHashMap<u64, Matrix>) -> Matrix {
    if let [gate] = word {
        return GATE_MATRICES[*gate as usize];
    }
    let key = word.iter().fold(1, |key, &gate| key << 4 | gate as u64);
    if let Some(&known) = chunks.get(&key) {
        return known;
    }
    let (first, second) = word.split_at(word.len() / 2);
    let product = chunk(first, chunks).then(chunk(second, chunks));
    chunks.insert(key, product);
    product
}
